#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <string>
#include <unistd.h>

constexpr int rows = 20000;

int main(int, char **argv) {
    std::ios::sync_with_stdio(false);
    std::string text;
    long seed = 1;
    for (int i = 0; i < rows; ++i) {
        seed = seed * 48271 % 2147483647;
        char row[64];
        std::snprintf(row, sizeof row, "%ld %.*f\n", seed % 2000000 - 1000000, 1 + i % 9, seed / 1234.5);
        text += row;
    }
    dup2(fileno(std::tmpfile()), 0);
    if (write(0, text.data(), text.size()) < 0)
        return 1;

    long count = 0;
    double total = 0;
    for (int round = std::atoi(argv[1]); round--;) {
        lseek(0, 0, SEEK_SET);
        for (int i = 0; i < rows; ++i) {
            int n;
            double x;
            std::cin >> n >> x;
            count += n;
            total += x;
        }
    }
    std::printf("%ld %.3f\n", count, total);
}
