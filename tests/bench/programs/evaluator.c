#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct Expr {
    enum { NUMBER, VARIABLE, NEGATION, SUM, PRODUCT, LEAST } tag;
    union {
        int number;
        struct Expr *inner;
        struct { struct Expr *left, *right; } pair;
    };
} Expr;

static Expr *grow(int depth, int seed) {
    Expr *expr = malloc(sizeof *expr);
    int next = (seed * 31 + 7) % 1009;
    if (depth == 0) {
        expr->tag = seed % 3 == 0 ? VARIABLE : NUMBER;
        expr->number = seed % 7;
    } else if (seed % 5 == 0) {
        expr->tag = NEGATION;
        expr->inner = grow(depth - 1, next);
    } else {
        expr->tag = seed % 5 < 3 ? SUM : seed % 5 == 3 ? PRODUCT : LEAST;
        expr->pair.left = grow(depth - 1, next);
        expr->pair.right = grow(depth - 1, next + 1);
    }
    return expr;
}

static int evaluate(const Expr *expr, int x) {
    switch (expr->tag) {
    case NUMBER:
        return expr->number;
    case VARIABLE:
        return x;
    case NEGATION:
        return -(unsigned)evaluate(expr->inner, x);
    case SUM:
        return (unsigned)evaluate(expr->pair.left, x) + evaluate(expr->pair.right, x);
    case PRODUCT:
        return (unsigned)evaluate(expr->pair.left, x) * evaluate(expr->pair.right, x);
    case LEAST: {
        int left = evaluate(expr->pair.left, x), right = evaluate(expr->pair.right, x);
        return right < left ? right : left;
    }
    }
    __builtin_unreachable();
}

int main(int argc, char **argv) {
    Expr *tree = grow(12, 1);
    int64_t total = 0;
    for (int x = 0, rounds = atoi(argv[1]); x < rounds; ++x)
        total += evaluate(tree, x);
    printf("%" PRId64 "\n", total);
}
