//! What was meant is clear, but Sparrow spells it differently.

use sparrow_hir::*;
use sparrow_sema::Checker;
use sparrow_sema::ask::{self, Form, OperatorCall, Terms};
use sparrow_syntax::{Diagnostic, Node, NodeId, Span, Symbol, is_operator_char, keyword_meant_by};

use crate::foreign::{braces_around_body, foreign_line};
use crate::sections::with_section_advice;
use crate::surroundings::{enclosing_nodes, first_line_of, how_to_write, insertion, lines_of};
use crate::wording::nearest;

/// What follows `oper_` in the names that declare how an operator groups.
const PROPERTIES: [&str; 9] =
    ["precedence", "prefix", "postfix", "assoc", "nonassoc", "chained", "typed", "family", "second"];

/// `class Point` and its like parse, but as something else. They are syntax errors in all but name, and like those
/// they stand alone: whatever else was found is likely to be their echo.
/// Gives whether there were any.
pub(crate) fn report_misread_syntax(cx: &mut Checker, diagnostics: &mut Vec<Diagnostic>) -> bool {
    const MOST_ERRORS_EXAMINED: usize = 100;
    let mut mistakes = Vec::new();
    for error in diagnostics.iter_mut().filter(|it| it.is_error()).take(MOST_ERRORS_EXAMINED) {
        let Some(span) = error.span().filter(|&span| !cx.sources.is_library(span)) else { continue };
        let misread = (!cx.has_syntax_errors()).then(|| misread_syntax(cx, span)).flatten();
        mistakes.extend(misread.or_else(|| foreign_line(cx, span)));
        if !cx.has_syntax_errors() {
            *error = with_section_advice(cx, error.clone(), span);
        }
        if let Some(changes) = braces_around_body(cx, span) {
            *error = error.clone().guess("this is read as part of the condition; put the body in braces", changes);
        }
    }
    mistakes.dedup();
    let line = |diagnostic: &Diagnostic| diagnostic.span().map(|it| first_line_of(cx, it));
    let wrong_lines: Vec<_> =
        diagnostics.iter().filter(|it| it.is_error()).take(MOST_ERRORS_EXAMINED).map(line).collect();
    // On a line that is misread, the `=` is not the mistake.
    diagnostics.retain(|it| it.code != "stray-equals" || !wrong_lines.contains(&line(it)));
    let has_any = !mistakes.is_empty();
    if has_any {
        diagnostics.retain(|it| cx.has_syntax_errors() && mistakes.iter().all(|mistake| line(mistake) != line(it)));
        diagnostics.extend(mistakes);
        diagnostics.sort_by_key(|it| it.span().map(|span| (span.file, span.start)));
    }
    has_any
}

fn misread_syntax(hir: &Program, span: Span) -> Option<Diagnostic> {
    let path = enclosing_nodes(hir, span);
    let keyword = keyword_meant_by(hir.sources.text(span))?;
    let terms = Terms::of(&hir.ast, *path.get(1)?).filter(|&terms| terms.operand(&hir.ast, 0) == path[0])?;
    let name = hir.span(terms.operator(&hir.ast, 0));
    let rest = hir.sources.text(Span { start: name.end, ..lines_of(hir, name) }).trim_start();
    let is_declaration = match keyword {
        "let" => rest.starts_with('='),
        _ => path.iter().all(|&node| !matches!(hir.ast.node(node), Node::Function { .. })),
    };
    (is_declaration && !hir.sources.text(name).starts_with(is_operator_char)).then(|| {
        let message = format!("`{}` is not a keyword in Sparrow", hir.sources.text(span));
        Diagnostic::error("foreign-keyword", span, message)
            .fix(format!("write `{keyword}`"), [(span, keyword.to_owned())])
    })
}

/// Proposes each way to read an unknown run of symbols as two operators.
pub(crate) fn with_split_symbols(hir: &Program, diagnostic: Diagnostic, call: &OperatorCall) -> Diagnostic {
    const LONGEST_SPLIT: usize = 5;
    let (name, focus) = (call.name.as_str(), call.site.focus);
    let replaced = match (call.form, &call.operand_spans[..]) {
        _ if !name.chars().all(is_operator_char) || name.chars().count() > LONGEST_SPLIT => return diagnostic,
        (Form::Infix, &[left, right]) => Span::new(focus.file, left.end, right.start),
        (Form::Prefix, _) => focus,
        _ => return diagnostic,
    };
    // A comment or a line break between the operands stays.
    let replaced = if hir.sources.text(replaced).trim_matches(' ') == name { replaced } else { focus };
    let space = if call.form == Form::Infix { " " } else { "" };
    name.char_indices().skip(1).fold(diagnostic, |diagnostic, (index, _)| {
        let changes = [(replaced, format!("{space}{} {}", &name[..index], &name[index..]))];
        let advice = how_to_write(hir, call.site.whole, &changes);
        diagnostic.guess(format!("the symbols `{name}` form one operator; {advice}"), changes)
    })
}

/// For an infix operator that became postfix or prefix, because its line ends or starts there.
pub(crate) fn with_continued_line(hir: &Program, diagnostic: Diagnostic, call: &OperatorCall) -> Diagnostic {
    let (focus, line) = (call.site.focus, lines_of(hir, call.site.focus));
    let is_first = line.start > 0 && hir.sources.text(Span { end: focus.start, ..line }).trim().is_empty();
    let (title, end) = match call.form {
        Form::Postfix if ends_line(hir, focus) => {
            (format!(r"the statement ends with its line; to continue it, write `{} \`", call.name), focus.end)
        }
        Form::Prefix if is_first => (r"to continue the line above, end it with `\`".to_owned(), line.start - 1),
        _ => return diagnostic,
    };
    diagnostic.guess(title, [insertion(focus.file, end, r" \")])
}

fn ends_line(hir: &Program, span: Span) -> bool {
    let rest = hir.sources.text(Span { start: span.end, ..lines_of(hir, span) }).trim_start();
    rest.is_empty() || rest.starts_with("//")
}

/// A sign may also follow its number, so a sum that is broken after its `+` or `-` compiles, to something else.
pub(crate) fn trailing_sign(hir: &Program, operator: NodeId, sequence: NodeId) -> Option<Diagnostic> {
    let focus = hir.span(operator);
    let name = hir.ast.symbol(operator).filter(|_| ends_line(hir, focus))?;
    let message = format!("this `{name}` is a postfix sign, because the statement ends with its line");
    let operand = hir.quote(Span { end: focus.start, ..hir.span(sequence) });
    let warning = Diagnostic::warning("trailing-sign", focus, message).note(format!("it means `{name}({operand})`"));
    Some(
        warning
            .fix(format!(r"to continue on the next line, write `{name} \`"), [insertion(focus.file, focus.end, r" \")]),
    )
}

/// The error for a function's name that stands alone where a call with no arguments fails.
pub(crate) fn bare_function(hir: &Program, diagnostic: Diagnostic, name: Symbol, span: Span) -> Diagnostic {
    let path = enclosing_nodes(hir, span);
    let mut path = path.iter().skip_while(|&&node| match hir.ast.node(node) {
        Node::Identifier(_) | Node::Member { .. } => hir.span(node).end == span.end,
        _ => false,
    });
    match path.next().map(|&parent| hir.ast.node(parent)) {
        Some(Node::Call { callee, .. }) if hir.span(callee).contains(span) => diagnostic,
        Some(Node::Block(_)) | None => diagnostic,
        _ if !hir.sources.text(span).ends_with(name.as_str()) => diagnostic,
        _ => {
            let before = hir.sources.text(Span { start: 0, end: span.start, ..span });
            let backslash = if before.ends_with(is_operator_char) { r" \" } else { r"\" };
            let title = format!(r"to pass the function itself, write `\{}`", hir.quote(span));
            diagnostic
                .here("a function's name alone calls it")
                .guess(title, [insertion(span.file, span.start, backslash)])
        }
    }
}

/// For a `using` that is nearly the name of an operator's precedence or the like, and so has no effect.
pub(crate) fn misspelt_setting(cx: &mut Checker, name: Symbol, span: Span) -> Option<Diagnostic> {
    let meant = setting_meant_by(cx, name.as_str())?;
    let warning = Diagnostic::warning("misspelt-setting", span, format!("`{name}` has no effect on any operator"));
    Some(warning.fix(format!("did you mean `{meant}`?"), [(span, meant)]))
}

fn setting_meant_by(cx: &mut Checker, name: &str) -> Option<String> {
    let &[head, property, operator] = &name.splitn(3, '_').collect::<Vec<_>>()[..] else { return None };
    if !matches!(head, "oper" | "operator") && nearest(head, ["oper"]).is_none() {
        return None;
    }
    let is_cut = |known: &&str| property.starts_with(known) || property.len() >= 4 && known.starts_with(property);
    let property = PROPERTIES.into_iter().find(is_cut).or_else(|| nearest(property, PROPERTIES))?;
    let operator = operator_meant_by(cx, operator).unwrap_or(operator);
    Some(format!("oper_{property}_{operator}")).filter(|meant| meant != name)
}

/// The function in scope that `name` nearly names, if nothing anywhere has that name.
fn operator_meant_by(cx: &mut Checker, name: &str) -> Option<&'static str> {
    let symbol = Symbol::new(name);
    if !name.starts_with(char::is_alphabetic) || ask::lookup(cx, symbol) != Decls::None {
        return None;
    }
    let scopes: Vec<ScopeId> = cx.scope_chain(cx.scope()).collect();
    let own = scopes.iter().flat_map(|&scope| cx.scopes[scope].names.entries());
    let functions = own.filter(|entry| matches!(cx.decls[entry.1].kind, DeclKind::Function(_)));
    let near = nearest(name, functions.map(|entry| entry.0.as_str()).chain(["default"]))?;
    (name != "default" && cx.decls.values().iter().all(|decl| decl.name != symbol)).then_some(near)
}
