#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    int rounds = atoi(argv[1]);
    int64_t total = 0;
    for (int round = 0; round < rounds; ++round)
        for (int n = round; n < 100000; ++n)
            if (n % 3 != 0)
                total += (int64_t)n * n;
    printf("%" PRId64 "\n", total);
}
