#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <unordered_map>

static uint64_t state = 88172645463325252;
static uint64_t random_number() {
    state = state * 6364136223846793005 + 1442695040888963407;
    return state >> 33;
}

int main(int, char **argv) {
    std::unordered_map<std::string, int> counts;
    std::string word;
    for (int i = 0, n = std::atoi(argv[1]); i < n; ++i) {
        word.clear();
        for (int rest = int(random_number() % 50000) + 1; rest > 0; rest /= 5)
            word += char(97 + rest % 5);
        counts[word] += 1;
    }
    long weight = 0;
    for (const auto &entry : counts)
        weight += entry.first.size() * entry.second;
    std::printf("%zu %ld\n", counts.size(), weight);
}
