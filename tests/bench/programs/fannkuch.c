#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ROOM = 16 };

static int flips(const int *stack) {
    int pile[ROOM], count = 0;
    memcpy(pile, stack, sizeof pile);
    for (; pile[0] != 0; ++count)
        for (int low = 0, high = pile[0]; low < high; ++low, --high) {
            int kept = pile[low];
            pile[low] = pile[high];
            pile[high] = kept;
        }
    return count;
}

static bool advance(int *stack, int *turns, int n) {
    for (int i = 1; i < n; ++i) {
        int top = stack[0];
        for (int j = 0; j < i; ++j)
            stack[j] = stack[j + 1];
        stack[i] = top;
        if (++turns[i] <= i)
            return true;
        turns[i] = 0;
    }
    return false;
}

int main(int argc, char **argv) {
    int n = atoi(argv[1]), stack[ROOM] = {0}, turns[ROOM] = {0}, most = 0, checksum = 0;
    for (int i = 0; i < n; ++i)
        stack[i] = i;
    for (int sign = 1;; sign = -sign) {
        int count = flips(stack);
        most = count > most ? count : most;
        checksum += sign * count;
        if (!advance(stack, turns, n))
            break;
    }
    printf("%d %d\n", checksum, most);
}
