#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    int count = atoi(argv[1]);
    int64_t squares = 0;
    for (int start = 1; start <= count; ++start) {
        int length = 1;
        for (int64_t n = start; n != 1; ++length)
            n = n % 2 == 0 ? n / 2 : 3 * n + 1;
        squares += (int64_t)length * length;
    }
    printf("%g\n", sqrt((double)squares / count));
}
