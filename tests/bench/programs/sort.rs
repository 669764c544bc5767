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
    let mut numbers: Vec<i32> = (0..n).map(|_| random.next() as i32).collect();
    numbers.sort_unstable();
    println!("{}", numbers.iter().fold(0u64, |digest, &n| digest.wrapping_mul(31).wrapping_add(n as u64)));
}
