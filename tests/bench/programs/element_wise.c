#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    int size = 1000000, rounds = atoi(argv[1]);
    double *a = malloc(size * sizeof *a), *b = malloc(size * sizeof *b), *c = malloc(size * sizeof *c);
    double *result = calloc(size, sizeof *result);
    for (int i = 0; i < size; ++i)
        a[i] = i % 7, b[i] = i % 5, c[i] = i % 3;
    double total = 0;
    for (int round = 0; round < rounds; ++round) {
        a[round] = round;
        for (int i = 0; i < size; ++i)
            result[i] = a[i] + b[i] * c[i];
        total += result[round * 7];
    }
    printf("%g\n", total);
}
