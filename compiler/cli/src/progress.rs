//! The line on a terminal that says what a long build is doing. It is gone before anything else is printed.

use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};
use std::{env, thread};

/// A build that ends sooner shows nothing.
const PATIENCE: Duration = Duration::from_secs(2);
const REFRESH_INTERVAL: Duration = Duration::from_millis(100);
const ERASE_LINE: &str = "\r\x1b[K";

struct Line {
    activity: Option<&'static str>,
    /// How many parts are done, and how many there are.
    count: Option<(usize, usize)>,
    shown: String,
    /// Whether other output has left the cursor after text of its own, which must stay.
    is_occupied: bool,
}

static LINE: Mutex<Line> = Mutex::new(Line { activity: None, count: None, shown: String::new(), is_occupied: false });

/// Does `work`, and says `activity` meanwhile if the command, which began at `start`, has been going for long.
pub fn during<T>(activity: &'static str, start: Instant, work: impl FnOnce() -> T) -> T {
    static WATCHER: Once = Once::new();
    WATCHER.call_once(|| {
        if io::stderr().is_terminal() && env::var_os("TERM").is_none_or(|kind| kind != "dumb") {
            _ = thread::Builder::new().spawn(move || keep_showing(start));
        }
    });
    line().activity = Some(activity);
    let result = work();
    let mut line = line();
    (line.activity, line.count) = (None, None);
    line.show(String::new());
    result
}

pub fn count(done: usize, all: usize) {
    let mut line = line();
    line.count = line.count.max(Some((done, all)).filter(|_| all > 1));
}

/// Writes to standard error, in the place of the line.
pub fn interrupt_with(bytes: &[u8]) {
    let mut line = line();
    line.show(String::new());
    line.is_occupied = bytes.last().map_or(line.is_occupied, |&last| last != b'\n');
    _ = io::stderr().write_all(bytes);
}

fn keep_showing(start: Instant) {
    thread::sleep(PATIENCE.saturating_sub(start.elapsed()));
    loop {
        line().refresh(start.elapsed());
        thread::sleep(REFRESH_INTERVAL);
    }
}

impl Line {
    fn refresh(&mut self, elapsed: Duration) {
        if let Some(activity) = self.activity.filter(|_| !self.is_occupied) {
            let count = self.count.map(|(done, all)| format!(" {done}/{all}")).unwrap_or_default();
            self.show(format!("{activity}{count} ({} s)", elapsed.as_secs()));
        }
    }

    fn show(&mut self, text: String) {
        if text != self.shown {
            _ = io::stderr().write_all(format!("{ERASE_LINE}{text}").as_bytes());
            self.shown = text;
        }
    }
}

fn line() -> MutexGuard<'static, Line> {
    LINE.lock().unwrap_or_else(PoisonError::into_inner)
}
