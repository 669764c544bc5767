// The same loops on one thread.
#include <cstdio>
#include <cstdlib>
#include <vector>
int main(int, char** v) {
    const int size = 200000;
    std::vector<int> xs, ys(size);
    for (int i = 0; i < size; ++i) xs.push_back(i % 1000);
    for (int round = 0, n = atoi(v[1]); round < n; ++round) {
        for (int i = 0; i < size; ++i) ys[i] += xs[i] + round;
        for (int& y : ys) y /= 2;
    }
    int sum = 0;
    for (int y : ys) sum += y;
    printf("%d\n", sum);
}
