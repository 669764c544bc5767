//! Which objects give their storage away when they are about to die.
//!
//! A move must not show. So a datatype takes part only if no function that the program wrote would see it, or if it asks.

use rustc_hash::FxHashSet;
use sparrow_flow::copies::Mobility;
use sparrow_hir::*;
use sparrow_ir::Scalar;
use sparrow_syntax::{Span, Symbol, sym};

use crate::scopes::Visibility;
use crate::{Checker, datatypes, functions, scopes};

/// A `return` among more variables than this copies, which keeps time linear.
const MOST_VARIABLES: usize = 200;

/// Whether a `ty` that is about to die is moved rather than copied.
pub fn is_moved(cx: &mut Checker, ty: Type, span: Span) -> bool {
    !ty.is_reference()
        && cx.scalar_of(ty).is_none()
        && matches!(mobility(cx, ty, span), Mobility::Movable | Mobility::Asked)
        && !datatypes::is_bitwise(cx, ty)
}

/// Whether no function that the program wrote would see a `ty` being copied, assigned or destroyed.
pub fn is_unwatched(cx: &mut Checker, ty: Type, span: Span) -> bool {
    mobility(cx, ty, span) <= Mobility::Movable
}

pub fn asks_for_moves(cx: &mut Checker, ty: Type, span: Span) -> bool {
    mobility(cx, ty, span) == Mobility::Asked
}

pub fn mobility(cx: &mut Checker, ty: Type, span: Span) -> Mobility {
    let Some(datatype) = held_datatype(ty) else { return Mobility::Quiet };
    let find = |cx: &mut Checker| {
        // What cannot be copied has no copy to keep, unless one is written.
        let is_asked = parts_reached(cx, datatype, span, |it| !it.has_written_copy).contains(&Mobility::Asked);
        let parts = parts_reached(cx, datatype, span, |_| true).into_iter().map(|it| it.min(Mobility::Watched));
        if is_asked { Mobility::Asked } else { parts.max().unwrap_or(Mobility::Quiet) }
    };
    cx.query(|it| &mut it.objects.mobilities, datatype, find).unwrap_or(Mobility::Watched)
}

/// Whether a `ty` may refer to anything that it does not own.
pub fn may_refer(cx: &mut Checker, ty: Type, span: Span) -> bool {
    let Some(root) = held_datatype(ty) else { return ty.is_reference() };
    let (mut seen, mut pending) = (FxHashSet::from_iter([root]), vec![root]);
    while let Some(datatype) = pending.pop() {
        let Some(makeup) = makeup(cx, datatype, span).filter(|makeup| !makeup.refers) else { return true };
        pending.extend(makeup.parts.into_iter().filter(|&part| seen.insert(part)));
    }
    false
}

fn held_datatype(ty: Type) -> Option<DatatypeId> {
    (!ty.is_reference() && !ty.is_error() && !ty.is_void() && ty.concept().is_none()).then(|| ty.datatype())
}

/// One datatype, apart from what its parts are like.
#[derive(Clone)]
pub struct Makeup {
    own: Mobility,
    has_written_copy: bool,
    refers: bool,
    parts: Vec<DatatypeId>,
}

/// The mobility of `root` and of all that it owns, looking only into the datatypes that `enters` accepts.
fn parts_reached(cx: &mut Checker, root: DatatypeId, span: Span, enters: fn(&Makeup) -> bool) -> Vec<Mobility> {
    let (mut seen, mut pending, mut found) = (FxHashSet::from_iter([root]), vec![root], Vec::new());
    while let Some(datatype) = pending.pop() {
        if let Some(&known) = cx.parts.objects.mobilities.known(&datatype) {
            found.push(known);
            continue;
        }
        let makeup = makeup(cx, datatype, span);
        found.push(makeup.as_ref().map_or(Mobility::Watched, |makeup| makeup.own));
        pending.extend(makeup.filter(enters).into_iter().flat_map(|it| it.parts).filter(|&part| seen.insert(part)));
    }
    found
}

fn makeup(cx: &mut Checker, datatype: DatatypeId, span: Span) -> Option<Makeup> {
    let find = |cx: &mut Checker| cx.within(cx.datatypes[datatype].body, |cx| find_makeup(cx, datatype, span));
    cx.query(|it| &mut it.objects.makeups, datatype, find)
}

fn find_makeup(cx: &mut Checker, datatype: DatatypeId, span: Span) -> Makeup {
    let Datatype { modifiers, home, representation, .. } = cx.datatypes[datatype];
    let (arguments, is_library): (Vec<Type>, _) = (cx.type_arguments(datatype).collect(), cx.is_library_scope(home));
    let is_container = is_library && modifiers.has(Flag::Owner);
    let parts: Vec<Type> = match representation {
        _ if is_container => arguments.clone(),
        Representation::Fields => datatypes::field_indices(cx, datatype)
            .map(|index| datatypes::field_type(cx, datatype, index, span))
            .collect(),
        Representation::Storage { element, .. } => vec![element],
        _ => Vec::new(),
    };
    // The library's destructors do no more than destroy the parts, unless the datatype stands for something outside it.
    let refers = modifiers.has(Flag::View) || parts.iter().any(|part| part.is_reference());
    let is_wrapper = is_library && !arguments.is_empty() && !refers;
    let mut takes_another = |counts_moves| {
        !is_library && [sym::CTOR, sym::ASSIGN].into_iter().any(|name| has_written(cx, datatype, name, counts_moves))
    };
    let (has_written_copy, has_written_transfer) = (takes_another(false), takes_another(true));
    let own = match () {
        () if modifiers.has(Flag::Moves) => Mobility::Asked,
        () if is_container => Mobility::Movable,
        () if has_written_transfer || !is_wrapper && has_written(cx, datatype, sym::DTOR, true) => Mobility::Watched,
        () => Mobility::Quiet,
    };
    let is_opaque = matches!(
        representation,
        Representation::Scalar(Scalar::Pointer) | Representation::Bytes(_) | Representation::Overlay(_)
    );
    Makeup {
        own,
        has_written_copy,
        refers: refers || is_opaque,
        parts: parts.into_iter().filter_map(held_datatype).collect(),
    }
}

/// Whether a function beside `datatype` may destroy one, or take one from another.
fn has_written(cx: &mut Checker, datatype: DatatypeId, name: Symbol, counts_moves: bool) -> bool {
    let decls = scopes::lookup_in(cx, cx.datatypes[datatype].home, name, Visibility::SameFile);
    let decls = scopes::without_aliases(cx, decls, cx.datatypes[datatype].span);
    cx.entries(decls).into_iter().any(|(decl, _)| {
        let DeclKind::Function(template) = cx.decls[decl].kind else { return false };
        let Some(parameters) = functions::parameters_of(cx, template) else { return false };
        let mut takes_one = |parameter: Option<&WrittenParameter>| match parameter.map(|it| it.ty) {
            Some(ParameterType::Known(ty)) => match ty.concept() {
                _ if !counts_moves && ty.category() == Category::Temporary => false,
                Some(concept) => datatypes::satisfies(cx, datatype, concept),
                None => ty.datatype() == datatype,
            },
            other => other.is_some(),
        };
        takes_one(parameters.list.first())
            && (name == sym::DTOR || parameters.required <= 2 && takes_one(parameters.list.get(1)))
    })
}

/// `value` as a temporary, if it is a variable of the function or a part of one, which its `return` is about to destroy.
pub fn as_returned(cx: &mut Checker, function: FunctionId, value: ExprId, result: Type) -> ExprId {
    let Expr { ty, span, is_constant, .. } = *cx.expr(value);
    let is_named = matches!(cx.expr(value).kind, ExprKind::Field { .. } | ExprKind::Local(_));
    let is_dying = is_named
        && matches!(cx.expr(cx.whole_of(value)).kind, ExprKind::Local(local)
        if cx.locals[local].name.is_some() && cx.functions[function].passed_parameters().all(|it| it.0 != local));
    if !is_dying || is_constant || ty.is_reference() || ty.base() != result.base() || !is_moved(cx, ty, span) {
        return value;
    }
    let is_hidden = asks_for_moves(cx, ty, span) || !cx.options().without_moves && !has_watcher(cx, span);
    if is_hidden { cx.hir.retype(value, ty.temporary()) } else { value }
}

/// Whether a variable in scope has a written destructor, which might look at the one that is returned.
fn has_watcher(cx: &mut Checker, span: Span) -> bool {
    let blocks = cx.scope_chain(cx.scope).take_while(|&scope| cx.scopes[scope].kind == ScopeKind::Block);
    let decls = blocks.take(MOST_VARIABLES).flat_map(|scope| cx.scopes[scope].names.entries());
    let variables = decls.take(MOST_VARIABLES).map(|entry| match cx.decls[entry.1].kind {
        DeclKind::Variable(variable) => cx.ty(variable),
        _ => Type::VOID,
    });
    let types: Vec<Type> = variables.collect();
    types.len() == MOST_VARIABLES || types.into_iter().any(|ty| mobility(cx, ty, span) >= Mobility::Watched)
}
