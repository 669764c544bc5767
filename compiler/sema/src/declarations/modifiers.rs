//! Reading `[a, b(c)]`, and what each modifier may stand on.

use sparrow_hir::*;
use sparrow_syntax::ast::Literal;
use sparrow_syntax::{ALLOW, Diagnostic, Node, NodeId, NodeList, Span, Symbol};

use crate::errors::Finding;
use crate::{Checker, operators};

const FUNCTION: u8 = 1;
const CTOR: u8 = 2;
const DTOR: u8 = 4;
const DATATYPE: u8 = 8;
const OTHER_DECLARATION: u8 = 16;
const IMPORT: u8 = 32;
const CONTROL: u8 = 64;
const ANY_FUNCTION: u8 = FUNCTION | CTOR | DTOR;
const DECLARATION: u8 = ANY_FUNCTION | DATATYPE | OTHER_DECLARATION;

/// Each flag, in order, with its name, what it may stand on, and how to say that.
const TABLE: [(Flag, &str, u8, &str); 47] = [
    (Flag::Public, "public", DECLARATION | IMPORT, "declarations and imports"),
    (Flag::Protected, "protected", DECLARATION | IMPORT, "declarations and imports"),
    (Flag::Private, "private", DECLARATION | IMPORT, "declarations and imports"),
    (Flag::Ct, "ct", DECLARATION | CONTROL, "declarations, `if`, `while` and `for`"),
    (Flag::Rt, "rt", DECLARATION, "declarations"),
    (Flag::AutoCt, "autoCt", ANY_FUNCTION, "functions"),
    (Flag::CtGeneric, "ctGeneric", ANY_FUNCTION, "functions"),
    (Flag::Macro, "macro", FUNCTION, "functions"),
    (Flag::Convert, "convert", DATATYPE | CTOR, "datatypes and constructors"),
    (Flag::InitCtor, "initCtor", DATATYPE, "datatypes"),
    (Flag::NoDefault, "noDefault", DATATYPE | CTOR | DTOR, "datatypes, constructors and destructors"),
    (Flag::Bitcopiable, "bitcopiable", DATATYPE, "datatypes"),
    (Flag::AutoBitcopiable, "autoBitcopiable", DATATYPE, "datatypes"),
    (Flag::Native, "native", ANY_FUNCTION | DATATYPE, "functions and datatypes"),
    (Flag::NoInline, "noInline", ANY_FUNCTION, "functions"),
    (Flag::Override, "override", FUNCTION, "functions"),
    (Flag::Reflective, "reflective", FUNCTION, "functions"),
    (Flag::Explicit, "explicit", FUNCTION, "functions"),
    (Flag::Precedence, "precedence", FUNCTION, "functions"),
    (Flag::Test, "test", FUNCTION, "functions"),
    (Flag::Refusal, "refusal", ANY_FUNCTION, "functions"),
    (Flag::BlameCaller, "blameCaller", ANY_FUNCTION, "functions"),
    (Flag::Owner, "owner", DATATYPE, "datatypes"),
    (Flag::View, "view", ANY_FUNCTION | DATATYPE, "functions and datatypes"),
    (Flag::Stores, "stores", ANY_FUNCTION, "functions"),
    (Flag::Grows, "grows", ANY_FUNCTION, "functions"),
    (Flag::Shrinks, "shrinks", ANY_FUNCTION, "functions"),
    (Flag::Removes, "removes", ANY_FUNCTION, "functions"),
    (Flag::Clears, "clears", ANY_FUNCTION, "functions"),
    (Flag::Reserves, "reserves", ANY_FUNCTION, "functions"),
    (Flag::Disturbs, "disturbs", ANY_FUNCTION, "functions"),
    (Flag::Allocates, "allocates", ANY_FUNCTION, "functions"),
    (Flag::Frees, "frees", ANY_FUNCTION, "functions"),
    (Flag::Untracked, "untracked", ANY_FUNCTION | DATATYPE, "functions and datatypes"),
    (Flag::Moves, "moves", DATATYPE, "datatypes"),
    (Flag::Derives, "derives", FUNCTION, "functions"),
    (Flag::Operators, "operators", IMPORT, "imports"),
    (Flag::Choice, "choice", DATATYPE, "datatypes"),
    (Flag::MustUse, "mustUse", DATATYPE, "datatypes"),
    (Flag::Intrinsic, "intrinsic", ANY_FUNCTION, "functions"),
    (Flag::Inline, "inline", ANY_FUNCTION, "functions"),
    (Flag::Cold, "cold", ANY_FUNCTION, "functions"),
    (Flag::NoReturn, "noReturn", FUNCTION, "functions"),
    (Flag::Forwards, "forwards", ANY_FUNCTION, "functions"),
    (Flag::Unaliased, "unaliased", DATATYPE, "datatypes"),
    (Flag::Confined, "confined", FUNCTION, "functions"),
    (Flag::ShowsRoom, "showsRoom", FUNCTION, "functions"),
];

/// The flags from this one on are the library's alone, and so free to change.
const FIRST_LIBRARY_FLAG: usize = Flag::Intrinsic as usize;

/// `outer` with the modifiers in `list` added.
pub fn read_modifiers(cx: &mut Checker, list: NodeList, outer: Modifiers) -> Modifiers {
    cx.nodes(list).into_iter().fold(outer, |modifiers, node| add_modifier(cx, node, modifiers).unwrap_or(modifiers))
}

fn add_modifier(cx: &mut Checker, node: NodeId, modifiers: Modifiers) -> Option<Modifiers> {
    let span = cx.span(node);
    let (name, arguments) = match cx.ast.node(node) {
        Node::Error => return None,
        Node::Call { callee, arguments } => (cx.ast.symbol(callee), cx.nodes(arguments)),
        _ => (cx.ast.symbol(node), Default::default()),
    };
    let name = name.map_or("", Symbol::as_str);
    // It says nothing of the statement, and is read from the syntax tree once the warnings are known.
    if name == ALLOW {
        if arguments.is_empty() {
            cx.fail("bad-modifier", span, |_| "`allow` takes the codes of warnings, in quotes".to_owned());
        }
        arguments.into_iter().for_each(|code| _ = modifier_text(cx, code));
        return None;
    }
    let is_library = cx.sources.is_library(span) || cx.options().warns_in_library;
    let known = if is_library { &TABLE[..] } else { &TABLE[..FIRST_LIBRARY_FLAG] };
    let Some(&(flag, ..)) = known.iter().find(|row| row.1 == name) else {
        let known: Vec<&str> = known.iter().map(|row| row.1).chain([ALLOW]).collect();
        cx.report_as(Finding::UnknownModifier { span, known: &known });
        return None;
    };
    let mut modifiers = modifiers.with(flag);
    match (flag, &arguments[..]) {
        (Flag::Native, &[text]) => modifiers.native = Some(modifier_text(cx, text)?),
        (Flag::Refusal, &[text]) => modifiers.refusal = Some(modifier_text(cx, text)?),
        (Flag::Removes, &[text]) => modifiers.removes = Some(modifier_text(cx, text)?),
        (Flag::Derives, &[text]) => {
            let pattern = modifier_text(cx, text)?;
            modifiers.derives = Some(operators::valid_pattern(cx, pattern, cx.span(text))?);
        }
        (Flag::Intrinsic, &[text]) => {
            let name = modifier_text(cx, text)?;
            modifiers.intrinsic = Intrinsic::named(name.as_str());
            if modifiers.intrinsic.is_none() {
                cx.fail("bad-modifier", span, |_| format!("the compiler has no intrinsic `{name}`"));
            }
        }
        (Flag::Precedence, &[level]) => modifiers.precedence = Some(level),
        (Flag::Native | Flag::Refusal | Flag::Intrinsic | Flag::Precedence | Flag::Derives, _) => {
            cx.fail("bad-modifier", span, |_| format!("`{name}` takes one argument"));
            return None;
        }
        (_, [_, ..]) => _ = cx.fail("bad-modifier", span, |_| format!("`{name}` takes no arguments")),
        (Flag::Public, _) => modifiers.access = Some(Access::Public),
        (Flag::Protected, _) => modifiers.access = Some(Access::Protected),
        (Flag::Private, _) => modifiers.access = Some(Access::Private),
        (Flag::Ct, _) => modifiers = modifiers.without(Flag::Rt),
        (Flag::Rt, _) => modifiers = modifiers.without(Flag::Ct),
        _ => {}
    }
    Some(modifiers)
}

fn modifier_text(cx: &mut Checker, node: NodeId) -> Option<Symbol> {
    if let Node::Literal(Literal::String(text)) = cx.ast.node(node)
        && let Ok(text) = std::str::from_utf8(cx.ast.text(text))
        && !text.is_empty()
        && !text.contains('\0')
    {
        return Some(Symbol::new(text));
    }
    cx.fail("bad-modifier", cx.span(node), |_| "expected some text in quotes".to_owned());
    None
}

/// Drops, and reports, each modifier that cannot stand on `target`.
pub fn fit_modifiers(cx: &mut Checker, mut modifiers: Modifiers, target: NodeId) -> Modifiers {
    if modifiers.is_empty() {
        return modifiers;
    }
    let (kind, span): (u8, Span) = match cx.ast.node(target) {
        Node::Function { name, .. } => match cx.ast.symbol(name) {
            Some(sparrow_syntax::sym::CTOR | sparrow_syntax::sym::CTOR_FROM_CT) => (CTOR, cx.span(name)),
            Some(sparrow_syntax::sym::DTOR) => (DTOR, cx.span(name)),
            _ => (FUNCTION, cx.span(name)),
        },
        Node::Datatype { name, .. } => (DATATYPE, cx.span(name)),
        Node::Package { name, .. } | Node::Concept { name, .. } | Node::Using { name, .. } => {
            (OTHER_DECLARATION, cx.span(name))
        }
        Node::Variable { .. } | Node::UsingPath { .. } => (OTHER_DECLARATION, cx.span(target)),
        Node::Import(_) => (IMPORT, cx.span(target)),
        Node::If { condition: head, .. } | Node::While { condition: head, .. } | Node::For { name: head, .. } => {
            (CONTROL, cx.span(head))
        }
        Node::Match { subject, .. } => (0, cx.span(subject)),
        Node::Error => return modifiers,
        _ => (0, cx.span(target)),
    };
    for (flag, name, allowed, subjects) in TABLE {
        if modifiers.has(flag) && allowed & kind == 0 {
            modifiers = modifiers.without(flag);
            let written = cx.declaring.modifier_list.filter(|list| list.file == span.file && list.end <= span.start);
            cx.report(|_| {
                let message = format!("`[{name}]` applies only to {subjects}");
                match written {
                    Some(list) => Diagnostic::error("misplaced-modifier", list, message).label(span, "applied to this"),
                    None => Diagnostic::error("misplaced-modifier", span, message),
                }
            });
        }
    }
    modifiers
}
