#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    int rounds = atoi(argv[1]);
    int64_t total = 0;
    for (int round = 0; round < rounds; ++round) {
        int limit = round % 50;
        for (int i = 0; i < 100000; ++i) {
            int n = (int)(3u * i + round); // It wraps, as an `Int` does.
            if (n % 64 > limit)
                total += n;
        }
    }
    printf("%" PRId64 "\n", total);
}
