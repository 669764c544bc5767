//! Renaming. The edits are tried out first, and refused if the program would then mean something else.

use std::collections::BTreeMap;
use std::path::Path;

use lsp_types::{Position, Range, TextEdit};
use serde_json::{Value, json};
use sparrow_syntax::{Ast, FileId, Node, is_bracket_pair, is_operator_char, is_symbols, parse_expression};

use super::references::{Occurrence, Subject, Survey};
use crate::lsp::analysis::Analysis;
use crate::lsp::workspace::Workspace;
use crate::query::stem_of;

/// These are used where they are not written, and something else may silently take their place.
const IMPLICIT: [&str; 9] = ["ctor", "ctorFromCt", "dtor", "this", "sprMain", "=", "==", "()", "."];

pub fn prepare(analysis: &mut Analysis, position: Position) -> Result<Option<Range>, String> {
    let Some(subject) = Subject::at(analysis, position, false) else { return Ok(None) };
    check_renamable(&analysis.workspace, &subject)?;
    Ok(Some(subject.survey.occurrences[&subject.place].location.range))
}

pub fn rename(analysis: &mut Analysis, (position, name): (Position, String)) -> Result<Value, String> {
    let subject = Subject::at(analysis, position, true).ok_or("there is no declared name here")?;
    let (workspace, survey, name) = (&analysis.workspace, &subject.survey, name.trim());
    check_renamable(workspace, &subject)?;
    if !is_name(name, analysis.file) {
        return Err(format!("`{name}` is not a plain name or an operator"));
    }
    let mut by_file: BTreeMap<&Path, Vec<&Occurrence>> = BTreeMap::new();
    for place in survey.joined(&subject.place) {
        by_file.entry(&place.0).or_default().push(&survey.occurrences[place]);
    }
    let (mut trial, mut changes) = (workspace.clone(), Vec::new());
    for (key, mut occurrences) in by_file {
        let file = &survey.files[key];
        let (mut text, mut edits) = (file.text.clone(), Vec::new());
        occurrences.sort_by_key(|it| std::cmp::Reverse(it.span.start));
        for occurrence in occurrences {
            edits.push(respell(&mut text, occurrence, name));
        }
        edits.reverse();
        changes.push((&file.uri, workspace.document(&file.uri).map(|it| it.version), edits));
        trial.put(file.uri.clone(), 0, text);
    }
    check_same_meaning(&subject, &Survey::new(&trial, &subject.mains, name), name)?;
    Ok(if workspace.client.takes_versioned_edits {
        let change =
            |(uri, version, edits)| json!({ "textDocument": { "uri": uri, "version": version }, "edits": edits });
        json!({ "documentChanges": changes.into_iter().map(change).collect::<Vec<_>>() })
    } else {
        json!({ "changes": changes.into_iter().map(|it| (it.0.as_str(), it.2)).collect::<BTreeMap<_, _>>() })
    })
}

fn is_name(text: &str, file: FileId) -> bool {
    let mut ast = Ast::default();
    let parsed = parse_expression(&mut ast, file, text);
    let is_word =
        parsed.diagnostics.is_empty() && matches!(ast.node(parsed.root), Node::Identifier(it) if it.as_str() == text);
    (is_word || is_symbols(text)) && stem_of(text) == text && !IMPLICIT.contains(&text)
}

fn check_renamable(workspace: &Workspace, Subject { stem, place, survey, .. }: &Subject) -> Result<(), String> {
    if IMPLICIT.contains(&stem.as_str()) || is_bracket_pair(stem) {
        return Err(format!("`{stem}` has a meaning to the compiler, so it cannot be renamed"));
    }
    if survey.has_syntax_errors {
        return Err("a file that may use this name has syntax errors".to_owned());
    }
    for declaration in survey.joined(place).into_iter().flat_map(|it| &survey.occurrences[it].declarations) {
        let file = &declaration.0;
        if workspace.library.holds(file) {
            return Err(format!("`{stem}` also stands for a declaration of the library, which cannot be renamed"));
        } else if !workspace.may_edit(file, &place.0) {
            return Err(format!("`{stem}` is declared outside the workspace, in {}", file.display()));
        } else if !survey.occurrences.contains_key(declaration) {
            return Err(format!("a macro declares `{stem}` or one of its settings, in {}", file.display()));
        }
    }
    Ok(())
}

/// Puts `name` in the place of `occurrence`, with the backticks and the spaces that it needs there.
fn respell(text: &mut String, occurrence: &Occurrence, name: &str) -> TextEdit {
    let (mut start, mut end) = (occurrence.span.start as usize, occurrence.span.end as usize);
    let (mut range, mut new) = (occurrence.location.range, name.to_owned());
    let (was_symbols, has_ticks) =
        (is_symbols(&text[start..end]), text[..start].ends_with('`') && text[end..].starts_with('`'));
    if was_symbols != is_symbols(name) {
        if occurrence.is_ticked && has_ticks {
            (start, end) = (start - 1, end + 1);
            range.start.character -= 1;
            range.end.character += 1;
        } else if occurrence.is_ticked && was_symbols {
            new = format!("`{name}`");
        }
        let is_word = new == name && was_symbols;
        let joins = |it: char| if is_word { it.is_alphanumeric() || it == '_' } else { is_operator_char(it) };
        let is_form = ["pre_", "post_"].iter().any(|it| text[..start].ends_with(it)) || is_setting(&text[..start]);
        if !is_form && text[..start].ends_with(joins) {
            new.insert(0, ' ');
        }
        if text[end..].starts_with(joins) {
            new.push(' ');
        }
    }
    text.replace_range(start..end, &new);
    TextEdit::new(range, new)
}

fn is_setting(before: &str) -> bool {
    before.rsplit(|it: char| !it.is_alphanumeric() && it != '_').next().is_some_and(|word| word.starts_with("oper_"))
}

fn check_same_meaning(subject: &Subject, after: &Survey, name: &str) -> Result<(), String> {
    let before = &subject.survey;
    let at = |file: &Path, line: u32| format!("{}:{line}", file.display());
    for (key, file) in before.files.iter().filter(|_| !after.has_syntax_errors) {
        let Some(other) = after.files.get(key) else { continue };
        if let Some((node, _)) = file.shape.iter().zip(&other.shape).find(|(old, new)| old != new) {
            return Err(format!("with `{name}`, the expression at {} would group differently", at(key, node.1)));
        }
    }
    let (old, new) = (before.joined(&subject.place), after.joined(&subject.place));
    let changed = old.symmetric_difference(&new).filter(|_| !after.has_syntax_errors);
    if let Some((place, it)) = { changed }.find_map(|&place| Some((place, after.occurrences.get(place)?))) {
        return Err(format!(
            "this would clash with the `{name}` at {}",
            at(&place.0, it.location.range.start.line + 1)
        ));
    }
    if let Some(((file, line, _), message)) = after.errors.iter().find(|it| !before.errors.contains_key(it.0)) {
        return Err(format!("with `{name}`, there would be an error at {}: {message}", at(file, *line)));
    }
    let is_kept = |&place: &&_| {
        after.occurrences.get(place).is_some_and(|it| it.declarations == before.occurrences[place].declarations)
    };
    match old.into_iter().find(|place| !is_kept(place)) {
        Some(place) => {
            let line = before.occurrences[place].location.range.start.line + 1;
            Err(format!("this would clash with another `{name}`, which is found at {}", at(&place.0, line)))
        }
        None => Ok(()),
    }
}
