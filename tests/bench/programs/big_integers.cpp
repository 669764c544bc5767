#include <cstdio>
#include <cstdlib>
#include <vector>

constexpr long base = 1000000000;

struct Big {
    std::vector<int> digits;
};

static Big big(int n) {
    Big number;
    number.digits.push_back(n);
    return number;
}

static Big operator+(const Big &a, const Big &b) {
    Big total;
    long carry = 0;
    for (size_t i = 0; i < a.digits.size() || i < b.digits.size() || carry > 0; ++i) {
        if (i < a.digits.size())
            carry += a.digits[i];
        if (i < b.digits.size())
            carry += b.digits[i];
        total.digits.push_back(int(carry % base));
        carry /= base;
    }
    return total;
}

static Big operator*(const Big &a, const Big &b) {
    Big product;
    product.digits.resize(a.digits.size() + b.digits.size());
    for (size_t i = 0; i < a.digits.size(); ++i) {
        long carry = 0;
        for (size_t j = 0; j < b.digits.size(); ++j) {
            carry += product.digits[i + j] + long(a.digits[i]) * b.digits[j];
            product.digits[i + j] = int(carry % base);
            carry /= base;
        }
        product.digits[i + b.digits.size()] = int(carry);
    }
    while (product.digits.size() > 1 && product.digits.back() == 0)
        product.digits.pop_back();
    return product;
}

int main(int, char **argv) {
    long digest = 0;
    for (int round = 0, n = std::atoi(argv[1]); round < n; ++round) {
        Big a = big(1), c = big(round);
        for (int i = 1; i < 200; ++i) {
            Big b = big(i + round);
            a = a * b + c;
        }
        for (int digit : a.digits)
            digest = (digest * 31 + digit) % 1000000007;
    }
    std::printf("%ld\n", digest);
}
