#include <cstdio>
#include <cstdlib>
#include <vector>

int main(int, char **argv) {
    int n = std::atoi(argv[1]);
    std::vector<std::vector<int>> rows(100);
    for (int i = 0; i < 100; ++i)
        for (int j = 0; j < 100 + i; ++j)
            rows[i].push_back((i + j * 7) % 101);
    long total = 0;
    for (int round = 0; round < n; ++round) {
        int sum = 0;
        for (auto &row : rows)
            for (int x : row)
                if (x > round % 100)
                    sum += x;
        total += sum;
        for (size_t i = 1; i < rows.size(); ++i) {
            sum = 0;
            for (int x : rows[i - 1])
                sum += x;
            for (int x : rows[i])
                sum += x;
            total += sum;
            sum = 0;
            for (int j = 0; j < int(rows[i].size()) && j < round % 200; ++j)
                sum += rows[i][j] * rows[i][j];
            total += sum;
        }
    }
    std::printf("%ld\n", total);
}
