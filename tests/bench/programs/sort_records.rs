struct Item {
    key: i32,
    group: i32,
    _weight: f64,
}

fn main() {
    let n: usize = std::env::args().nth(1).unwrap().parse().unwrap();
    let mut items = Vec::new();
    let mut seed = 1i64;
    for i in 0..n {
        seed = seed * 48271 % 2147483647;
        items.push(Item { key: seed as i32, group: (seed % 1000) as i32, _weight: i as f64 });
    }
    items.sort_unstable_by_key(|item| item.key);
    print!("{} ", items[n / 2].key);
    items.sort_by_key(|item| item.group);
    println!("{}", items[n / 2].key);
}
