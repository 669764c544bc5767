//! Timing commands in turns.

use std::fmt;
use std::io::{Read, Seek};
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

use crate::Result;

/// Wall-clock time and peak memory, over several runs.
pub struct Measurement {
    pub seconds: f64,
    /// Half the interquartile range, as a fraction of the median.
    spread: f64,
    pub peak_bytes: u64,
}

impl Measurement {
    /// From the seconds and the peak bytes of each run.
    pub fn of(mut runs: Vec<(f64, u64)>) -> Self {
        runs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let quartile = |quarters: usize| runs[((runs.len() - 1) * quarters + 2) / 4].0;
        let peak_bytes = runs.iter().map(|run| run.1).max().unwrap_or_default();
        Self { seconds: quartile(2), spread: (quartile(3) - quartile(1)) / 2.0 / quartile(2), peak_bytes }
    }
}

impl fmt::Display for Measurement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.1} ms ±{:.0}%, {} MB", self.seconds * 1e3, self.spread * 100.0, self.peak_bytes.div_ceil(1 << 20))
    }
}

/// Runs `command`, which must end with `status`, and gives a digest of what it printed.
pub fn output_digest(command: &mut Command, status: i32) -> Result<u64> {
    // Output is read in pieces: memory that this process holds would count towards each child's peak.
    let mut printed = tempfile::tempfile()?;
    let ended = command.stdin(Stdio::null()).stdout(printed.try_clone()?).stderr(Stdio::piped()).output();
    let ended = ended.map_err(|error| format!("cannot start {command:?}: {error}"))?;
    if ended.status.code() != Some(status) {
        return Err(
            format!("{command:?} ended with {}\n{}", ended.status, String::from_utf8_lossy(&ended.stderr)).into()
        );
    }
    printed.rewind()?;
    let (mut digest, mut piece) = (std::hash::DefaultHasher::new(), vec![0; 1 << 16]);
    loop {
        match printed.read(&mut piece)? {
            0 => return Ok(std::hash::Hasher::finish(&digest)),
            size => std::hash::Hasher::write(&mut digest, &piece[..size]),
        }
    }
}

/// Runs each program once, and fails unless all print the same.
pub fn require_same_output(workload: &str, programs: &mut [Command]) -> Result<()> {
    let digests = programs.iter_mut().map(|program| output_digest(program, 0)).collect::<Result<Vec<_>>>()?;
    match digests.iter().position(|&digest| digest != digests[0]) {
        Some(other) => {
            Err(format!("{workload}: {:?} and {:?} print different things", programs[0], programs[other]).into())
        }
        None => Ok(()),
    }
}

/// Runs each command once, which shows that it ends as it should and brings its files into memory.
pub fn warm_up(commands: &mut [Command], status: i32) -> Result<()> {
    commands.iter_mut().try_for_each(|command| output_digest(command, status).map(drop))
}

/// Times the commands one after another, `rounds` times over, so that a change in the machine's speed hits all alike.
pub fn take_turns<const N: usize>(commands: &mut [Command; N], rounds: u32) -> Result<[Measurement; N]> {
    take_turns_after(|_| Ok(()), commands, rounds)
}

/// The same, but `prepare` is called before each turn with the index of its command, and is not timed.
pub fn take_turns_after<const N: usize>(
    prepare: impl Fn(usize) -> Result<()>,
    commands: &mut [Command; N],
    rounds: u32,
) -> Result<[Measurement; N]> {
    let mut runs = [(); N].map(|()| Vec::new());
    for _ in 0..rounds {
        for (index, (command, runs)) in commands.iter_mut().zip(&mut runs).enumerate() {
            prepare(index)?;
            let start = Instant::now();
            let usage = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?.wait4()?;
            runs.push((start.elapsed().as_secs_f64(), usage.rusage.maxrss));
        }
    }
    Ok(runs.map(Measurement::of))
}
