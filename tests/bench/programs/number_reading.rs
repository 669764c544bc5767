use std::fs::File;
use std::io::{BufRead, BufReader, Seek, Write};

fn main() {
    let rounds: usize = std::env::args().nth(1).unwrap().parse().unwrap();
    let mut text = String::new();
    let mut seed = 1i64;
    for i in 0..20_000 {
        seed = seed * 48271 % 2147483647;
        text += &format!("{} {:.*}\n", seed % 2_000_000 - 1_000_000, 1 + i % 9, seed as f64 / 1234.5);
    }
    let path = format!("numbers-{}", std::process::id());
    let mut file = File::options().read(true).write(true).create_new(true).open(&path).unwrap();
    std::fs::remove_file(path).unwrap();
    file.write_all(text.as_bytes()).unwrap();

    let (mut count, mut total) = (0, 0.0);
    let (mut input, mut line) = (BufReader::new(file), String::new());
    for _ in 0..rounds {
        input.rewind().unwrap();
        while input.read_line(&mut line).unwrap() > 0 {
            let mut words = line.split_ascii_whitespace();
            count += i64::from(words.next().unwrap().parse::<i32>().unwrap());
            total += words.next().unwrap().parse::<f64>().unwrap();
            line.clear();
        }
    }
    println!("{count} {total:.3}");
}
