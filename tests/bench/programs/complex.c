#include <stdio.h>
#include <stdlib.h>

static int escape_time(double c_re, double c_im) {
    double re = 0, im = 0;
    int steps = 0;
    for (; steps < 250 && re * re + im * im <= 4.0; ++steps) {
        double next_re = re * re - im * im + c_re;
        im = re * im + im * re + c_im;
        re = next_re;
    }
    return steps;
}

int main(int argc, char **argv) {
    int size = atoi(argv[1]), total = 0;
    for (int row = 0; row < size; ++row)
        for (int column = 0; column < size; ++column)
            total += escape_time(2.0 * column / size - 1.5, 2.0 * row / size - 1.0);
    printf("%d\n", total);
}
