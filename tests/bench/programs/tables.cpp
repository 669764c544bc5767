#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <vector>

static int knapsack(int capacity) {
    std::vector<int> best(capacity + 1), next(capacity + 1);
    for (int item = 1; item < 100; ++item) {
        int weight = item * 37 % 91 + 1, worth = item * 53 % 97;
        for (int room = 0; room < weight; ++room)
            next[room] = best[room];
        for (int room = weight; room <= capacity; ++room)
            next[room] = std::max(best[room], best[room - weight] + worth);
        best.swap(next);
    }
    return best[capacity];
}

static int count_primes(int limit) {
    std::vector<unsigned char> is_prime(limit);
    for (int n = 2; n < limit; ++n)
        is_prime[n] = 1;
    int count = 0;
    for (int n = 2; n < limit; ++n)
        if (is_prime[n] != 0) {
            ++count;
            for (int multiple = 2 * n; multiple < limit; multiple += n)
                is_prime[multiple] = 0;
        }
    return count;
}

static int diffuse(int size, int seed) {
    std::vector<std::vector<int>> grid(size, std::vector<int>(size)), next = grid;
    grid[size / 2][size / 2] = 1000000 + seed;
    for (int step = 0; step < 20; ++step) {
        for (int y = 1; y < size - 1; ++y)
            for (int x = 1; x < size - 1; ++x)
                next[y][x] = (grid[y - 1][x] + grid[y + 1][x] + grid[y][x - 1] + grid[y][x + 1]) / 4;
        grid.swap(next);
    }
    return grid[size / 2][size / 2];
}

int main(int, char **argv) {
    long total = 0;
    for (int round = 0, n = std::atoi(argv[1]); round < n; ++round)
        total += knapsack(3000 + round) + count_primes(30000 + round) + diffuse(100 + round % 8, round);
    std::printf("%ld\n", total);
}
