//! Temporary files and child processes that do not outlive the compiler, even when it is interrupted.

use std::ffi::c_int;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::{env, fs, io, mem, ptr, thread};

use rustix::process::{Pid, Signal, kill_process};
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

use crate::{Failure, Result, output};

/// A child that is still dying may add a file to a folder while the folder is being removed.
const REMOVAL_ATTEMPTS: usize = 5;

pub const TEMPORARY_FILE_PREFIX: &str = ".sparrow-";

/// What an interrupt must deal with.
struct Registry {
    temporaries: Vec<PathBuf>,
    children: Vec<Pid>,
    /// While the user's program runs, it decides what a signal means.
    defers_to_children: bool,
    last_words: String,
}

static REGISTRY: Mutex<Registry> = Mutex::new(Registry {
    temporaries: Vec::new(),
    children: Vec::new(),
    defers_to_children: false,
    last_words: String::new(),
});

/// A file or a folder that is removed when this is dropped, unless it has been renamed.
pub struct Temporary {
    path: PathBuf,
}

impl Temporary {
    /// A new folder among the system's temporary files.
    pub fn folder() -> Result<Self> {
        let mut registry = registry();
        let create = |path: &Path| fs::DirBuilder::new().mode(0o700).create(path);
        let folder =
            tempfile::Builder::new().prefix("sparrow-").disable_cleanup(true).make(create).map_err(|error| {
                let attempt = format!("cannot make a temporary folder in `{}`", env::temp_dir().display());
                Failure::io("cannot-write", &attempt, &error)
            })?;
        Ok(Self::register(&mut registry, folder.path().to_owned()))
    }

    /// A new hidden folder in `folder`.
    pub fn folder_in(folder: &Path) -> io::Result<Self> {
        let mut registry = registry();
        let create = |path: &Path| fs::create_dir(path);
        let made =
            tempfile::Builder::new().prefix(TEMPORARY_FILE_PREFIX).disable_cleanup(true).make_in(folder, create)?;
        Ok(Self::register(&mut registry, made.path().to_owned()))
    }

    /// A new hidden file in `folder`, created with `options`.
    pub fn file(folder: &Path, options: &fs::OpenOptions) -> io::Result<(Self, fs::File)> {
        let mut registry = registry();
        let create = |path: &Path| options.clone().write(true).create_new(true).open(path);
        let (file, path) = tempfile::Builder::new().prefix(TEMPORARY_FILE_PREFIX).make_in(folder, create)?.keep()?;
        Ok((Self::register(&mut registry, path), file))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    fn register(registry: &mut Registry, path: PathBuf) -> Self {
        registry.temporaries.push(path.clone());
        Self { path }
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut registry = registry();
        remove(&self.path);
        registry.temporaries.retain(|path| *path != self.path);
    }
}

/// A child process that gets the signals that the compiler gets, for as long as this lives.
pub struct Supervised(Pid);

impl Supervised {
    pub fn spawn(command: &mut Command) -> io::Result<(Self, Child)> {
        let mut registry = registry();
        let child = command.spawn()?;
        registry.children.push(Pid::from_child(&child));
        Ok((Self(Pid::from_child(&child)), child))
    }

    /// Waits for the child, and until then lets no signal end the compiler.
    pub fn wait_through_signals(self, mut child: Child) -> io::Result<ExitStatus> {
        registry().defers_to_children = true;
        let status = child.wait();
        registry().defers_to_children = false;
        status
    }
}

impl Drop for Supervised {
    fn drop(&mut self) {
        registry().children.retain(|&child| child != self.0);
    }
}

/// Until the result is dropped, a signal that ends the compiler has it print `text`.
pub fn say_if_interrupted(text: String) -> impl Drop {
    struct Pending;
    impl Drop for Pending {
        fn drop(&mut self) {
            registry().last_words.clear();
        }
    }
    registry().last_words = text;
    Pending
}

pub(crate) fn remove_temporaries_after_crash() {
    // The thread that crashed may be the one that holds the lock.
    if let Ok(registry) = REGISTRY.try_lock() {
        registry.temporaries.iter().for_each(|path| remove(path));
    }
}

/// Signals keep their default effect until there is something to clean up.
fn registry() -> MutexGuard<'static, Registry> {
    static WATCHER: Once = Once::new();
    WATCHER.call_once(|| {
        let watched = [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXFSZ].into_iter();
        if let Ok(mut signals) = Signals::new(watched.filter(|&signal| !is_ignored(signal))) {
            // Catching SIGXFSZ is enough to turn it into a failed write.
            thread::spawn(move || signals.forever().filter(|&signal| signal != SIGXFSZ).for_each(handle_signal));
        }
    });
    REGISTRY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Whether whoever started the compiler wants `signal` ignored, as `nohup` does.
fn is_ignored(signal: c_int) -> bool {
    #[allow(unsafe_code, reason = "no crate asks this safely; with no new action, the call only fills in plain data")]
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

fn handle_signal(number: c_int) {
    // The lock is held until the process dies, so nothing new is created meanwhile.
    let registry = registry();
    if let Some(signal) = Signal::from_named_raw(number) {
        registry.children.iter().for_each(|&child| _ = kill_process(child, signal));
    }
    if !registry.defers_to_children {
        registry.temporaries.iter().for_each(|path| remove(path));
        if !registry.last_words.is_empty() {
            output::print_to_stderr(registry.last_words.as_bytes());
        }
        _ = signal_hook::low_level::emulate_default_handler(number);
    }
}

fn remove(path: &Path) {
    for _ in 0..REMOVAL_ATTEMPTS {
        match if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) } {
            Err(error) if error.kind() == io::ErrorKind::DirectoryNotEmpty => {}
            _ => return,
        }
    }
}
