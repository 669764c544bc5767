#include <algorithm>
#include <cstdio>
#include <string>
#include <unordered_map>
#include <vector>

struct Sale {
    std::string product;
    int customer, quantity, cents;
    int revenue() const { return quantity * cents; }
};

struct Total {
    std::string product;
    int cents;
};

static std::string product_name(int index) {
    std::string name = "item-";
    name += char(97 + index % 7);
    name += std::to_string(index % 3);
    return name;
}

static std::vector<Sale> make_sales(int count) {
    std::vector<Sale> sales;
    for (int i = 0, seed = 17; i < count; ++i) {
        seed = (seed * 31 + 7) % 1009;
        sales.push_back({product_name(seed), seed % 13, seed % 5 + 1, 100 + seed});
    }
    return sales;
}

static std::vector<Total> totals_by_product(const std::vector<Sale> &sales) {
    std::unordered_map<std::string, int> by_product;
    for (const Sale &sale : sales)
        by_product[sale.product] += sale.revenue();
    std::vector<Total> totals;
    for (const auto &entry : by_product)
        totals.push_back({entry.first, entry.second});
    std::sort(totals.begin(), totals.end(), [](const Total &a, const Total &b) {
        return a.cents > b.cents || (a.cents == b.cents && a.product < b.product);
    });
    return totals;
}

static std::unordered_map<int, std::vector<int>> orders_by_customer(const std::vector<Sale> &sales) {
    std::unordered_map<int, std::vector<int>> orders;
    for (size_t i = 0; i < sales.size(); ++i)
        orders[sales[i].customer].push_back(int(i));
    return orders;
}

static std::string money(int cents) {
    return std::to_string(cents / 100) + (cents % 100 < 10 ? ".0" : ".") + std::to_string(cents % 100);
}

static std::string joined(const std::vector<std::string> &parts, const char *separator) {
    std::string text;
    for (const std::string &part : parts) {
        if (!text.empty())
            text += separator;
        text += part;
    }
    return text;
}

static void print_best_sellers(const std::vector<Total> &totals) {
    std::vector<std::string> lines;
    for (size_t i = 0; i < totals.size() && i < 5; ++i)
        lines.push_back(totals[i].product + " " + money(totals[i].cents));
    std::printf("best: %s\n", joined(lines, ", ").c_str());
}

static void print_customers(const std::vector<Sale> &sales) {
    auto orders = orders_by_customer(sales);
    std::vector<int> customers;
    for (const auto &entry : orders)
        customers.push_back(entry.first);
    std::sort(customers.begin(), customers.end());
    for (int customer : customers) {
        int spent = 0;
        for (int index : orders[customer])
            spent += sales[index].revenue();
        std::printf("customer %d: %zu orders, %s\n", customer, orders[customer].size(), money(spent).c_str());
    }
}

static void print_bulk_orders(const std::vector<Sale> &sales) {
    int bulk = 0;
    for (const Sale &sale : sales)
        if (sale.quantity >= 4)
            bulk += sale.revenue();
    long cheap = std::count_if(sales.begin(), sales.end(), [](const Sale &sale) { return sale.cents < 300; });
    std::printf("bulk orders: %s, cheap items: %ld\n", money(bulk).c_str(), cheap);
}

static void print_dearest(const std::vector<Sale> &sales) {
    auto dearest = std::max_element(sales.begin(), sales.end(), [](auto &a, auto &b) { return a.cents < b.cents; });
    std::printf("dearest: %s at %s\n", dearest->product.c_str(), money(dearest->cents).c_str());
}

static void print_squares(int limit) {
    std::vector<int> squares;
    for (int n = 1; n < limit; ++n)
        if (n % 2 == 1)
            squares.push_back(n * n);
    std::reverse(squares.begin(), squares.end());
    for (int square : squares)
        std::printf("%d ", square);
    std::printf("\n");
}

int main() {
    std::vector<Sale> sales = make_sales(200);
    print_best_sellers(totals_by_product(sales));
    print_customers(sales);
    print_bulk_orders(sales);
    print_dearest(sales);
    print_squares(12);
}
