#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    int count = atoi(argv[1]);
    for (int i = 0; i < count; ++i)
        printf("line %d of %d holds %d\n", i, count, i % 1000 * 37 - 5000);
}
