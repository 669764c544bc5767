//! Running processes side by side, each with a limit on its time and on its output.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::num::NonZeroUsize;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Condvar, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process_group};

use crate::cleanup::Supervised;

/// A loop that prints for ever would otherwise fill the memory before its time is up.
const MOST_MEBIBYTES: usize = 64;

pub struct Processes {
    pub(super) most: NonZeroUsize,
    time_limit: Duration,
    running: Mutex<usize>,
    one_ended: Condvar,
}

pub(super) struct Finished {
    pub status: ExitStatus,
    pub output: Vec<u8>,
    /// Its standard error.
    pub errors: String,
}

impl Finished {
    /// "ends with status 3".
    pub fn ending(&self) -> String {
        let signal = self.status.signal().and_then(signal_hook::low_level::signal_name).unwrap_or("a signal");
        self.status.code().map_or(format!("is killed by {signal}"), |code| format!("ends with status {code}"))
    }
}

impl Processes {
    pub fn new(most: NonZeroUsize, time_limit: Duration) -> Self {
        Self { most, time_limit, running: Mutex::new(0), one_ended: Condvar::new() }
    }

    /// Waits for its turn. An error is the rest of a sentence about the process.
    pub(super) fn run(&self, command: &mut Command, input: Option<&Path>) -> Result<Finished, String> {
        let running = || self.running.lock().unwrap_or_else(PoisonError::into_inner);
        let is_full = |count: &mut usize| *count >= self.most.get();
        *self.one_ended.wait_while(running(), is_full).unwrap_or_else(PoisonError::into_inner) += 1;
        let finished = self.run_now(command, input);
        *running() -= 1;
        self.one_ended.notify_one();
        finished
    }

    fn run_now(&self, command: &mut Command, input: Option<&Path>) -> Result<Finished, String> {
        let open = |path| File::open(path).map_err(|error| format!("cannot read its input: {error}"));
        let input = input.map(open).transpose()?.map_or(Stdio::null(), Stdio::from);
        // In a group of its own, whatever it starts can be ended with it.
        command.stdin(input).stdout(Stdio::piped()).stderr(Stdio::piped()).process_group(0);
        let (_supervised, mut child) = Supervised::spawn(command).map_err(|error| format!("cannot start: {error}"))?;
        let group = Pid::from_child(&child);
        let end_group = || _ = kill_process_group(group, Signal::KILL);
        let (stdout, stderr) = (child.stdout.take(), child.stderr.take());
        let (has_ended, ended) = mpsc::channel::<()>();
        thread::scope(|scope| {
            let output = scope.spawn(|| read_limited(stdout, end_group));
            let errors = scope.spawn(|| read_limited(stderr, end_group));
            let is_late = scope.spawn(move || {
                let is_late = ended.recv_timeout(self.time_limit) == Err(RecvTimeoutError::Timeout);
                end_group();
                is_late
            });
            let status = child.wait().map_err(|error| format!("cannot be waited for: {error}"));
            drop(has_ended);
            match [output, errors].map(|reader| reader.join().ok().flatten()) {
                _ if is_late.join().unwrap_or_default() => {
                    Err(format!("takes longer than the time limit of {} s", self.time_limit.as_secs_f64()))
                }
                [Some(output), Some(errors)] => {
                    Ok(Finished { status: status?, output, errors: String::from_utf8_lossy(&errors).into_owned() })
                }
                _ => Err(format!("prints more than {MOST_MEBIBYTES} MiB")),
            }
        })
    }
}

fn read_limited(stream: Option<impl Read>, end_writer: impl Fn()) -> Option<Vec<u8>> {
    let (limit, mut bytes) = (MOST_MEBIBYTES << 20, Vec::new());
    _ = stream?.take(limit as u64 + 1).read_to_end(&mut bytes);
    if bytes.len() > limit {
        end_writer();
        return None;
    }
    Some(bytes)
}

/// Does `work` on up to `jobs` threads, and hands each result to `receive` in the order of `items`.
///
/// After `receive` fails, no more work starts.
pub fn for_each_in_order<T: Sync, R: Send, E>(
    items: &[T],
    jobs: NonZeroUsize,
    work: impl Fn(&T) -> R + Sync,
    mut receive: impl FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    let (next, work) = (&AtomicUsize::new(0), &work);
    thread::scope(|scope| {
        let (sender, results) = mpsc::channel();
        for sender in std::iter::repeat_n(sender, jobs.get().min(items.len())) {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let mut mine = indices.map_while(|index| Some((index, items.get(index)?)));
            scope.spawn(move || _ = mine.try_for_each(|(index, item)| sender.send((index, work(item)))));
        }
        let (mut early, mut due) = (BTreeMap::new(), 0);
        for (index, result) in results {
            early.insert(index, result);
            while let Some(result) = early.remove(&due) {
                receive(result)?;
                due += 1;
            }
        }
        Ok(())
    })
}
