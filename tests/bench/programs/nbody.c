#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { BODY_COUNT = 5 };

struct body {
    double x, y, z, vx, vy, vz, mass;
};

static void step(struct body *bodies, double dt) {
    for (int i = 0; i < BODY_COUNT; ++i) {
        struct body *a = &bodies[i];
        for (int j = i + 1; j < BODY_COUNT; ++j) {
            struct body *b = &bodies[j];
            double dx = a->x - b->x, dy = a->y - b->y, dz = a->z - b->z;
            double squared = dx * dx + dy * dy + dz * dz;
            double pull = dt / (squared * sqrt(squared));
            double on_a = b->mass * pull, on_b = a->mass * pull;
            a->vx -= dx * on_a, a->vy -= dy * on_a, a->vz -= dz * on_a;
            b->vx += dx * on_b, b->vy += dy * on_b, b->vz += dz * on_b;
        }
    }
    for (struct body *b = bodies; b < bodies + BODY_COUNT; ++b)
        b->x += b->vx * dt, b->y += b->vy * dt, b->z += b->vz * dt;
}

int main(int argc, char **argv) {
    struct body bodies[BODY_COUNT] = {{.mass = 40.0}};
    for (int i = 1; i < BODY_COUNT; ++i) {
        double radius = 5.0 * i;
        bodies[i] = (struct body){radius, 0.0, 0.1 * i, 0.0, sqrt(40.0 / radius), 0.0, 0.001 * i};
    }
    for (int i = 0, steps = atoi(argv[1]); i < steps; ++i)
        step(bodies, 0.01);
    for (int i = 0; i < BODY_COUNT; ++i)
        printf("%g %g %g\n", bodies[i].x, bodies[i].y, bodies[i].z);
}
