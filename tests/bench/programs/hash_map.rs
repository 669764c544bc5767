use std::collections::HashMap;

struct Random(u64);

impl Random {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        self.0 >> 33
    }
}

fn main() {
    let n: usize = std::env::args().nth(1).unwrap().parse().unwrap();
    let mut random = Random(88172645463325252);
    let mut counts: HashMap<i32, i32> = HashMap::new();
    for _ in 0..n {
        *counts.entry((random.next() % 500_000) as i32 * 1009).or_default() += 1;
    }
    println!("{} {}", counts.len(), counts.values().map(|count| i64::from(count * count)).sum::<i64>());
}
