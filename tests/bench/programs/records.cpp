#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>
struct Person { std::string name, city; int age; };
int main(int, char** v) {
    std::vector<Person> people;
    for (int i = 0; i < 10000; ++i)
        people.push_back({"a person with the number " + std::to_string(i), "town " + std::to_string(i % 97), i * 7 % 90});
    long total = 0;
    const int size = people.size();
    for (int round = 0, n = atoi(v[1]); round < n; ++round) {
        int least = round % 60;
        for (auto& p : people) if (p.age > least) total += p.name.size();
        for (auto& p : people) if (p.age < least) total += p.city.size();
        for (int i = 0; i < size; ++i) total += (i + round) % 8 * people[i].age;
        for (int i = 0; i + least < size; ++i)
            if (people[i].age < people[i + least].age) total += people[i + least].name.size();
    }
    printf("%ld\n", total);
}
