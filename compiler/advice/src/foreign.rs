//! Habits from other languages. The library lists their words, since most stand for names of its own.

use sparrow_hir::*;
use sparrow_sema::Checker;
use sparrow_sema::ask::{self, OperatorCall};
use sparrow_syntax::ast::Literal;
use sparrow_syntax::{Diagnostic, Node, Span, Symbol};

use crate::surroundings::{Change, deserves_advice, first_line_of, insertion, line_at_top, lines_of};

const SPELLINGS: &str = "std/internal/compiler/spellings.spr";

/// The texts of the `using`s called `KIND_WORD`.
fn listed_texts(cx: &mut Checker, kind: &str, word: &str) -> Vec<String> {
    let Some(module) = ask::load_library_module(cx, SPELLINGS) else { return Vec::new() };
    let decls = cx.scopes[cx.modules[module].scope].names.get(Symbol::new(&format!("{kind}_{word}")));
    let text = |decl: DeclId| match cx.decls[decl].kind {
        DeclKind::Using(using) if let Node::Literal(Literal::String(text)) = cx.ast.node(cx.usings[using].value) => {
            Some(String::from_utf8_lossy(cx.ast.text(text)).into_owned())
        }
        _ => None,
    };
    decls.into_iter().filter_map(text).collect()
}

/// Whether `word` is known to be another language's, so that no likeness to a name of ours means anything.
pub(crate) fn is_foreign_word(cx: &mut Checker, word: &str) -> bool {
    ["spelling", "advice"].into_iter().any(|kind| !listed_texts(cx, kind, word).is_empty())
}

/// Proposes Sparrow's spellings of `name`, which is written at `span`.
pub(crate) fn with_own_spellings(cx: &mut Checker, mut diagnostic: Diagnostic, name: Symbol, span: Span) -> Diagnostic {
    diagnostic.help.extend(listed_texts(cx, "advice", name.as_str()));
    for spelling in listed_texts(cx, "spelling", name.as_str()) {
        let (word, module) = spelling.split_once(" from ").map_or((&*spelling, None), |it| (it.0, Some(it.1)));
        let is_same = word == name.as_str();
        let module = module.filter(|_| is_same || !knows_name(cx, Symbol::new(word), span));
        let import = module.and_then(|module| line_at_top(cx, span.file, &format!("import {module}")));
        let title = match module {
            Some(module) if is_same => format!("the library has another `{word}`; add `import {module}`"),
            Some(module) => format!("did you mean `{word}`, with `import {module}`?"),
            None => format!("did you mean `{word}`?"),
        };
        let respelling = (!is_same).then(|| (span, word.to_owned()));
        diagnostic = diagnostic.guess(title, import.into_iter().chain(respelling));
    }
    diagnostic
}

/// Adds what the library says of the operator of `call` on integers or on floats, whether or not any edit cures it.
pub(crate) fn with_advice_for_numbers(cx: &mut Checker, mut diagnostic: Diagnostic, call: &OperatorCall) -> Diagnostic {
    let (Some(&first), Some(&last)) = (call.operands.first(), call.operands.last()) else { return diagnostic };
    // In `cout << a >> 1`, what was meant as the left operand has gone to another operator.
    let is_written =
        |terms: ask::Terms| terms.nodes(&cx.ast).iter().any(|&it| Some(&cx.span(it)) == call.operand_spans.first());
    let terms = call.sequence.and_then(|sequence| ask::Terms::of(&cx.ast, sequence));
    let is_taken = diagnostic.fixes.is_empty() && terms.is_some_and(|terms| !is_written(terms));
    let scalar =
        cx.number_scalar(cx.ty(first).base()).or_else(|| cx.number_scalar(cx.ty(last).base()).filter(|_| is_taken));
    // A comparison may have taken the right operand, as in `a & 1 == 0`.
    let is_arithmetic = cx.scalar_of(cx.ty(last).base()).is_some();
    if let Some(scalar) = scalar.filter(|_| is_arithmetic && deserves_advice(cx, call.site.focus)) {
        let name = ask::operator_names(cx, call.name).assigned.unwrap_or(call.name);
        let kind = if scalar.is_float() { "floats" } else { "integers" };
        diagnostic.notes.extend(listed_texts(cx, kind, name.as_str()));
    }
    diagnostic
}

fn knows_name(cx: &mut Checker, name: Symbol, span: Span) -> bool {
    let prefixed = ask::operator_names(cx, name).prefix;
    [name, prefixed].into_iter().any(|name| ask::lookup_operator_name(cx, name, span) != Decls::None)
}

/// For an unknown name in `p->name`, `P::name` or `name = 1`.
pub(crate) fn with_foreign_use(cx: &mut Checker, diagnostic: Diagnostic, name: Symbol, span: Span) -> Diagnostic {
    let line = lines_of(cx, span);
    let before = cx.sources.text(Span { end: span.start, ..line });
    if before.ends_with("->") || before.ends_with("::") {
        let symbols = Span { start: span.start - 2, end: span.start, ..span };
        return diagnostic.guess("a member follows a `.`", [(symbols, ".".to_owned())]);
    }
    let is_assigned = cx.sources.text(Span { start: span.end, ..line }).starts_with(" = ");
    if !is_assigned || !before.trim().is_empty() || cx.scopes[cx.scope()].kind != ScopeKind::Block {
        return diagnostic;
    }
    // Its later uses are the same mistake.
    ask::declare_unusable(cx, name, span);
    diagnostic.guess(format!("to declare it, write `var {name}`"), [insertion(span.file, span.start, "var ")])
}

/// The error for a line that has one at `span`, if the whole line is in another language's form.
pub(crate) fn foreign_line(cx: &mut Checker, span: Span) -> Option<Diagnostic> {
    let line = first_line_of(cx, span);
    let text = cx.sources.text(line).trim().to_owned();
    let start = line.end - cx.sources.text(line).trim_start().len() as u32;
    let first = |length: usize| Span::new(line.file, start, start + length as u32);
    let error = |length, message: &str| Diagnostic::error("foreign-syntax", first(length), message);
    let respelt = |from: &str, to: &str, message: &str| {
        error(from.len(), message).fix(format!("write `{to}`"), [(first(from.len()), to.to_owned())])
    };
    let words: Vec<&str> = text.split(' ').collect();
    Some(match words[..] {
        _ if text.starts_with("#include") => {
            error("#include".len(), "Sparrow has no preprocessor").help("import a module, as in `import std.vector`")
        }
        ["#", ..] => respelt("#", "//", "`#` starts no comment"),
        [word @ ("elif" | "elsif" | "elseif"), _, ..] => {
            respelt(word, "else if", &format!("`{word}` is not a keyword in Sparrow"))
        }
        ["let", "mut", name, ..] if is_name(name.trim_end_matches(':')) => {
            respelt("let mut", "var", "a variable that changes is declared with `var`")
        }
        ["from", module, "import", ref names @ ..] => {
            respelt(&text, &format!("import {module}({})", names.join(" ")), "an import starts with `import`")
        }
        ["for", ..] if text.starts_with("for (") && text.matches(';').count() >= 2 => {
            error("for".len(), "`for` walks a range, and has no three-part form")
                .help("write `for i = 0..n`, or `while i < n ; i++`")
        }
        ["fun", name, ..]
            if name.strip_prefix("operator").is_some_and(|it| it.starts_with(sparrow_syntax::is_operator_char)) =>
        {
            error("fun operator".len(), "an operator's function is named by its symbols alone")
                .fix("remove the word `operator`", [(first("fun operator".len()), "fun ".to_owned())])
        }
        [ty, name, "=", ..] if is_name(name) => {
            let own = type_meant_by(cx, ty)?;
            respelt(&format!("{ty} {name}"), &format!("var {name}: {own}"), "a variable's type follows its name")
        }
        _ => return None,
    })
}

fn type_meant_by(cx: &mut Checker, word: &str) -> Option<String> {
    let spelling = listed_texts(cx, "spelling", word).into_iter().next().unwrap_or(word.to_owned());
    let name = Symbol::new(spelling.split(' ').next()?);
    cx.datatypes.values().iter().any(|datatype| datatype.name == name).then(|| name.to_string())
}

/// For `if (a > 0) a = 5`, whose body is read as part of its condition: the braces that part them.
pub(crate) fn braces_around_body(hir: &Program, span: Span) -> Option<[Change; 2]> {
    let line = first_line_of(hir, span);
    let text = hir.sources.text(line).split("//").next()?.trim_end();
    let statement = text.trim_start().trim_start_matches("else ");
    let head = ["if (", "while ("].into_iter().find(|head| statement.starts_with(head))?;
    let (opening, mut depth) = (text.len() - statement.len() + head.len(), 1);
    let closing = text[opening..].find(|next| {
        depth += i32::from(next == '(') - i32::from(next == ')');
        depth == 0
    })?;
    let body = text[opening + closing + 1..].trim_start();
    let [start, end] = [text.len() - body.len(), text.len()].map(|offset| line.start + offset as u32);
    body.starts_with(char::is_alphabetic).then(|| [insertion(line.file, start, "{ "), insertion(line.file, end, " }")])
}

fn is_name(word: &str) -> bool {
    word.starts_with(char::is_alphabetic) && word.chars().all(|next| next.is_alphanumeric() || next == '_')
}
