//! The constructors, destructor, `=` and `==` that every datatype gets.

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};
use sparrow_hir::*;
use sparrow_ir::{Comparison, Scalar};
use sparrow_syntax::{Span, Symbol, sym};

use super::alternatives::{body_for_choice, equality_of_choices};
use super::lifetimes::{build_from, destructor_of, initialise, own_field};
use super::moves::is_moved;
use super::recursive::assignment_of_recursive;
use crate::calls::{Attempt, Only, Rules};
use crate::compile_time::Definitions;
use crate::{Checker, calls, choices, conversions, datatypes, expressions, functions, operators, scopes, statements};

/// The generated functions called `name` that could take `arguments` after the object itself.
pub fn generated_candidates(
    cx: &mut Checker,
    datatype: DatatypeId,
    name: Symbol,
    arguments: &[ExprId],
    attempt: Attempt,
) -> SmallVec<[FunctionId; 2]> {
    let Datatype { modifiers, is_ct_only, .. } = cx.datatypes[datatype];
    let kinds: SmallVec<[Generated; 2]> = match (name, arguments) {
        (sym::CTOR, &[only])
            if cx.ty(only).base() == cx.known.uninitialised && Type::of(datatype) != cx.known.uninitialised =>
        {
            smallvec![Generated::UninitialisedCtor]
        }
        // A type as an argument may be a call of the datatype's own generic, made while its fields are checked.
        (sym::CTOR, _) if !is_ct_only && arguments.iter().any(|&argument| cx.is_ct_only(cx.ty(argument))) => {
            smallvec![]
        }
        (sym::CTOR, [_, ..]) if has_field_ctor(cx, datatype, attempt) => match modifiers.has(Flag::NoDefault) {
            true => smallvec![Generated::FieldCtor],
            false => smallvec![Generated::CopyCtor, Generated::FieldCtor],
        },
        _ if modifiers.has(Flag::NoDefault) => smallvec![],
        (sym::CTOR, []) => smallvec![Generated::DefaultCtor],
        (sym::CTOR, _) => smallvec![Generated::CopyCtor],
        (sym::CTOR_FROM_CT, _) => smallvec![Generated::CtorFromCt],
        (sym::DTOR, _) => smallvec![Generated::Dtor],
        (sym::ASSIGN, _) => smallvec![Generated::Assign],
        (sym::EQUAL, _) => smallvec![Generated::Equal],
        _ => smallvec![],
    };
    let is_move = matches!(*arguments, [only] if cx.ty(only) == Type::of(datatype).temporary()
        && !cx.expr(only).is_constant
        && cx.datatypes[datatype].representation == Representation::Fields
        && is_moved(cx, cx.ty(only), cx.expr(only).span));
    let kinds = kinds.into_iter().map(|kind| match kind {
        Generated::CopyCtor if is_move => Generated::MoveCtor,
        Generated::Assign if is_move => Generated::MoveAssign,
        _ => kind,
    });
    kinds.map(|kind| generated_function(cx, datatype, kind)).collect()
}

pub fn has_generated(hir: &Program, datatype: DatatypeId, name: Symbol) -> bool {
    name == sym::CTOR && datatype != DatatypeId::VOID
        || matches!(name, sym::CTOR_FROM_CT | sym::DTOR | sym::ASSIGN | sym::EQUAL)
            && !hir.datatypes[datatype].modifiers.has(Flag::NoDefault)
        || choices::is_supplied(hir, datatype, name)
}

fn has_field_ctor(cx: &mut Checker, datatype: DatatypeId, attempt: Attempt) -> bool {
    let Datatype { modifiers, node, representation, .. } = cx.datatypes[datatype];
    modifiers.has(Flag::InitCtor)
        || attempt.is_second()
            && node.is_some()
            && representation == Representation::Fields
            && !modifiers.has(Flag::NoDefault)
            && !modifiers.has(Flag::Choice)
            && !has_written_ctor(cx, datatype)
}

/// Whether a function beside `datatype` is a constructor for it.
pub fn has_written_ctor(cx: &mut Checker, datatype: DatatypeId) -> bool {
    let decls = scopes::lookup_inside(cx, cx.datatypes[datatype].home, sym::CTOR);
    cx.entries(decls).into_iter().any(|(decl, _)| {
        let DeclKind::Function(template) = cx.decls[decl].kind else { return false };
        match functions::parameters_of(cx, template)
            .and_then(|parameters| parameters.list.first().map(|first| first.ty))
        {
            Some(ParameterType::Known(ty)) => match ty.concept() {
                Some(concept) => datatypes::satisfies(cx, datatype, concept),
                None => ty.datatype() == datatype,
            },
            _ => false,
        }
    })
}

pub fn generated_function(cx: &mut Checker, datatype: DatatypeId, kind: Generated) -> FunctionId {
    let Datatype { span, body, is_ct_only, ref generated, .. } = cx.datatypes[datatype];
    if let Some(&(_, function)) = generated.iter().find(|entry| entry.0 == kind) {
        return function;
    }
    let (object, other) = (Type::of(datatype).mutable(), Type::of(datatype).constant());
    let (name, types) = match kind {
        Generated::DefaultCtor => (sym::CTOR, vec![object]),
        Generated::CopyCtor => (sym::CTOR, vec![object, other]),
        Generated::UninitialisedCtor => (sym::CTOR, vec![object, cx.known.uninitialised.constant()]),
        Generated::MoveCtor => (sym::CTOR, vec![object, other.temporary()]),
        Generated::MoveAssign => (sym::ASSIGN, vec![object, other.temporary()]),
        Generated::FieldCtor | Generated::MovingFieldCtor(_) => {
            let mut types = vec![object];
            for index in datatypes::field_indices(cx, datatype) {
                if cx.field(datatype, index).written_initialiser.is_none() {
                    let ty = datatypes::field_type(cx, datatype, index, span).plain();
                    let is_moved = matches!(kind, Generated::MovingFieldCtor(moved) if types.len() < 32 && moved >> types.len() & 1 != 0);
                    types.push(if is_moved { ty.temporary() } else { functions::passed_as(cx, ty) });
                }
            }
            (sym::CTOR, types)
        }
        Generated::CtorFromCt => (sym::CTOR_FROM_CT, vec![object, other]),
        Generated::Dtor | Generated::DtorCalling(_) => (sym::DTOR, vec![object]),
        Generated::Assign => (sym::ASSIGN, vec![object, other]),
        Generated::Equal => (sym::EQUAL, vec![other, other]),
    };
    let modifiers = match kind {
        Generated::Equal => Modifiers::default().with(Flag::AutoCt),
        Generated::FieldCtor | Generated::MovingFieldCtor(_) => Modifiers::default().with(Flag::Inline),
        _ => Modifiers::default(),
    };
    let parameters = types.into_iter().map(|ty| {
        let local = cx.hir.parameter_local(None, ty, span);
        Parameter { ty, passed: Passed::AtRunTime(local) }
    });
    let parameters = parameters.collect();
    let scope = calls::instance_scope(cx, name, body, span);
    let source = FunctionSource::Generated(kind, datatype);
    let function = calls::new_function(cx.hir, name, span, source, modifiers, scope, parameters, is_ct_only);
    if let Some(instantiation) = cx.scopes[scope].instantiation {
        cx.hir.instantiations[instantiation].instance = Some(Instance::Function(function));
    }
    cx.hir.datatypes[datatype].generated.push((kind, function));
    function
}

/// What a generated function does to a datatype that has no fields to go by.
pub fn generated_for_bits(cx: &mut Checker, kind: Generated, arguments: &[ExprId], span: Span) -> ExprId {
    let object = arguments[0];
    let is_scalar = cx.scalar_of(cx.ty(object)).is_some();
    match (kind, arguments) {
        (Generated::DefaultCtor, _) if is_scalar => cx.hir.derived(ExprKind::Zero(object), Type::VOID, span, arguments),
        (Generated::CopyCtor | Generated::CtorFromCt | Generated::Assign, &[_, other]) => {
            let value = conversions::load(cx, other);
            cx.hir.store(object, value, span)
        }
        (Generated::Equal, &[_, other]) if is_scalar => {
            let (left, right) = (conversions::load(cx, object), conversions::load(cx, other));
            cx.hir.compare(Comparison::Equal, left, right, span)
        }
        (Generated::Equal, _) => cx.hir.bool_constant(true, span),
        _ => cx.hir.group(arguments, span),
    }
}

pub fn generated_body(cx: &mut Checker, function: FunctionId, kind: Generated, datatype: DatatypeId) -> ExprId {
    let span = cx.functions[function].span;
    let arguments = calls::parameter_values(cx, function);
    if let Generated::DtorCalling(destructor) = kind {
        return calls::call_function(cx, destructor, &arguments, span);
    }
    if cx.datatypes[datatype].representation != Representation::Fields {
        let body = generated_for_bits(cx, kind, &arguments, span);
        return statements::return_value(cx, body, span);
    }
    let (object, mut rest) = (arguments[0], arguments[1..].iter().copied());
    if kind == Generated::Equal {
        let equal = generated_equality(cx, object, arguments[1], span);
        return statements::return_value(cx, equal, span);
    }
    if cx.is_choice(datatype) {
        return body_for_choice(cx, function, kind, &arguments);
    }
    if kind == Generated::Assign
        && let Some(assignment) = assignment_of_recursive(cx, object, arguments[1], span)
    {
        return assignment;
    }
    if kind == Generated::MoveAssign {
        return moving_assignment(cx, object, arguments[1], span);
    }
    let mut statements = Vec::new();
    for index in datatypes::field_indices(cx, datatype) {
        let span = cx.field(datatype, index).span;
        statements.push(match kind {
            Generated::FieldCtor | Generated::MovingFieldCtor(_)
                if cx.field(datatype, index).written_initialiser.is_none() =>
            {
                let field = own_field(cx, object, index);
                initialise(cx, field, rest.next().as_slice(), span)
            }
            Generated::DefaultCtor | Generated::FieldCtor | Generated::MovingFieldCtor(_) => {
                construct_field_by_default(cx, object, index)
            }
            Generated::Dtor => destroy_field(cx, object, index),
            Generated::UninitialisedCtor | Generated::Equal | Generated::DtorCalling(_) | Generated::MoveAssign => {
                break;
            }
            Generated::MoveCtor => {
                let (field, source) = (own_field(cx, object, index), dying_field(cx, arguments[1], index));
                initialise(cx, field, &[source], span)
            }
            Generated::CopyCtor | Generated::CtorFromCt => {
                let (field, source) = (own_field(cx, object, index), source_field(cx, arguments[1], index));
                initialise(cx, field, &[source], span)
            }
            Generated::Assign => {
                let source = source_field(cx, arguments[1], index);
                assign_field(cx, object, index, source)
            }
        });
    }
    if kind == Generated::Dtor {
        statements.reverse();
    }
    let shortcut = match kind {
        Generated::DefaultCtor => Some(Shortcut::Zero),
        Generated::CopyCtor | Generated::Assign => Some(Shortcut::Copy),
        Generated::Dtor | Generated::UninitialisedCtor => Some(Shortcut::Nothing),
        _ => None,
    };
    let shortcut =
        shortcut.filter(|&shortcut| statements.iter().all(|&statement| comes_down_to(cx, statement, shortcut)));
    cx.hir.functions[function].shortcut = shortcut;
    cx.hir.group(&statements, span)
}

/// Whether a generated function's statement for one field does no more than `shortcut` would.
pub fn comes_down_to(cx: &mut Checker, statement: ExprId, shortcut: Shortcut) -> bool {
    match cx.expr(statement).kind {
        ExprKind::Nothing => shortcut == Shortcut::Nothing,
        ExprKind::Zero(_) => shortcut == Shortcut::Zero,
        ExprKind::Store { value, .. } => shortcut == Shortcut::Copy && matches!(cx.expr(value).kind, ExprKind::Load(_)),
        ExprKind::Call { function, .. } => shortcut_of(cx, function) == Some(shortcut),
        _ => false,
    }
}

pub fn shortcut_of(cx: &mut Checker, function: FunctionId) -> Option<Shortcut> {
    if matches!(cx.functions[function].source, FunctionSource::Generated(..)) {
        functions::body_of(cx, function);
    }
    cx.functions[function].shortcut
}

fn generated_equality(cx: &mut Checker, object: ExprId, other: ExprId, span: Span) -> ExprId {
    if let Some(order) = own_ordering(cx, object, other, span) {
        let zero = cx.hir.constant(ExprKind::Scalar(0), cx.ty(order), span);
        return cx.hir.compare(Comparison::Equal, order, zero, span);
    }
    if let Some(differs) = own_inequality(cx, object, other, span) {
        return cx.hir.negation(differs, span);
    }
    let datatype = cx.ty(object).datatype();
    let indices = datatypes::field_indices(cx, datatype);
    if cx.is_choice(datatype) {
        return equality_of_choices(cx, object, other, span);
    }
    let (mut equal, no) = (cx.hir.bool_constant(true, span), cx.hir.bool_constant(false, span));
    for (position, index) in indices.rev().enumerate() {
        let (span, same) = (cx.field(datatype, index).span, equal_fields(cx, object, other, index));
        equal = if position == 0 { same } else { conversions::build_choice(cx, same, equal, no, span) };
    }
    equal
}

pub fn equal_fields(cx: &mut Checker, object: ExprId, other: ExprId, index: u32) -> ExprId {
    let span = cx.field(cx.ty(object).datatype(), index).span;
    let [left, right] = [object, other].map(|it| expressions::field_of(cx, it, index, span));
    let same = match cx.ty(left).is_reference() {
        true => operators::same_object(cx, sym::SAME, left, right, span),
        false => operators::infix(cx, sym::EQUAL, left, right, span),
    };
    expressions::as_condition(cx, same)
}

/// A field that is declared mutable would otherwise choose another overload than the rest.
pub fn source_field(cx: &mut Checker, other: ExprId, index: u32) -> ExprId {
    let source = expressions::field_of(cx, other, index, cx.field(cx.ty(other).datatype(), index).span);
    cx.hir.retype(source, cx.ty(source).constant())
}

pub fn dying_field(cx: &mut Checker, other: ExprId, index: u32) -> ExprId {
    let source = source_field(cx, other, index);
    let Expr { ty, span, .. } = *cx.expr(source);
    if is_moved(cx, ty, span) { cx.hir.retype(source, ty.temporary()) } else { source }
}

/// Takes all of `other` first, since it may be a part of `object`.
fn moving_assignment(cx: &mut Checker, object: ExprId, other: ExprId, span: Span) -> ExprId {
    let ty = cx.ty(other);
    let (local, build) = (cx.hir.locals.push(Local { name: None, ty, span }), build_from(cx, ty, &[other], span));
    let (mut statements, taken) =
        (vec![statements::declare_local(cx, local, build, span)], cx.hir.local_value(local, span));
    for index in datatypes::field_indices(cx, ty.datatype()) {
        let source = dying_field(cx, taken, index);
        statements.push(assign_field(cx, object, index, source));
    }
    let statements = cx.hir.add_list(&statements);
    cx.hir.void(ExprKind::Block(statements), span)
}

pub fn assign_field(cx: &mut Checker, object: ExprId, index: u32, source: ExprId) -> ExprId {
    let field = own_field(cx, object, index);
    let Expr { ty, span, .. } = *cx.expr(field);
    if ty.is_reference() {
        initialise(cx, field, &[source], span)
    } else {
        operators::infix(cx, sym::ASSIGN, field, source, span)
    }
}

pub fn construct_field_by_default(cx: &mut Checker, object: ExprId, index: u32) -> ExprId {
    let field = own_field(cx, object, index);
    let initialiser = datatypes::field_initialiser(cx, cx.ty(object).datatype(), index);
    let span = cx.expr(initialiser.unwrap_or(field)).span;
    initialise(cx, field, initialiser.as_slice(), span)
}

pub fn destroy_field(cx: &mut Checker, object: ExprId, index: u32) -> ExprId {
    let field = own_field(cx, object, index);
    let Expr { ty, span, .. } = *cx.expr(field);
    match destructor_of(cx, ty, span) {
        Some(destructor) => calls::call_function(cx, destructor, &[field], span),
        None => cx.hir.nothing(span),
    }
}

/// `this <=> other`, if the datatype of both has one beside it that gives an integer.
fn own_ordering(cx: &mut Checker, object: ExprId, other: ExprId, span: Span) -> Option<ExprId> {
    let operands = [object, other];
    let mut request = calls::request_beside(cx, sym::COMPARE, &operands, span);
    request.rules.allows_custom = false;
    let choice = calls::resolve(cx, request).choice()?;
    let result = functions::result_type(cx, choice.function()?, span);
    let is_integer = cx
        .scalar_of(result)
        .is_some_and(|scalar| !scalar.is_float() && !matches!(scalar, Scalar::Bool | Scalar::Pointer));
    (is_integer && result.base() != cx.known.char).then(|| {
        let order = calls::apply(cx, choice, &operands, span.into());
        conversions::load(cx, order)
    })
}

/// `this != other`, if the datatype of both has a reflective one beside it, which does not itself need the
/// function that is being checked.
fn own_inequality(cx: &mut Checker, object: ExprId, other: ExprId, span: Span) -> Option<ExprId> {
    let operands = [object, other];
    let mut request = calls::request_beside(cx, sym::NOT_EQUAL, &operands, span);
    request.rules = Rules { allows_custom: false, only: Only::Reflective, ..request.rules };
    let choice = calls::resolve(cx, request).choice()?;
    let (asking, mut seen, mut is_circular) = (cx.function?, FxHashSet::default(), false);
    sparrow_lower::search_code(&mut Definitions::for_run_time(cx), None, choice.function(), |expr, kind| {
        is_circular |= matches!(kind, ExprKind::Call { function, .. } if function == asking);
        seen.insert(expr)
    });
    (!is_circular && functions::result_type(cx, choice.function()?, span) == cx.known.bool)
        .then(|| calls::apply(cx, choice, &operands, span.into()))
}
