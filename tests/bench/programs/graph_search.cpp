#include <cstdio>
#include <cstdlib>
#include <deque>
#include <unordered_map>
#include <vector>

struct Edge {
    int to, length;
};
using Graph = std::vector<std::vector<Edge>>;

static long seed = 1;
static int random_number(int limit) {
    seed = seed * 48271 % 2147483647;
    return int(seed % limit);
}

static std::vector<int> hops(const Graph &graph, int start) {
    std::vector<int> counts(graph.size(), -1);
    std::deque<int> queue;
    counts[start] = 0;
    queue.push_back(start);
    while (!queue.empty()) {
        int node = queue.front();
        queue.pop_front();
        for (auto &edge : graph[node])
            if (counts[edge.to] < 0) {
                counts[edge.to] = counts[node] + 1;
                queue.push_back(edge.to);
            }
    }
    return counts;
}

static std::vector<int> distances(const Graph &graph, int start) {
    std::vector<int> best(graph.size(), 1000000);
    best[start] = 0;
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        for (size_t node = 0; node < graph.size(); ++node)
            for (auto &edge : graph[node])
                if (best[node] + edge.length < best[edge.to]) {
                    best[edge.to] = best[node] + edge.length;
                    has_changed = true;
                }
    }
    return best;
}

int main(int, char **argv) {
    Graph graph(3000);
    for (int i = 0; i < 15000; ++i) {
        int from = random_number(graph.size()), to = random_number(graph.size());
        graph[from].push_back({to, 1 + i % 20});
    }
    long total = 0;
    for (int round = 0, n = std::atoi(argv[1]); round < n; ++round) {
        auto counts = hops(graph, round % graph.size()), lengths = distances(graph, round % graph.size());
        std::unordered_map<int, std::vector<int>> groups;
        for (size_t node = 0; node < graph.size(); ++node)
            groups[lengths[node]].push_back(counts[node]);
        for (auto &group : groups)
            total += int(group.second.size()) * group.second.back();
    }
    std::printf("%ld\n", total);
}
