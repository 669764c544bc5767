#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <unordered_map>

static uint64_t state = 88172645463325252;
static uint64_t random_number() {
    state = state * 6364136223846793005 + 1442695040888963407;
    return state >> 33;
}

int main(int, char **argv) {
    std::unordered_map<int, int> counts;
    for (int i = 0, n = std::atoi(argv[1]); i < n; ++i)
        counts[int(random_number() % 500000) * 1009] += 1;
    long squares = 0;
    for (const auto &entry : counts)
        squares += entry.second * entry.second;
    std::printf("%zu %ld\n", counts.size(), squares);
}
