//! The expressions of a project that other versions of its dependencies group differently.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use sparrow_ide::query::{self, Grouping};
use sparrow_project::Project;
use sparrow_sema::Options;

use crate::frontend::SourceArgs;
use crate::loader::DiskLoader;

pub fn describe(files: &[PathBuf], before: &Project, after: &Project, sources: &SourceArgs) -> String {
    let (mut text, mut count) = (String::new(), 0);
    for file in files {
        let old: HashMap<_, _> =
            groupings(file, before, sources).into_iter().map(|it| (it.range.clone(), it)).collect();
        for new in groupings(file, after, sources) {
            let Some(old) = old.get(&new.range) else { continue };
            let fate = match (&old.refusal, &new.refusal) {
                (None, Some(refusal)) => format!("is now refused:\n    {refusal}"),
                (None, None) if old.outline != new.outline => format!("now groups as\n    {}", new.text),
                _ => continue,
            };
            text += &format!("\n{}: this expression grouped as\n    {}\nand {fate}\n", new.place, old.text);
            count += 1;
        }
    }
    text + &match count {
        0 => "no expression groups differently\n".to_owned(),
        1 => "\n1 expression groups differently\n".to_owned(),
        _ => format!("\n{count} expressions group differently\n"),
    }
}

fn groupings(file: &Path, project: &Project, sources: &SourceArgs) -> Vec<Grouping> {
    let options = Options { packages: project.packages.clone(), defers_fixes: true, ..sources.options(true) };
    let mut compilation = sparrow_advice::compilation(DiskLoader { is_silent: true, ..sources.loader() }, options);
    compilation.check_in_part(file, None).map_or_else(Vec::new, |root| query::groupings(&mut compilation, root))
}
