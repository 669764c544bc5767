#pragma once
#include <algorithm>
#include <functional>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>
template <class T> struct Store {
    std::vector<T> items;
    int version = 0;
    void add(const T& item) { items.push_back(item); ++version; }
    template <class P> int countWhere(P pred) const {
        int count = 0;
        for (auto& item : items) if (pred(item)) ++count;
        return count;
    }
};
inline long mix(long seed, long x) { return (seed * 31 + x) % 1000003; }
