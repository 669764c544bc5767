struct Random(i64);

impl Random {
    fn below(&mut self, limit: i32) -> i32 {
        self.0 = self.0 * 48271 % 2147483647;
        (self.0 % i64::from(limit)) as i32
    }
}

fn main() {
    let n: usize = std::env::args().nth(1).unwrap().parse().unwrap();
    let mut random = Random(1);
    let mut words: Vec<String> = Vec::new();
    for _ in 0..n {
        let size = 3 + random.below(20);
        words.push((0..size).map(|_| char::from(97 + random.below(26) as u8)).collect());
    }
    words.sort_unstable();
    print!("{} ", words[n / 2]);
    words.sort_by_key(String::len);
    println!("{}", words[n / 2]);
}
