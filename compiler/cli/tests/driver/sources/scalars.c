#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>

int64_t widen(int8_t a, uint8_t b, int16_t c, uint16_t d, bool e, char f, int8_t g, uint16_t h) {
    return (int64_t)a + b + c + d + e + f + g + h;
}

// An optimising C compiler leaves the upper bits of these results as they were.
int8_t lowInt8(int x) { return x; }
uint8_t lowUInt8(int x) { return x; }
int16_t lowInt16(int x) { return x; }
uint16_t lowUInt16(int x) { return x; }
bool exceeds(int x, int limit) { return x > limit; }

// Each letter of `kinds` gives the type of one more argument.
double total(const char *kinds, ...) {
    va_list arguments;
    va_start(arguments, kinds);
    double sum = 0;
    for (; *kinds; kinds++)
        sum += *kinds == 'd' ? va_arg(arguments, double)
             : *kinds == 'l' ? va_arg(arguments, int64_t)
                             : va_arg(arguments, int);
    va_end(arguments);
    return sum;
}

int callWithSmall(int16_t (*callback)(int8_t, uint8_t, bool, float), int x) {
    return callback(x, x, x > 0, 2.5f);
}

enum Light { RED, AMBER, GREEN };
enum Light lowLight(int);
enum Light after(enum Light light) { return (light + lowLight(0x7F01)) % 3; }

bool isOdd(uint8_t);
int countOdd(int limit) {
    int count = 0;
    for (int n = 0; n < limit; n++)
        count += isOdd(n);
    return count;
}
