//! What to declare or to name, so that an operator call has one meaning.

use sparrow_hir::*;
use sparrow_sema::Checker;
use sparrow_sema::ask::{self, Candidate, Form, OperatorCall, TraceStep};
use sparrow_syntax::{Diagnostic, Node, Span};

use crate::calls::operand_types;
use crate::imports::import_path_of;
use crate::surroundings::{enclosing_nodes, first_line_of, indentation_of, insertion, lines_of};

/// Adds the declaration that would give `call` a function, if its first operand's datatype is the program's own.
pub(crate) fn with_declaration(cx: &mut Checker, diagnostic: Diagnostic, call: &OperatorCall) -> Diagnostic {
    let names = ask::operator_names(cx, call.name);
    let declared = match call.form {
        Form::Prefix | Form::Brackets => names.prefix,
        Form::Index => names.postfix,
        Form::Infix | Form::Postfix => names.assigned.unwrap_or(call.name),
        Form::Ternary => return diagnostic,
    };
    let types: Vec<Type> = call.operands.iter().map(|&operand| cx.ty(operand).base()).collect();
    let parameters: Vec<String> =
        ('a'..='z').zip(&types).map(|(it, &ty)| format!("{it}: {}", writable(cx, ty))).collect();
    let header = format!("fun {declared}({})", parameters.join(", "));
    let is_own = |ty: &&Type| {
        let Datatype { node, home, .. } = cx.datatypes[ty.datatype()];
        node.is_some() && !cx.is_library_scope(home)
    };
    match types.first().filter(is_own) {
        Some(&ty) => {
            diagnostic.help(format!("to define it, declare `{header}` beside `{}`", cx.datatypes[ty.datatype()].name))
        }
        None if matches!(call.form, Form::Brackets | Form::Index) => {
            diagnostic.help(format!("to define it, declare `{header}`"))
        }
        None => diagnostic,
    }
}

/// A parameter type that takes a `ty`. No program can name a lambda's type, or another file's private one.
fn writable(cx: &Checker, ty: Type) -> String {
    match cx.datatypes[ty.datatype()].name {
        _ if can_be_written(cx, ty) => cx.describe(ty),
        generic if has_usable_name(cx, ty) => generic.to_string(),
        _ => cx.describe(cx.known.any_type),
    }
}

fn can_be_written(cx: &Checker, ty: Type) -> bool {
    let mut pending = vec![ty];
    for _ in 0..100 {
        let Some(ty) = pending.pop() else { return true };
        if !has_usable_name(cx, ty) {
            break;
        }
        let arguments = cx.datatypes[ty.datatype()].instance_of.iter().flat_map(|of| &of.1);
        pending.extend(arguments.filter_map(|&it| cx.evaluated_type(it)).filter(|it| it.concept().is_none()));
    }
    false
}

fn has_usable_name(cx: &Checker, ty: Type) -> bool {
    let Datatype { name, node, home, .. } = cx.datatypes[ty.datatype()];
    node.is_some() && (!name.as_str().starts_with('_') || cx.scopes[home].module == cx.scopes[cx.scope()].module)
}

/// Adds the ways to choose among the finalists of `step`, which tie for the operator at `span`.
pub(crate) fn with_choices(cx: &mut Checker, mut diagnostic: Diagnostic, step: &TraceStep, span: Span) -> Diagnostic {
    let template =
        |&index: &usize| if let Candidate::Template(it) = step.tried[index].candidate { Some(it) } else { None };
    let finalists: Vec<TemplateId> = step.finalists.iter().filter_map(template).collect();
    let line = first_line_of(cx, span);
    let statement =
        enclosing_nodes(cx, span).windows(2).find(|it| matches!(cx.ast.node(it[1]), Node::Block(_))).map(|it| it[0]);
    let above = statement.map_or(line, |statement| first_line_of(cx, cx.span(statement)));
    let indentation = indentation_of(cx, above).to_owned();
    for &finalist in &finalists {
        let scope = cx.templates[finalist].scope;
        if finalists.iter().filter(|&&other| cx.templates[other].scope == scope).count() == 1
            && let Some(naming) = naming_statement(cx, finalist)
        {
            let change = insertion(span.file, above.start, format!("{indentation}{naming}\n"));
            diagnostic = diagnostic.fix(format!("to choose one, add `{naming}` to this block"), [change]);
        }
    }
    let operands = operand_types(cx, &step.arguments);
    match diagnostic.fixes.is_empty() {
        true => diagnostic.help(format!("beside them, declare a `{}` that takes just {operands}", step.name)),
        false => diagnostic,
    }
}

/// The statement that gives a block the function `template` under its own name.
fn naming_statement(cx: &mut Checker, template: TemplateId) -> Option<String> {
    let Template { name, scope, .. } = cx.templates[template];
    let declared = |kind| cx.decls.iter().find(|(_, decl)| decl.kind == kind).map(|(id, _)| id);
    if let Some(package) = declared(DeclKind::Package(scope)) {
        // `using P.*` brings every name.
        return (name.as_str() != "*").then(|| format!("using {}.{name}", cx.decls[package].name));
    }
    let function =
        declared(DeclKind::Function(template)).filter(|_| cx.scopes[scope].module != cx.scopes[cx.scope()].module)?;
    Some(format!("import {}({name})", import_path_of(cx, function)?))
}

/// For `[precedence(n)]` on a function of one parameter.
pub(crate) fn ignored_precedence(hir: &Program, template: TemplateId) -> Option<Diagnostic> {
    let Template { name, modifiers, .. } = hir.templates[template];
    let level = hir.span(modifiers.precedence?);
    let warning =
        Diagnostic::warning("ignored-precedence", level, format!("this precedence has no effect on `{name}`"))
            .note("`[precedence]` is for one overload of an infix operator");
    let settings = match name.as_str() {
        text if let Some(operator) = text.strip_prefix("pre_") => vec![("prefix", operator)],
        text if let Some(operator) = text.strip_prefix("post_") => vec![("postfix", operator)],
        operator => vec![("prefix", operator), ("postfix", operator)],
    };
    let line = lines_of(hir, level);
    let indentation = indentation_of(hir, line);
    let list = format!("[precedence({})] ", hir.sources.text(level));
    let is_alone = hir.sources.text(line)[indentation.len()..].starts_with(&list);
    let start = line.start + indentation.len() as u32;
    let replaced = Span::new(line.file, start, start + if is_alone { list.len() as u32 } else { 0 });
    Some(settings.into_iter().fold(warning, |warning, (form, operator)| {
        let using = format!("using oper_{form}_{operator} = {}", hir.sources.text(level));
        let title = format!("to give {form} `{operator}` a level, write `{using}` instead");
        warning.fix(title, [(replaced, format!("{using}\n{indentation}"))])
    }))
}
