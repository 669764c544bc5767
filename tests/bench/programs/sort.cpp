#include <algorithm>
#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <vector>

static uint64_t state = 88172645463325252;
static uint64_t random_number() {
    state = state * 6364136223846793005 + 1442695040888963407;
    return state >> 33;
}

int main(int, char **argv) {
    std::vector<int> numbers;
    for (int i = 0, n = std::atoi(argv[1]); i < n; ++i)
        numbers.push_back(int(random_number()));
    std::sort(numbers.begin(), numbers.end());
    uint64_t digest = 0;
    for (int n : numbers)
        digest = digest * 31 + uint64_t(n);
    std::printf("%" PRIu64 "\n", digest);
}
