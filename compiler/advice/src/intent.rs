//! Sequences that have a type, but may not group as they were meant to.

use sparrow_hir::*;
use sparrow_sema::Checker;
use sparrow_sema::ask::{Difference, OtherGrouping, Step, Terms};
use sparrow_syntax::{Diagnostic, Node, Span};

use crate::grouping::{extent, show_steps};
use crate::imports::import_path_of;
use crate::regrouping::parentheses_between;
use crate::surroundings::{Change, LONGEST_SHOWN, enclosing_nodes, how_to_write, insertion, line_at_top, parentheses};

pub(crate) fn other_grouping(cx: &mut Checker, grouping: OtherGrouping) -> Diagnostic {
    let OtherGrouping { terms, used, other, differences } = grouping;
    let Difference { index, here, elsewhere, is_missing, is_disputed } = differences[0];
    let (whole, operator) = (cx.span(terms.node), cx.span(terms.operator(&cx.ast, index)));
    let name = cx.quote(operator);
    let mut warning = if is_disputed {
        Diagnostic::warning("disputed-grouping", whole, format!("two imports disagree about how `{name}` groups"))
    } else if is_missing {
        let is_level = elsewhere.is_some_and(|it| cx.decls[it].name.as_str().starts_with("oper_precedence_"));
        let message = match is_level {
            true => format!("`{name}` is found beside its operand's type, but its precedence is not imported"),
            false => format!("the function for `{name}` is found, but how it groups is not imported"),
        };
        Diagnostic::warning("unimported-precedence", operator, message)
    } else {
        let message = format!("an import makes `{name}` group otherwise than where its function is declared");
        Diagnostic::warning("foreign-grouping", operator, message)
    };
    let source = |hir: &Program, setting: Option<DeclId>, absent: Option<DeclId>| match (setting, absent) {
        (Some(it), _) => format!(" by `{}` at {}", hir.decls[it].name, hir.sources.place(hir.decls[it].span)),
        (None, Some(it)) => format!(" without `{}`", hir.decls[it].name),
        (None, None) => String::new(),
    };
    let (shown, other_shown) = (show_steps(cx, terms, used), show_steps(cx, terms, other));
    warning = warning
        .note(format!("it groups as `{shown}`{}", source(cx, here, elsewhere)))
        .note(format!("it would group as `{other_shown}`{}", source(cx, elsewhere, here)));
    if let Some(change) = elsewhere.filter(|_| is_missing).and_then(|setting| marked_import(cx, setting)) {
        warning = warning.fix("to bring its settings, mark the import `[operators]`", [change]);
    } else if let Some(line) = missing_import(cx, differences)
        && let Some(change) = line_at_top(cx, whole.file, &line)
    {
        warning = warning.fix(format!("add `{line}`"), [change]);
    }
    if whole.end - whole.start > LONGEST_SHOWN {
        return warning.help("add parentheses, or declare how the operator groups in this file");
    }
    for (purpose, from, to) in [("for the other grouping", used, other), ("to keep this grouping", other, used)] {
        let changes = parentheses_between(cx, terms, from, to);
        if !changes.is_empty() {
            warning = warning.fix(format!("{purpose}, {}", how_to_write(cx, whole, &changes)), changes);
        }
    }
    warning
}

/// What marks `[operators]` the one import, without modifiers, by which this file names the module of `setting`.
fn marked_import(cx: &mut Checker, setting: DeclId) -> Option<Change> {
    let path = import_path_of(cx, setting)?;
    let module = cx.scopes[cx.scope()].module;
    let is_named = |it: &&Import| cx.scopes[it.scope].module == module && cx.sources.text(it.span) == path;
    let import = cx.imports.values().iter().find(is_named)?;
    let around = enclosing_nodes(cx, import.span);
    let position =
        around.iter().position(|&node| matches!(cx.ast.node(node), Node::Import(items) if items.len() == 1))?;
    let statement = cx.span(around[position]);
    let is_plain = !matches!(cx.ast.node(*around.get(position + 1)?), Node::Modified { .. });
    is_plain.then(|| insertion(statement.file, statement.start, "[operators] "))
}

/// The import that brings the settings, if they are all missing here.
fn missing_import(cx: &mut Checker, differences: &[Difference]) -> Option<String> {
    let mut modules: Vec<(String, Vec<&str>)> = Vec::new();
    let mut seen = Vec::new();
    for difference in differences {
        let setting = difference.elsewhere.filter(|_| difference.is_missing)?;
        if seen.contains(&setting) {
            continue;
        }
        seen.push(setting);
        let (path, name) = (import_path_of(cx, setting)?, cx.decls[setting].name.as_str());
        match modules.iter_mut().find(|module| module.0 == path) {
            Some(module) => module.1.push(name),
            None => modules.push((path, vec![name])),
        }
    }
    let items: Vec<String> = modules.iter().map(|(path, names)| format!("{path}({})", names.join(", "))).collect();
    Some(format!("import {}", items.join(", ")))
}

/// For `-x ** 2`, where the operand at `index` has the sign.
pub(crate) fn signed_base(hir: &Program, terms: Terms, steps: &[Step], index: usize) -> Option<Diagnostic> {
    let signed = terms.operand(&hir.ast, index);
    let Node::Prefix { operand, .. } = hir.ast.node(signed) else { return None };
    let (first, last) = extent(steps, index);
    let (signed, power) = (hir.span(signed), hir.span(operand).to(hir.span(terms.operand(&hir.ast, last))));
    let (whole, name) = (signed.to(power), hir.quote(hir.span(terms.operator(&hir.ast, index))));
    let with_fix = |warning: Diagnostic, (purpose, around): (&str, Span)| {
        let changes = parentheses(around);
        warning.fix(format!("{purpose}, {}", how_to_write(hir, whole, &changes)), changes)
    };
    let warning = Diagnostic::warning("signed-base", whole, format!("the `-` is applied before the `{name}`"))
        .note("unlike in mathematics, a sign binds tighter than a power, unless `oper_prefix_-` says otherwise");
    let fixes = [("to negate the power", power), ("to keep this grouping", signed)];
    (first == index).then(|| fixes.into_iter().fold(warning, with_fix))
}
