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

#[derive(Clone, Copy)]
struct Setting {
    level: Level,
    is_from_manifest: bool,
}

#[derive(Clone, Default)]
pub struct Levels(BTreeMap<&'static str, Setting>);

impl Levels {
    pub fn set(&mut self, code: &'static str, level: Level) {
        self.0.insert(code, Setting { level, is_from_manifest: false });
    }

    /// These levels, and a manifest's for the codes that these say nothing of.
    pub fn over(&self, manifest: &Self) -> Self {
        let kept = manifest.0.iter().filter(|(code, _)| self.of(code).is_none());
        let kept = kept.map(|(&code, &setting)| (code, Setting { is_from_manifest: true, ..setting }));
        Self(kept.chain(self.0.clone()).collect())
    }

    pub fn of(&self, code: &str) -> Option<Level> {
        self.setting_for(code).map(|(_, setting)| setting.level)
    }

    fn setting_for(&self, code: &str) -> Option<(&&'static str, &Setting)> {
        self.0.get_key_value(code).or_else(|| self.0.get_key_value(ALL_WARNINGS))
    }

    /// The flags that say the same to another `sparrow`, which reads the manifest for itself.
    pub fn flags(&self) -> impl Iterator<Item = String> {
        let given = self.0.iter().filter(|(_, setting)| !setting.is_from_manifest);
        given.map(|(code, setting)| format!("--{}={code}", setting.level.name()))
    }

    /// `diagnostic` as it is to be shown, if at all.
    pub fn apply(&self, diagnostic: &Diagnostic) -> Option<Diagnostic> {
        match self.setting_for(diagnostic.code).filter(|_| diagnostic.severity == Severity::Warning) {
            None => Some(diagnostic.clone()),
            Some((_, Setting { level: Level::Allow, .. })) => None,
            Some((code, Setting { level: Level::Deny, is_from_manifest })) => {
                let cause = match is_from_manifest {
                    true => format!("`deny = [\"{code}\"]` in `sparrow.toml`"),
                    false => format!("`--deny {code}`"),
                };
                let error = Diagnostic { severity: Severity::Error, ..diagnostic.clone() };
                Some(error.note(format!("{cause} makes this warning an error")))
            }
        }
    }
}
