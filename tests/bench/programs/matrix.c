#include <stdio.h>
#include <stdlib.h>

static double *multiply(const double *a, const double *b, int n) {
    double *product = calloc((size_t)n * n, sizeof *product);
    for (int i = 0; i < n; ++i)
        for (int k = 0; k < n; ++k) {
            double factor = a[i * n + k];
            for (int j = 0; j < n; ++j)
                product[i * n + j] += factor * b[k * n + j];
        }
    return product;
}

int main(int argc, char **argv) {
    int n = atoi(argv[1]);
    double *a = calloc((size_t)n * n, sizeof *a), *b = calloc((size_t)n * n, sizeof *b);
    for (int i = 0; i < n; ++i)
        for (int j = 0; j < n; ++j) {
            a[i * n + j] = (i + j) % 7;
            b[i * n + j] = (i * j) % 5;
        }
    double *partial = multiply(a, b, n), *product = multiply(partial, a, n), trace = 0;
    for (int i = 0; i < n; ++i)
        trace += product[i * n + i];
    printf("%g\n", trace);
    free(a), free(b), free(partial), free(product);
}
