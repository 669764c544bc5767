//! `sparrow.lock`

use std::collections::BTreeSet;
use std::fmt;
use std::path::Path;

use sparrow_syntax::Diagnostic;
use toml_edit::Value;

use crate::document::{Entry, Reader, Table};
use crate::repository::hash_problem;
use crate::{Repository, Result, name_problem};

/// Raised whenever an earlier compiler would misread what is written. Every earlier version stays readable.
const VERSION: i64 = 1;

/// The lengths of a SHA-1 and of a SHA-256 hash.
const HASH_LENGTHS: [usize; 2] = [40, 64];

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Lock {
    pub pins: BTreeSet<Pin>,
}

/// The commit that a manifest's request was found to mean.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pin {
    pub name: String,
    pub repository: Repository,
    pub commit: String,
}

impl Lock {
    /// A file that does not exist pins nothing.
    pub(crate) fn read(reader: &mut Reader, path: &Path) -> Result<Self> {
        let damaged = |error: Box<Diagnostic>| {
            Box::new(error.help("restore the file from version control, or delete it to have everything pinned anew"))
        };
        let Some(file) = reader.read(path, "bad-lock").map_err(damaged)? else { return Ok(Self::default()) };
        let entry = file.top().require("version", "the lock file").map_err(damaged)?;
        match entry.integer().map_err(damaged)? {
            VERSION => Self::read_pins(file.top()).map_err(damaged),
            newer if newer > VERSION => {
                let message = format!("the lock file has version {newer}, and this `sparrow` knows up to {VERSION}");
                Err(entry.refuse(message).help("use a newer `sparrow`").into())
            }
            other => Err(damaged(entry.refuse(format!("no lock file has version {other}")).into())),
        }
    }

    fn read_pins(top: Table) -> Result<Self> {
        let mut lock = Self::default();
        for table in top.with_keys(&["version", "package"])?.get("package").map_or(Ok(Vec::new()), Entry::tables)? {
            let owner = "this package";
            let table = table.with_keys(&["name", "git", "tag", "branch", "rev", "commit"])?;
            let name = table.require("name", owner)?.checked_string(name_problem)?.to_owned();
            let repository = Repository::read(table, owner)?;
            let is_short = |hash: &str| (!HASH_LENGTHS.contains(&hash.len())).then(|| "this hash is not whole".into());
            let entry = table.require("commit", owner)?;
            let commit = entry.checked_string(|hash| hash_problem(hash).or(is_short(hash)))?.to_ascii_lowercase();
            if lock.pin(&name, &repository).is_some_and(|earlier| earlier.commit != commit) {
                return Err(entry.refuse(format!("`{name}` is pinned to two commits")).into());
            }
            lock.pins.insert(Pin { name, repository, commit });
        }
        Ok(lock)
    }

    /// The pin for just this request. One that was made before the manifest changed does not count.
    pub fn pin(&self, name: &str, repository: &Repository) -> Option<&Pin> {
        self.pins.iter().find(|pin| pin.name == name && pin.repository == *repository)
    }

    pub fn named(&self, name: &str) -> Option<&Pin> {
        self.pins.iter().find(|pin| pin.name == name)
    }
}

/// The text of the file.
impl fmt::Display for Lock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "# Written by sparrow. Keep it in version control; `sparrow update` moves the pins.")?;
        writeln!(f, "version = {VERSION}")?;
        for Pin { name, repository: Repository { url, revision }, commit } in &self.pins {
            writeln!(f, "\n[[package]]")?;
            let entries = [Some(("name", &**name)), Some(("git", url)), revision.entry(), Some(("commit", commit))];
            entries.into_iter().flatten().try_for_each(|(key, value)| writeln!(f, "{key} = {}", Value::from(value)))?;
        }
        Ok(())
    }
}
