//! The parameters of a function or a generic, as written.

use std::rc::Rc;

use sparrow_hir::*;
use sparrow_syntax::{Diagnostic, Node, NodeId, Symbol, sym};

use crate::{Checker, compile_time, datatypes, declarations, expressions, reach};

/// `None` if they are wrong, which has then been reported.
#[inline]
pub fn parameters_of(cx: &mut Checker, template: TemplateId) -> Option<Rc<Parameters>> {
    let Template { name, span, scope, .. } = cx.templates[template];
    let read = |cx: &mut Checker| read_parameters(cx, template).filter(|_| !cx.failed).map(Rc::new);
    let parameters = cx.query(|it| &mut it.functions.parameters, template, |cx| cx.within(scope, read));
    parameters.or_else(|| cx.report_cycle("the signature of", name, span, span))?
}

/// The parameters, if they have been read and are right.
pub fn known_parameters(cx: &Checker, template: TemplateId) -> Option<Rc<Parameters>> {
    cx.parts.functions.parameters.known(&template)?.clone()
}

fn read_parameters(cx: &mut Checker, template: TemplateId) -> Option<Parameters> {
    let (written, clause) = cx.template_header(template);
    let mut list = Vec::new();
    if let Some(written) = written {
        read_bindings(cx, written, &mut list)?;
    }
    let modifiers = cx.templates[template].modifiers;
    let known = || {
        list.iter().filter_map(|parameter| match parameter.ty {
            ParameterType::Known(ty) => Some(ty),
            _ => None,
        })
    };
    if known().any(Type::is_error) {
        return None;
    }
    let has_concept = known().any(|ty| ty.concept().is_some());
    let is_function = cx.is_function(template);
    let makes_constants = !is_function || modifiers.has(Flag::CtGeneric) || modifiers.has(Flag::Macro);
    // A ct-only object that is passed by address can only be changed at compile time.
    let is_ct = is_function
        && (makes_constants
            || modifiers.has(Flag::Ct)
            || known().any(|ty| cx.is_ct_only(ty) && (ty.category() == Category::Mutable || ty.is_reference())));
    let has_constant = !list.is_empty() && makes_constants || !is_ct && known().any(|ty| cx.is_ct_type(ty));
    let is_generic = has_concept || has_constant || known().count() < list.len();
    let run_time = list.iter().find(|parameter| matches!(parameter.ty, ParameterType::Known(ty) if !cx.is_ct_type(ty)));
    if !is_function && let Some(&WrittenParameter { name, span, .. }) = run_time {
        cx.report(|_| {
            Diagnostic::error("bad-parameter", span, format!("the parameter `{name}` must be compile-time"))
                .help("a generic datatype or package takes a `Type`, or a value such as `Int ct`")
        });
    }
    if let Some(pack) = list.iter().rev().skip(1).find(|parameter| parameter.is_pack) {
        cx.fail("bad-parameter", pack.span, |_| "only the last parameter can be a pack".to_owned());
    }
    let name = cx.templates[template].name;
    if is_lifetime_name(name)
        && let Some(&WrittenParameter { ty: ParameterType::Known(ty), span, .. }) = list.first()
        && ty.is_lazy()
    {
        cx.fail("bad-parameter", span, |_| format!("the object of a `{name}` cannot be lazy"));
    }
    if !is_generic {
        declarations::refuse_clause(cx, clause);
    }
    let required = list.iter().rposition(|parameter| parameter.default.is_none() && !parameter.is_pack);
    Some(Parameters { required: required.map_or(0, |last| last + 1), list, is_generic, is_ct })
}

fn read_bindings(cx: &mut Checker, node: NodeId, list: &mut Vec<WrittenParameter>) -> Option<()> {
    match cx.ast.node(node) {
        Node::Parameters(nodes) | Node::Group { nodes, .. } => {
            cx.nodes(nodes).into_iter().try_for_each(|binding| read_bindings(cx, binding, list))
        }
        Node::Binding { names, ty, value: default } => {
            let pattern = ty.and_then(|ty| expressions::pack_pattern(cx.hir, ty));
            let ty = match (pattern.or(ty), pattern) {
                (None, _) => ParameterType::Known(cx.known.any_type),
                (Some(ty), _) if mentions(cx, ty, &|name| list.iter().any(|earlier| earlier.name == name)) => {
                    ParameterType::Dependent(ty)
                }
                (_, Some(pattern)) => ParameterType::Pattern(pattern),
                (Some(ty), None) => ParameterType::Known(parameter_type(cx, ty)),
            };
            for name in cx.nodes(names) {
                let (name, span) = (cx.ast.symbol(name)?, cx.span(name));
                list.push(WrittenParameter { name, span, ty, default, is_pack: pattern.is_some() });
            }
            Some(())
        }
        Node::Error => None,
        _ => {
            cx.fail("bad-parameter", cx.span(node), |_| "expected a parameter".to_owned());
            None
        }
    }
}

fn parameter_type(cx: &mut Checker, node: NodeId) -> Type {
    let ty = expressions::type_expression(cx, node);
    if ty.is_void() && !ty.is_lazy() {
        cx.fail("bad-type", cx.span(node), |_| "a parameter cannot have the type `Void`".to_owned());
        return Type::ERROR;
    }
    ty
}

/// Whether an operand anywhere in `node` is a name that passes `test`.
fn mentions(hir: &Program, node: NodeId, test: &dyn Fn(Symbol) -> bool) -> bool {
    with_stack(|| match hir.ast.node(node) {
        Node::Identifier(name) => test(name),
        Node::Member { base: operand, .. } | Node::Prefix { operand, .. } => mentions(hir, operand, test),
        Node::Sequence(terms) => hir.ast.list(terms).iter().step_by(2).any(|&term| mentions(hir, term, test)),
        _ => {
            let mut found = false;
            hir.ast.for_each_child(node, |child| found = found || mentions(hir, child, test));
            found
        }
    })
}

/// The default of a parameter, checked once in the scope of the declaration.
pub fn default_argument(cx: &mut Checker, template: TemplateId, default: NodeId) -> ExprId {
    let Template { name, span, scope, .. } = cx.templates[template];
    let is_ct = known_parameters(cx, template).is_some_and(|parameters| parameters.is_ct);
    let check = |cx: &mut Checker| {
        let (expr, uses) = reach::uses_of(cx, |cx| cx.in_ct_if(is_ct, |cx| expressions::check_value(cx, default)));
        compile_time::excuse_untaken_faults(cx, expr);
        // The errors of what it uses must be heard even if it is never used itself.
        if cx.failed || cx.is_error(expr) {
            cx.needs.add_uses(&uses);
        }
        (expr, uses.into())
    };
    let checked = cx.query(|it| &mut it.functions.defaults, (template, default), |cx| cx.within(scope, check));
    let checked = checked.or_else(|| cx.report_cycle("a default argument of", name, span, cx.span(default)));
    let Some((expr, uses)) = checked else { return cx.hir.error(span) };
    if !cx.is_unevaluated {
        cx.needs.add_uses(&uses);
    }
    expr
}

/// Like [`passed_as`], for the parameter of `template` at `index`. A constructor must not build a copy.
#[inline]
pub fn passed_to(cx: &mut Checker, template: TemplateId, index: usize, ty: Type) -> Type {
    let ty = passed_as(cx, ty);
    let is_built = index == 0 && matches!(cx.templates[template].name, sym::CTOR | sym::CTOR_FROM_CT);
    if is_built && !ty.is_place() && cx.scalar_of(ty).is_none() { ty.mutable() } else { ty }
}

/// What an argument converts to when the parameter is written `ty`.
#[inline]
pub fn passed_as(cx: &mut Checker, ty: Type) -> Type {
    let ty = ty.modeless();
    let by_address = !ty.is_place() && !ty.is_reference() && !ty.is_lazy();
    if by_address && (ty.concept().is_some() || !datatypes::is_bitwise(cx, ty)) { ty.constant() } else { ty }
}
