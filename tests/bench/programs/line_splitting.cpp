#include <charconv>
#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <string>
#include <string_view>
#include <unistd.h>

constexpr int rows = 20000;

int main(int, char **argv) {
    std::ios::sync_with_stdio(false);
    std::string text;
    long seed = 1;
    for (int i = 0; i < rows; ++i) {
        seed = seed * 48271 % 2147483647;
        text += std::to_string(i) + "," + std::string(seed % 23 + 1, 'n') + "=" + std::to_string(seed % 977) + "," +
                std::to_string(seed) + ",,city=" + std::to_string(seed % 100003) + "\n";
    }
    dup2(fileno(std::tmpfile()), 0);
    if (write(0, text.data(), text.size()) < 0)
        return 1;

    long fields = 0, keys = 0, values = 0;
    std::string line;
    for (int round = std::atoi(argv[1]); round--;) {
        lseek(0, 0, SEEK_SET);
        for (int i = 0; i < rows; ++i) {
            std::getline(std::cin, line);
            for (std::string_view rest = line;;) {
                size_t comma = rest.find(',');
                std::string_view field = rest.substr(0, comma);
                ++fields;
                if (size_t mark = field.find('='); mark != field.npos) {
                    int value = 0;
                    std::from_chars(field.data() + mark + 1, field.data() + field.size(), value);
                    keys += mark;
                    values += value;
                }
                if (comma == rest.npos)
                    break;
                rest.remove_prefix(comma + 1);
            }
        }
    }
    std::printf("%ld %ld %ld\n", fields, keys, values);
}
