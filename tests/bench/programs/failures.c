#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    union {
        int ok;
        enum { NEGATIVE, TOO_LARGE } fault;
    };
    bool failed;
} Result;

static Result checked(int n) {
    if (n < 0)
        return (Result){.fault = NEGATIVE, .failed = true};
    if (n > 1000000)
        return (Result){.fault = TOO_LARGE, .failed = true};
    return (Result){.ok = n};
}

static Result paths(int depth, int weight) {
    if (depth < 2)
        return checked(weight);
    Result first = paths(depth - 1, weight);
    if (first.failed)
        return first;
    Result second = paths(depth - 2, weight - 1);
    if (second.failed)
        return second;
    return checked(first.ok + second.ok);
}

int main(int argc, char **argv) {
    int64_t total = 0;
    for (int round = 0, rounds = atoi(argv[1]); round < rounds; ++round) {
        Result result = paths(18, round % 300);
        total += result.failed ? (int)result.fault + 1 : result.ok;
    }
    printf("%" PRId64 "\n", total);
}
