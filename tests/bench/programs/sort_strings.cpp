#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

static long seed = 1;
static int random_number(int limit) {
    seed = seed * 48271 % 2147483647;
    return int(seed % limit);
}

int main(int, char **argv) {
    int n = std::atoi(argv[1]);
    std::vector<std::string> words;
    for (int i = 0; i < n; ++i) {
        std::string word;
        for (int j = 0, size = 3 + random_number(20); j < size; ++j)
            word += char(97 + random_number(26));
        words.push_back(word);
    }
    std::sort(words.begin(), words.end());
    std::printf("%s ", words[n / 2].c_str());
    std::stable_sort(words.begin(), words.end(), [](auto &a, auto &b) { return a.size() < b.size(); });
    std::printf("%s\n", words[n / 2].c_str());
}
