#include <cstdio>
#include <cstdlib>
#include <map>

static long seed = 1;
static int random_number(int limit) {
    seed = seed * 48271 % 2147483647;
    return int(seed % limit);
}

int main(int, char **argv) {
    int n = std::atoi(argv[1]);
    std::map<int, int> stock;
    for (int i = 0; i < n; ++i)
        stock[random_number(4 * n)] += i % 100;
    long total = 0;
    for (int i = 0; i < n; ++i) {
        auto next = stock.lower_bound(random_number(4 * n));
        if (next != stock.end())
            total += next->second;
    }
    for (int i = 0; i < n; ++i)
        stock.erase(random_number(4 * n));
    for (auto &entry : stock)
        total = (total * 31 + entry.first) % 1000000007;
    std::printf("%zu %ld\n", stock.size(), total);
}
