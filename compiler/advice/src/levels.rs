//! Which warnings a build drops, and which it takes for errors.

use std::collections::BTreeMap;

use sparrow_syntax::{Diagnostic, Severity};

/// Stands for every code that has no level of its own.
pub const ALL_WARNINGS: &str = "warnings";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Level {
    Allow,
    Deny,
}

impl Level {
    /// The name of the flag that sets it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Allow => "allow",
            Self::Deny => "deny",
        }
    }
}

#[derive(Clone, Default)]
pub struct Levels(BTreeMap<&'static str, Level>);

impl Levels {
    pub fn set(&mut self, code: &'static str, level: Level) {
        self.0.insert(code, level);
    }

    pub fn of(&self, code: &str) -> Option<Level> {
        self.setting_for(code).map(|setting| *setting.1)
    }

    fn setting_for(&self, code: &str) -> Option<(&&'static str, &Level)> {
        self.0.get_key_value(code).or_else(|| self.0.get_key_value(ALL_WARNINGS))
    }

    /// The flags that say the same to another `sparrow`.
    pub fn flags(&self) -> impl Iterator<Item = String> {
        self.0.iter().map(|(code, level)| format!("--{}={code}", level.name()))
    }

    /// `diagnostic` as it is to be shown, if at all.
    pub fn apply(&self, diagnostic: &Diagnostic) -> Option<Diagnostic> {
        match self.setting_for(diagnostic.code).filter(|_| diagnostic.severity == Severity::Warning) {
            None => Some(diagnostic.clone()),
            Some((_, Level::Allow)) => None,
            Some((code, Level::Deny)) => {
                let error = Diagnostic { severity: Severity::Error, ..diagnostic.clone() };
                Some(error.note(format!("`--deny {code}` makes this warning an error")))
            }
        }
    }
}
