#include <cstdio>
#include <cstdlib>
#include <vector>

int main(int, char **argv) {
    int n = std::atoi(argv[1]);
    std::vector<int> xs;
    for (int i = 0; i < n; ++i)
        xs.push_back(i * 37 % 1001 - 500);
    long total = 0;
    for (int round = 0; round < n; ++round) {
        for (int x = round; x < n; ++x)
            if (x % 3 == 0)
                total += long(x) * x;
        for (long x = 0; x < round; ++x)
            if (x % 3 == 0 || x % 5 == 0)
                total += x;
        int count = 0;
        for (int i = round; i < n; ++i)
            if (xs[i] % 7 != 0)
                ++count;
        total += count;
    }
    std::printf("%ld\n", total);
}
