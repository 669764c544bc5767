//! Calls that fail only because they would change something that cannot change.

use sparrow_hir::*;
use sparrow_sema::Checker;
use sparrow_sema::ask::{self, Terms};
use sparrow_syntax::ast::VariableKeyword;
use sparrow_syntax::{Diagnostic, Node, NodeId, Span, sym};

use crate::captures::with_shared_capture;
use crate::surroundings::{deserves_advice, enclosing_nodes, how_to_write};

/// The error for the first of `arguments` whose being const, or a mere value, alone keeps `resolves` false.
pub(crate) fn const_argument(
    cx: &mut Checker,
    code: &'static str,
    span: Span,
    arguments: &[ExprId],
    resolves: impl Fn(&mut Checker, &[ExprId]) -> bool,
) -> Option<Diagnostic> {
    if !deserves_advice(cx, span) {
        return None;
    }
    let index = (0..arguments.len()).find(|&index| {
        let Expr { ty, span, .. } = *cx.expr(arguments[index]);
        let object = if ty.is_reference() { ty.followed() } else { ty };
        let retry = |cx: &mut Checker| {
            let mut changed = arguments.to_vec();
            changed[index] = ask::any_value(cx, ty.base().mutable(), span);
            resolves(cx, &changed).then_some(())
        };
        let is_ct = cx.expr(arguments[index]).is_constant && !cx.in_ct();
        (is_ct || matches!(object.category(), Category::Const | Category::Plain)) && cx.try_out(retry).is_some()
    })?;
    let Expr { span: argument, ty, is_constant, .. } = *cx.expr(arguments[index]);
    let is_implied = span.contains(argument) || argument.contains(span);
    let changer = if is_implied { "this".to_owned() } else { format!("`{}`", cx.quote(span)) };
    let nature = match ty.is_place() || ty.is_reference() {
        true if is_constant && !cx.in_ct() => "a compile-time variable, in run-time code",
        true => "const",
        false if is_constant => "a compile-time value",
        false => "a value with no address",
    };
    let message = format!("{changer} would change `{}`, which is {nature}", cx.quote(argument));
    let diagnostic = Diagnostic::error(code, span, message).label(argument, cx.describe(ty));
    Some(match root_variable(cx, argument) {
        Some(decl) => with_const_origin(cx, diagnostic, decl, argument),
        None => diagnostic,
    })
}

/// Says what makes `expr` const, if that is why it cannot be a `to`.
pub(crate) fn with_reason_for_const(cx: &mut Checker, diagnostic: Diagnostic, expr: ExprId, to: Type) -> Diagnostic {
    let Expr { ty, span, .. } = *cx.expr(expr);
    let is_reason = ty.category() == Category::Const && ty.base() == to.base() && deserves_advice(cx, span);
    match is_reason.then(|| root_variable(cx, span)).flatten() {
        Some(decl) => with_const_origin(cx, diagnostic, decl, span),
        None => diagnostic,
    }
}

/// The `a` of `a.b(i).c`, or `this` for a bare field.
fn root_variable(cx: &mut Checker, span: Span) -> Option<DeclId> {
    let mut node = *enclosing_nodes(cx, span).first()?;
    while let Node::Member { base: inner, .. }
    | Node::Call { callee: inner, .. }
    | Node::Parenthesised(inner)
    | Node::Brackets { base: Some(inner), .. } = cx.ast.node(node)
    {
        node = inner;
    }
    [cx.ast.symbol(node)?, sym::THIS].into_iter().find_map(|name| match ask::lookup(cx, name) {
        Decls::One(decl) if !matches!(cx.decls[decl].kind, DeclKind::Function(_)) => Some(decl),
        _ => None,
    })
}

fn with_const_origin(cx: &mut Checker, diagnostic: Diagnostic, decl: DeclId, used: Span) -> Diagnostic {
    let Decl { name, span, kind, .. } = cx.decls[decl];
    if let DeclKind::Capture(Capture { is_shared: false, .. }) = kind {
        let diagnostic = diagnostic.note(format!("the lambda holds a const copy of `{name}`"));
        return with_shared_capture(cx, diagnostic, name.as_str(), used);
    }
    // It may be a field that is const, in an object that is not.
    let value = cx.try_out(|cx| Some(ask::value_of_declaration(cx, decl, span)));
    let is_const = value.is_some_and(|value| cx.ty(value).category() == Category::Const);
    let &[_, binding, owner, ..] = &enclosing_nodes(cx, span)[..] else { return diagnostic };
    let (Node::Binding { ty: Some(ty), .. }, true) = (cx.ast.node(binding), is_const) else { return diagnostic };
    let (written, bare) = (cx.span(ty), without_const(cx, ty));
    let mutable = |cx: &Checker| {
        let touches_colon = cx.sources.text(Span { start: written.start - 1, ..written }).starts_with(':');
        (written, format!("{}!{}", if touches_colon { " " } else { "" }, cx.sources.text(bare)))
    };
    match cx.ast.node(owner) {
        Node::Parameters(_) => {
            let why = if bare == written { "a parameter of this type is const" } else { "declared const here" };
            let changes = [mutable(cx)];
            let advice = how_to_write(cx, cx.span(binding), &changes);
            diagnostic.label(span, why).fix(format!("to change the caller's object, {advice}"), changes)
        }
        Node::Variable { keyword: VariableKeyword::Let, .. } if bare == written => {
            let start = cx.span(owner).start;
            let keyword = Span::new(span.file, start, start + "let".len() as u32);
            diagnostic
                .label(span, "`let` with a type makes this const")
                .fix(format!("declare `{name}` with `var`"), [(keyword, "var".to_owned())])
        }
        _ => diagnostic
            .label(span, "declared const here")
            .guess("remove the `const`", [(Span { start: bare.end, ..written }, String::new())]),
    }
}

/// The place of the `T` in `T const`, or of all of any other type.
fn without_const(hir: &Program, ty: NodeId) -> Span {
    let postfix = Terms::of(&hir.ast, ty).filter(|terms| terms.infix_count() == 0);
    match postfix.filter(|&terms| hir.sources.text(hir.span(terms.operator(&hir.ast, 0))) == "const") {
        Some(terms) => hir.span(terms.operand(&hir.ast, 0)),
        None => hir.span(ty),
    }
}
