#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static double entry(int i, int j) {
    return 1.0 / ((i + j) * (i + j + 1) / 2 + i + 1);
}

static void times(const double *v, double *product, int n) {
    for (int i = 0; i < n; ++i) {
        double total = 0;
        for (int j = 0; j < n; ++j)
            total += entry(i, j) * v[j];
        product[i] = total;
    }
}

static void transposed_times(const double *v, double *product, int n) {
    for (int i = 0; i < n; ++i) {
        double total = 0;
        for (int j = 0; j < n; ++j)
            total += entry(j, i) * v[j];
        product[i] = total;
    }
}

int main(int argc, char **argv) {
    int n = atoi(argv[1]);
    double *u = malloc(n * sizeof *u), *v = malloc(n * sizeof *v), *between = malloc(n * sizeof *between);
    for (int i = 0; i < n; ++i)
        u[i] = 1.0;
    for (int i = 0; i < 10; ++i) {
        times(u, between, n), transposed_times(between, v, n);
        times(v, between, n), transposed_times(between, u, n);
    }
    double uv = 0, vv = 0;
    for (int i = 0; i < n; ++i)
        uv += u[i] * v[i], vv += v[i] * v[i];
    printf("%g\n", sqrt(uv / vv));
    free(u), free(v), free(between);
}
