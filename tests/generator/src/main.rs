//! Prints generated programs, or runs them.

use std::error::Error;
use std::ops::Range;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::{env, fs};

use sparrow_generator::{Program, generate};

const USAGE: &str = "\
Usage: sparrow-generator FIRST END            print the programs of the seeds from FIRST to below END
       sparrow-generator FIRST END SPARROW    run them with the compiler SPARROW";

const SEEDS_IN_A_FILE: usize = 25;

fn main() -> Result<ExitCode, Box<dyn Error>> {
    match &env::args().skip(1).collect::<Vec<_>>()[..] {
        [first, end] => print!("{}", generate(first.parse()?..end.parse()?).source),
        [first, end, sparrow] => return compare(sparrow, first.parse()?..end.parse()?),
        _ => {
            eprintln!("{USAGE}");
            return Ok(ExitCode::from(2));
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn compare(sparrow: &str, seeds: Range<u64>) -> Result<ExitCode, Box<dyn Error>> {
    let mut failures = 0;
    for first in seeds.clone().step_by(SEEDS_IN_A_FILE) {
        let batch = first..seeds.end.min(first + SEEDS_IN_A_FILE as u64);
        if !passes(sparrow, batch.clone())? {
            failures += 1;
            // The first seed that also fails alone makes a smaller report.
            for seed in batch {
                if !passes(sparrow, seed..seed + 1)? {
                    break;
                }
            }
        }
    }
    println!("ran seeds {seeds:?}; {failures} files failed");
    Ok(ExitCode::from(u8::from(failures > 0)))
}

/// A program that fails is left in its file.
fn passes(sparrow: &str, seeds: Range<u64>) -> Result<bool, Box<dyn Error>> {
    let file = env::temp_dir().join(format!("seeds-{}-{}.spr", seeds.start, seeds.end));
    let program = generate(seeds);
    fs::write(&file, &program.source)?;
    let [interpreted, plain, optimised] = Program::MODES.map(|mode| run(sparrow, &file, mode));
    let verdict = program.judge(&[interpreted?, plain?, optimised?]);
    match &verdict {
        Ok(()) => fs::remove_file(file)?,
        Err(fault) => println!("{}: {fault}", file.display()),
    }
    Ok(verdict.is_ok())
}

/// What the program prints, or why it failed.
fn run(sparrow: &str, file: &Path, mode: &str) -> Result<String, Box<dyn Error>> {
    let output = Command::new(sparrow).args(["run", mode]).arg(file).env("SPARROW_VERIFY", "1").output()?;
    Ok(match output.status.success() {
        true => String::from_utf8(output.stdout)?,
        false => format!("{}\n{}", output.status, String::from_utf8_lossy(&output.stderr)),
    })
}
