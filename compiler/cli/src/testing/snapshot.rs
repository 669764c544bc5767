//! Syntax trees that are stored beside their source.

use sparrow_syntax::decode;

use super::expectation::{difference, shortened};
use super::regrouping::regroupings;
use super::{Session, Verdict};

/// Raised whenever the same tree comes to be printed differently.
const FORMAT: u32 = 1;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tree {
    Flat,
    Folded,
}

impl Tree {
    pub const ALL: [Self; 2] = [Self::Flat, Self::Folded];

    pub fn extension(self) -> &'static str {
        if self == Self::Flat { "flat" } else { "folded" }
    }

    pub fn description(self) -> &'static str {
        if self == Self::Flat { "flat tree" } else { "folded tree" }
    }
}

impl Session<'_> {
    pub(super) fn snapshot(&self, tree: Tree) -> Result<Verdict, String> {
        // A checkout may have changed the line ends.
        let stored = decode(self.expectation(tree.extension())?).text;
        let heading = format!("// sparrow {}, format ", tree.description());
        let (first_line, expected) = stored.split_once('\n').unwrap_or((&stored, ""));
        let format = first_line.strip_prefix(&heading).and_then(|number| number.trim().parse::<u32>().ok());
        if let Some(newer) = format.filter(|&format| format > FORMAT) {
            return Err(format!(
                "{} has format {newer}, and this `sparrow` knows formats up to {FORMAT}; use a newer one",
                self.beside(tree.extension()).display()
            ));
        }
        let actual = self.print_tree(tree)?;
        let change = match format {
            Some(FORMAT) if expected == actual => return Ok(Verdict::Passed),
            Some(FORMAT) if tree == Tree::Folded => {
                let source = decode(self.expectation("spr").unwrap_or_default()).text;
                shortened(&regroupings(expected, &actual, &source))
                    + &difference(expected.as_bytes(), actual.as_bytes())
            }
            Some(FORMAT) => difference(expected.as_bytes(), actual.as_bytes()),
            _ if stored.is_empty() => "the snapshot is empty\n".to_owned(),
            _ => format!("the snapshot does not start with `{heading}{FORMAT}`\n"),
        };
        self.mismatch(tree.extension(), format!("{heading}{FORMAT}\n{actual}").as_bytes(), change)
    }

    fn print_tree(&self, tree: Tree) -> Result<String, String> {
        let mut command = self.compiler("parse");
        command.args((tree == Tree::Folded).then_some("--resolved")).args(self.directives.source_flags());
        let parsed = self.run_compiler(&mut command)?;
        match parsed.status.success() {
            true => Ok(String::from_utf8_lossy(&parsed.output).into_owned()),
            false => Err(format!("it has no {}:\n{}", tree.description(), parsed.errors)),
        }
    }
}
