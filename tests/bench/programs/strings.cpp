#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <string>

int main(int, char **argv) {
    std::string page;
    uint64_t digest = 0;
    for (int i = 0, n = std::atoi(argv[1]); i < n; ++i) {
        std::string line = "item " + std::to_string(i);
        line += ": ";
        for (int k = 0; k < i % 8; ++k)
            line += char(97 + k);
        page += line;
        if (page.size() > 10000) {
            digest = digest * 31 + page.size() + page[page.size() / 2];
            page = std::string();
        }
    }
    std::printf("%" PRIu64 "\n", digest);
}
