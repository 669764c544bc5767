#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

struct Report {
    std::string title;
    std::vector<std::vector<int>> rows;
};

static std::vector<int> divisors(int n) {
    std::vector<int> found;
    for (int d = 1; d <= 12; ++d)
        if (n % d == 0)
            found.push_back(d);
    return found;
}

static std::vector<std::vector<int>> table(int first, int count) {
    std::vector<std::vector<int>> rows;
    for (int n = first; n < first + count; ++n)
        rows.push_back(divisors(n));
    return rows;
}

static Report report(int first) {
    Report made;
    made.title = "the divisors of the numbers from " + std::to_string(first);
    made.rows = table(first, 20);
    return made;
}

int main(int, char **argv) {
    long total = 0;
    for (int round = 0, n = std::atoi(argv[1]); round < n; ++round) {
        std::vector<Report> reports;
        for (int i = 0; i < 50; ++i)
            reports.push_back(report(round + i));
        for (auto &r : reports)
            total += r.title.size() + r.rows[round % 20].back();
    }
    std::printf("%ld\n", total);
}
