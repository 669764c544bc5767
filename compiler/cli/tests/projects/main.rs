//! Projects from end to end. Every repository is a local one that its test makes.

mod commands;
mod documentation;
mod editor;
mod fetching;
mod formats;
mod imports;
#[path = "../support/mod.rs"]
mod support;
mod tutorial;

use std::fs;

use support::{Sandbox, assert_has};

/// Keeps the user's settings away from `git`, and gives it an author.
const GIT_SETTINGS: &str = "export GIT_CONFIG_GLOBAL=$PWD/gitconfig GIT_CONFIG_NOSYSTEM=1 \
     GIT_AUTHOR_NAME=test GIT_AUTHOR_EMAIL=test@localhost GIT_COMMITTER_NAME=test GIT_COMMITTER_EMAIL=test@localhost";

impl Sandbox {
    /// Writes the manifest of the package in the folder `name`.
    fn package(&self, name: &str, dependencies: &str) -> &Self {
        let own = name.rsplit('/').next().unwrap();
        let manifest = format!("[package]\nname = \"{own}\"\n\n[dependencies]\n{dependencies}\n");
        self.write(&format!("{name}/sparrow.toml"), manifest)
    }

    /// Makes the program of `app` print `value`.
    fn printing(&self, imports: &str, value: &str) -> &Self {
        self.write("app/src/main.spr", format!("import {imports}\n\nfun sprMain\n    cout << ({value})\n"))
    }

    fn inside(&self, folder: &str, script: &str) -> support::Outcome {
        self.shell(&format!("{GIT_SETTINGS}; cd '{folder}'\n{script}"))
    }

    /// Commits all that `folder` holds, and puts `tag` there. Gives the commit.
    fn release(&self, folder: &str, tag: &str) -> String {
        let script = format!("git init -q -b main; git add -A; git commit -qm {tag}; git tag -f {tag} >&2");
        self.inside(folder, &format!("{script}; git rev-parse HEAD")).success().trim().to_owned()
    }

    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("cannot read {name}: {error}"))
    }
}
