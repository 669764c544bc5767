//! Gets a commit's files with the system's `git`, which runs no hook, filter or submodule on the way.

use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{fs, io};

use signal_hook::low_level::signal_name;
use sparrow_project::{Repository, Revision};

use crate::cleanup::Supervised;

/// They are set while one of git's hooks runs, and would turn these commands on the user's own repository.
const REPOSITORY_VARIABLES: [&str; 9] = [
    "GIT_DIR",
    "GIT_COMMON_DIR",
    "GIT_WORK_TREE",
    "GIT_INDEX_FILE",
    "GIT_OBJECT_DIRECTORY",
    "GIT_ALTERNATE_OBJECT_DIRECTORIES",
    "GIT_QUARANTINE_PATH",
    "GIT_SHALLOW_FILE",
    "GIT_NAMESPACE",
];

const SETTINGS: [&str; 4] =
    ["core.hooksPath=/dev/null", "core.fsmonitor=false", "core.sparseCheckout=false", "maintenance.auto=false"];

/// Outranks the repository's own attributes, so that files are written just as they were committed.
const ATTRIBUTES: &str = "* -filter -text -ident -working-tree-encoding\n";

const MOST_NAMES_SHOWN: &str = "--count=10";

pub struct Problem {
    pub reason: String,
    pub note: Option<String>,
    pub help: Option<&'static str>,
}

/// A temporary copy of a repository.
pub struct Mirror<'a> {
    url: &'a str,
    /// What a relative `url` starts from.
    base: &'a Path,
    folder: PathBuf,
}

impl<'a> Mirror<'a> {
    /// `base` and `scratch` are absolute.
    pub fn new(url: &'a str, base: &'a Path, scratch: &Path) -> Result<Self, Problem> {
        let mirror = Self { url, base, folder: scratch.join("git") };
        let flags = ["clone", "--quiet", "--bare", "--no-local", "--template=", "--", url];
        run(git(base).args(flags).arg(&mirror.folder))?
            .map_err(|said| failed(format!("git cannot read `{url}`"), said))?;
        Ok(mirror)
    }

    pub fn find(&self, revision: &Revision) -> Result<String, Problem> {
        let (found, kind) = match revision {
            Revision::Tag(tag) => (self.commit(&format!("refs/tags/{tag}"))?, Some("tags")),
            Revision::Branch(branch) => (self.commit(&format!("refs/heads/{branch}"))?, Some("heads")),
            Revision::Commit(hash) => (self.commit_with_hash(hash)?, None),
            Revision::DefaultBranch => (self.commit("HEAD")?, Some("heads")),
        };
        found.ok_or_else(|| Problem {
            reason: format!("`{}` has no {revision}", self.url),
            note: kind.and_then(|kind| self.newest_names(kind)).map(|names| format!("it has {names}")),
            help: None,
        })
    }

    pub fn find_pinned(&self, commit: &str) -> Result<String, Problem> {
        self.commit_with_hash(commit)?.ok_or_else(|| Problem {
            reason: format!("`{}` has lost the pinned commit {commit}", self.url),
            note: None,
            help: Some("`sparrow update` pins what it has today"),
        })
    }

    /// `destination` is absolute, and does not exist yet.
    pub fn write_files(&self, commit: &str, destination: &Path) -> Result<(), Problem> {
        let unwritten = |said| failed("git cannot write its files".to_owned(), said);
        let info = self.folder.join("info");
        let prepared = [&info, destination].into_iter().try_for_each(fs::create_dir_all);
        prepared
            .and_then(|()| fs::write(info.join("attributes"), ATTRIBUTES))
            .map_err(|it| unwritten(it.to_string()))?;
        let flags = ["read-tree", "--reset", "-u", "--no-recurse-submodules", commit];
        run(self.git().arg("--work-tree").arg(destination).args(flags))?.map(drop).map_err(unwritten)
    }

    fn commit_with_hash(&self, hash: &str) -> Result<Option<String>, Problem> {
        // A clone lacks the commits that no branch or tag leads to any more.
        if self.commit(hash)?.is_none() {
            _ = run(self.git().args(["fetch", "--quiet", "--no-recurse-submodules", "--", self.url, hash]))?;
        }
        // A branch may be named like a hash.
        Ok(self.commit(hash)?.filter(|commit| commit.starts_with(hash)))
    }

    fn commit(&self, name: &str) -> Result<Option<String>, Problem> {
        Ok(run(self.git().args(["rev-parse", "--quiet", "--verify", &format!("{name}^{{commit}}")]))?.ok())
    }

    fn newest_names(&self, kind: &str) -> Option<String> {
        let flags = ["for-each-ref", MOST_NAMES_SHOWN, "--sort=-version:refname", "--format=`%(refname:strip=2)`"];
        let names = run(self.git().args(flags).arg(format!("refs/{kind}"))).ok()?.ok()?;
        (!names.is_empty()).then(|| names.replace('\n', ", "))
    }

    fn git(&self) -> Command {
        let mut command = git(self.base);
        command.arg("--git-dir").arg(&self.folder);
        command
    }
}

fn git(folder: &Path) -> Command {
    let mut command = Command::new("git");
    command.current_dir(folder).args(SETTINGS.iter().flat_map(|setting| ["-c", setting]));
    REPOSITORY_VARIABLES.iter().for_each(|variable| _ = command.env_remove(variable));
    // Whoever has set this wants no more than it names.
    if std::env::var_os("GIT_ALLOW_PROTOCOL").is_none() {
        command.env("GIT_ALLOW_PROTOCOL", Repository::allowed_protocols());
    }
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// Gives git's answer or its complaint, unless it could not start or was stopped.
fn run(command: &mut Command) -> Result<Result<String, String>, Problem> {
    let output = Supervised::spawn(command).and_then(|(_supervised, child)| child.wait_with_output());
    let output = output.map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => Problem { reason: "`git` is not installed".to_owned(), note: None, help: None },
        _ => failed("cannot run `git`".to_owned(), error.to_string()),
    })?;
    let text = |bytes| String::from_utf8_lossy(bytes).trim().to_owned();
    if let Some(signal) = output.status.signal() {
        let signal = signal_name(signal).unwrap_or("a signal");
        return Err(failed(format!("the fetch was interrupted, as git was killed by {signal}"), text(&output.stderr)));
    }
    Ok(if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) })
}

fn failed(reason: String, said: String) -> Problem {
    Problem { reason, note: Some(said).filter(|said| !said.is_empty()), help: None }
}
