use std::collections::BTreeMap;

struct Random(i64);

impl Random {
    fn below(&mut self, limit: i32) -> i32 {
        self.0 = self.0 * 48271 % 2147483647;
        (self.0 % i64::from(limit)) as i32
    }
}

fn main() {
    let n: i32 = std::env::args().nth(1).unwrap().parse().unwrap();
    let mut random = Random(1);
    let mut stock: BTreeMap<i32, i32> = BTreeMap::new();
    for i in 0..n {
        *stock.entry(random.below(4 * n)).or_default() += i % 100;
    }
    let mut total = 0;
    for _ in 0..n {
        if let Some((_, &amount)) = stock.range(random.below(4 * n)..).next() {
            total += i64::from(amount);
        }
    }
    for _ in 0..n {
        stock.remove(&random.below(4 * n));
    }
    for &key in stock.keys() {
        total = (total * 31 + i64::from(key)) % 1000000007;
    }
    println!("{} {total}", stock.len());
}
