//! The folder of objects that builds share. Nothing that goes wrong here fails a build, which then only does more work.
//!
//! An entry is a file that is named by its key, and ends in a checksum. It is renamed into place when it is complete,
//! so no build waits for another, and what a full disk or a crash has cut short is not believed. Its time of
//! modification is that of its last use.

use std::env;
use std::ffi::OsStr;
use std::fs::{self, DirBuilder, File, Metadata, OpenOptions};
use std::io::{self, Read, Write};
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::PathBuf;
use std::time::SystemTime;

use sparrow_codegen::{Cache, Digest};

use crate::cleanup::{TEMPORARY_FILE_PREFIX, Temporary};

/// This file grows by a byte for each block that is stored. Builds append to it without a lock, and learn from its
/// length when the entries must be listed.
const LEDGER: &str = "ledger";
const BLOCK_SIZE: u64 = 4096;

pub struct ObjectCache {
    folder: PathBuf,
    compiler: Digest,
    most_blocks: u64,
}

impl ObjectCache {
    /// `None` if the user has no folder for caches, or this compiler cannot be told from another.
    pub fn new(most_bytes: u64) -> Option<Self> {
        let absolute = |variable| env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
        let caches = absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")))?;
        Some(Self { folder: caches.join("sparrow"), compiler: this_compiler()?, most_blocks: most_bytes / BLOCK_SIZE })
    }

    fn path(&self, key: Digest) -> PathBuf {
        self.folder.join(Digest::of((self.compiler, key)).to_string())
    }

    fn checksum(&self, key: Digest, object: &[u8]) -> [u8; 16] {
        Digest::of((self.compiler, key, object)).to_bytes()
    }

    fn try_store(&self, key: Digest, object: &[u8]) -> io::Result<()> {
        let checksum = self.checksum(key, object);
        let blocks = ((object.len() + checksum.len()) as u64).div_ceil(BLOCK_SIZE);
        if blocks > self.most_blocks {
            return Ok(());
        }
        DirBuilder::new().recursive(true).mode(0o700).create(&self.folder)?;
        // This comes first, since it also keeps a limit on the size of files from killing the process.
        let (temporary, mut file) = Temporary::file(&self.folder, &OpenOptions::new())?;
        self.make_room(blocks)?;
        file.write_all(object)?;
        file.write_all(&checksum)?;
        fs::rename(temporary.path(), self.path(key))
    }

    /// The blocks are counted before they are written, so that what a killed build leaves behind counts too.
    fn make_room(&self, blocks: u64) -> io::Result<()> {
        let mut ledger = OpenOptions::new().append(true).create(true).open(self.folder.join(LEDGER))?;
        let used = ledger.metadata()?.len();
        // An empty ledger may have been lost. Freeing more than is needed puts the next listing off.
        if used == 0 || used + blocks > self.most_blocks {
            ledger.set_len(self.trim_to((self.most_blocks - blocks) * 3 / 4)?)?;
        }
        ledger.write_all(&vec![0; blocks as usize])
    }

    /// Keeps the entries that were used last, and gives the number of their blocks.
    fn trim_to(&self, most_blocks: u64) -> io::Result<u64> {
        let entries = fs::read_dir(&self.folder)?.flatten().filter(|entry| is_ours(&entry.file_name()));
        let mut entries: Vec<_> = entries.filter_map(|entry| Some((entry.metadata().ok()?, entry.path()))).collect();
        entries.sort_by_key(|(metadata, _)| metadata.modified().ok());
        let blocks = |metadata: &Metadata| metadata.len().div_ceil(BLOCK_SIZE);
        let mut used = entries.iter().map(|(metadata, _)| blocks(metadata)).sum();
        for (metadata, path) in &entries {
            if used > most_blocks {
                _ = fs::remove_file(path);
                used -= blocks(metadata);
            }
        }
        Ok(used)
    }
}

impl Cache for ObjectCache {
    fn load(&self, key: Digest) -> Option<Vec<u8>> {
        let mut file = File::open(self.path(key)).ok()?;
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).ok()?;
        let (object, checksum) = bytes.split_last_chunk()?;
        if *checksum != self.checksum(key, object) {
            return None;
        }
        _ = file.set_modified(SystemTime::now());
        bytes.truncate(object.len());
        Some(bytes)
    }

    fn store(&self, key: Digest, object: &[u8]) {
        _ = self.try_store(key, object);
    }
}

/// Whether a file is an entry, or was to become one. No other is ever removed.
fn is_ours(name: &OsStr) -> bool {
    let name = name.to_string_lossy();
    let is_key = name.len() == 2 * size_of::<Digest>() && name.bytes().all(|byte| byte.is_ascii_hexdigit());
    is_key || name.starts_with(TEMPORARY_FILE_PREFIX)
}

/// Stands for the running executable, which has LLVM inside it, and would take longer to read than a small build does.
fn this_compiler() -> Option<Digest> {
    // The first is right even if the file has been replaced since it started.
    let file = fs::metadata("/proc/self/exe").or_else(|_| fs::metadata(env::current_exe()?)).ok()?;
    Some(Digest::of((env!("CARGO_PKG_VERSION"), file.ino(), file.len(), file.mtime(), file.mtime_nsec())))
}
