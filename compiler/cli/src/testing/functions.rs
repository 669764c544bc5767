//! `[test]` functions. A file's are built into one program, which is started once for each.

use std::convert::Infallible;
use std::path::Path;

use sparrow_sema::{Compilation, TEST_VARIABLE};
use sparrow_syntax::{Ast, FileId, Node, parse_file};

use super::expectation::{shortened, visible};
use super::{Report, Session, Verdict, for_each_in_order};
use crate::output::{self, Access};

/// Whether `text` has a `[test]` modifier. A syntax error must not make a file's tests vanish in silence.
pub(super) fn are_declared_in(text: &str) -> bool {
    let mut ast = Ast::default();
    let parsed = parse_file(&mut ast, FileId::from_index(0), text);
    let mut pending = vec![parsed.root];
    while let Some(node) = pending.pop() {
        if let Node::Modified { modifiers, .. } = ast.node(node)
            && ast.list(modifiers).iter().any(|&it| ast.symbol(it).is_some_and(|name| name.as_str() == "test"))
        {
            return true;
        }
        ast.for_each_child(node, |child| pending.push(child));
    }
    parsed.has_errors() && text.contains("[test]")
}

/// Makes `compilation` a program of tests, and writes a line to `path` for each: its line number and its name.
pub fn write_list(compilation: &mut Compilation, path: &Path) -> crate::Result<()> {
    let tests = compilation.start_at_tests().into_iter();
    let lines =
        tests.map(|(name, span)| format!("{} {name}\n", compilation.sources().file(span.file).line(span.start)));
    output::write(path, lines.collect::<String>().as_bytes(), Access::Data)
}

impl Session<'_> {
    pub(super) fn functions(&self) -> Result<Vec<Report>, String> {
        let list = self.scratch.path().join("tests");
        self.build_successfully(&["--checks".into(), "--test-list".into(), list.clone().into()])?;
        let list = std::fs::read_to_string(list).map_err(|error| format!("cannot read the list of tests: {error}"))?;
        let tests = list.lines().filter_map(|line| line.split_once(' ')).enumerate();
        let mut tests: Vec<_> = tests.map(|(index, (line, name))| (index, line, self.test.name(name))).collect();
        tests.retain(|(.., name)| name.contains(&self.runner.filter));
        let run = |(index, line, name): &(usize, &str, String)| {
            let verdict = self.function(&index.to_string()).map_or_else(
                |problem| Verdict::Failed(format!("the test is at {}:{line}\n{problem}", self.test.path.display())),
                |()| Verdict::Passed,
            );
            Report { name: name.clone(), verdict }
        };
        let mut reports = Vec::new();
        let Ok(()) = for_each_in_order(&tests, self.runner.jobs(), run, |report| {
            reports.push(report);
            Ok::<_, Infallible>(())
        });
        Ok(reports)
    }

    fn function(&self, index: &str) -> Result<(), String> {
        let ran = self.run_program(index, &[(TEST_VARIABLE, index)], None)?;
        if ran.status.success() {
            return Ok(());
        }
        Err(format!("it {}\n{}{}", ran.ending(), shortened(&visible(&ran.output)), shortened(&ran.errors)))
    }
}
