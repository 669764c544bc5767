//! What `using name = value` stands for.

use sparrow_hir::*;
use sparrow_syntax::Span;

use crate::{Checker, compile_time, expressions, reach, scopes};

pub fn using_meaning(cx: &mut Checker, using: UsingId, used: Span) -> Meaning {
    let meaning = cx.query(|it| &mut it.declarations.usings, using, |cx| find_using_meaning(cx, using));
    let meaning = meaning.unwrap_or_else(|| {
        cx.report_cycle::<()>("the `using`", cx.usings[using].name, cx.usings[using].span, used);
        Meaning::Value(cx.hir.error(used))
    });
    if matches!(meaning, Meaning::Value(value) if cx.is_error(value) || !cx.expr(value).is_constant) {
        reach::need_instances_around(cx, cx.usings[using].scope);
    }
    meaning
}

/// Whether the present work is part of finding out what `using` stands for.
pub fn awaits_using(cx: &mut Checker, using: UsingId) -> bool {
    cx.awaits(|it| &mut it.declarations.usings, using)
}

fn find_using_meaning(cx: &mut Checker, using: UsingId) -> Meaning {
    let Using { name, span, scope, value, is_marked_ct } = cx.usings[using];
    cx.within(scope, |cx| match cx.in_ct_if(is_marked_ct, |cx| expressions::meaning_of(cx, value)) {
        // Another name for a variable follows its changes, even at compile time.
        Meaning::Value(expr) if cx.expr(expr).is_constant || is_marked_ct => {
            match cx.ast.symbol(value).map(|name| scopes::lookup(cx, name)) {
                Some(decls @ Decls::One(_)) if cx.any_decl(decls, |kind| matches!(kind, DeclKind::Variable(_))) => {
                    Meaning::Decls(decls)
                }
                _ => Meaning::Value(compile_time::snapshot(cx, expr)),
            }
        }
        Meaning::Decls(decls) if names_unfinished_using(cx, decls) => {
            cx.report_cycle::<()>("the `using`", name, span, cx.span(value));
            Meaning::Value(cx.hir.error(span))
        }
        Meaning::Value(expr) => {
            compile_time::excuse_untaken_faults(cx, expr);
            Meaning::Value(expr)
        }
        meaning => meaning,
    })
}

fn names_unfinished_using(cx: &Checker, decls: Decls) -> bool {
    cx.any_decl(decls, |kind| matches!(kind, DeclKind::Using(using) if cx.parts.declarations.usings.is_open(&using)))
}
