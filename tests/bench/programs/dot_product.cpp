#include <cstdio>
#include <cstdlib>
#include <vector>

static int dot(const std::vector<int> &a, const std::vector<int> &b) {
    int sum = 0;
    for (size_t i = 0; i < a.size(); ++i)
        sum += a[i] * b[i];
    return sum;
}

int main(int, char **argv) {
    std::vector<int> xs, ys;
    for (int i = 0; i < 4000; ++i)
        xs.push_back(i * 7 % 101), ys.push_back(i * 3 % 53);
    long total = 0;
    for (int round = 0, n = std::atoi(argv[1]); round < n; ++round) {
        xs[round % xs.size()] = round % 100;
        total += dot(xs, ys);
    }
    std::printf("%ld\n", total);
}
