//! Where a git dependency comes from. No value of these types can be taken for an option or a command by `git`.

use std::fmt;

use crate::Result;
use crate::document::Table;

/// The others run programs of their own, as `ext::` does.
const SCHEMES: [&str; 5] = ["file", "git", "http", "https", "ssh"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Repository {
    /// A URL, or a path from the project's folder.
    pub url: String,
    pub revision: Revision,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Revision {
    Tag(String),
    Branch(String),
    /// A commit's hash or the start of it, in lower case.
    Commit(String),
    DefaultBranch,
}

impl Repository {
    /// The value of `GIT_ALLOW_PROTOCOL` that holds redirections to the same rule as a manifest.
    pub fn allowed_protocols() -> String {
        SCHEMES.join(":")
    }

    /// From the keys that a manifest's dependency and a lock's package have in common.
    pub(crate) fn read(table: Table, owner: &str) -> Result<Self> {
        let url = table.require("git", owner)?.checked_string(url_problem)?.to_owned();
        let mut given = table.entries().filter(|entry| Revision::KEYS.contains(&entry.key));
        let revision = match (given.next(), given.next()) {
            (None, _) => Revision::DefaultBranch,
            (Some(first), Some(second)) => {
                let message = format!("{owner} has both a `{}` and a `{}`", first.key, second.key);
                return Err(second.refuse(message).help("keep one of them").into());
            }
            (Some(it), _) if it.key == "tag" => Revision::Tag(it.checked_string(reference_problem)?.to_owned()),
            (Some(it), _) if it.key == "branch" => Revision::Branch(it.checked_string(reference_problem)?.to_owned()),
            (Some(it), _) => Revision::Commit(it.checked_string(hash_problem)?.to_ascii_lowercase()),
        };
        Ok(Self { url, revision })
    }

    /// As `git` sees it, a colon before any slash makes an address.
    pub(crate) fn is_relative_path(&self) -> bool {
        let first = self.url.split('/').next().unwrap_or_default();
        !first.is_empty() && !first.contains(':')
    }
}

impl Revision {
    pub(crate) const KEYS: [&str; 3] = ["tag", "branch", "rev"];

    /// Its key and its value in a manifest.
    pub(crate) fn entry(&self) -> Option<(&'static str, &str)> {
        match self {
            Self::Tag(name) => Some(("tag", name)),
            Self::Branch(name) => Some(("branch", name)),
            Self::Commit(hash) => Some(("rev", hash)),
            Self::DefaultBranch => None,
        }
    }
}

impl fmt::Display for Revision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.entry() {
            Some((key, value)) => write!(f, "{key} `{value}`"),
            None => f.write_str("default branch"),
        }
    }
}

impl fmt::Display for Repository {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of `{}`", self.revision, self.url)
    }
}

fn url_problem(url: &str) -> Option<String> {
    let (scheme, address) = url.split_once("://").map_or((None, url), |(scheme, rest)| (Some(scheme), rest));
    let authority = address.split('/').next().unwrap_or_default();
    let reason = match scheme {
        _ if address.is_empty() => "it is empty".to_owned(),
        _ if url.contains(char::is_control) => "it has a control character".to_owned(),
        _ if authority.split('@').any(|part| part.starts_with('-')) => "it would be taken for an option".to_owned(),
        Some(scheme) if !SCHEMES.contains(&scheme) => format!("its scheme is none of {}", SCHEMES.join(", ")),
        None if authority.split('[').next().is_some_and(|it| it.contains("::")) => "it names a program".to_owned(),
        _ => return None,
    };
    Some(format!("`{}` is not the URL of a repository: {reason}", url.escape_debug()))
}

/// Git's own rules for a name, without which it could be read as a range or a search.
fn reference_problem(name: &str) -> Option<String> {
    let is_wrong = name.starts_with('-')
        || name.split('/').any(|part| part.is_empty() || part.starts_with('.'))
        || name.contains(|it: char| it.is_control() || " ~^:?*[\\".contains(it))
        || ["..", "@{"].iter().any(|it| name.contains(it));
    is_wrong.then(|| format!("`{}` cannot be the name of a tag or a branch", name.escape_debug()))
}

pub(crate) fn hash_problem(hash: &str) -> Option<String> {
    let is_hash = (4..=64).contains(&hash.len()) && hash.bytes().all(|byte| byte.is_ascii_hexdigit());
    (!is_hash).then(|| format!("`{}` is not the hash of a commit", hash.escape_debug()))
}
