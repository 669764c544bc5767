#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    int steps = atoi(argv[1]), in_band = 0;
    const double tick = 0.001, gravity = -9.8;
    double height = 5.0, speed = 0.0;
    for (int step = 0; step < steps; ++step) {
        speed = 0.0 <= height && height <= 10.0 ? speed + gravity * tick : 0.0 - speed;
        height += speed * tick;
        in_band += 2.0 < height && height < 3.0 ? 1 : 0;
    }
    printf("%d\n", in_band);
}
