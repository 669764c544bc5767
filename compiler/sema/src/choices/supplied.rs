//! The generated functions of a choice that are written in the library. Each is tried only if no other overload fits.

use sparrow_hir::*;
use sparrow_syntax::{Span, Symbol, sym};

use crate::calls::Callees;
use crate::{Checker, expressions, scopes};

const MODULE: &str = "std/internal/compiler/choices.spr";

#[inline]
pub fn is_supplied(hir: &Program, datatype: DatatypeId, name: Symbol) -> bool {
    match name {
        sym::WRITE_TO | sym::HASH => hir.is_choice(datatype) && !hir.datatypes[datatype].modifiers.has(Flag::NoDefault),
        sym::LESS | sym::UP_TO | sym::ELLIPSIS => hir.is_enumeration(datatype),
        _ => false,
    }
}

pub fn supplied(cx: &mut Checker, name: Symbol) -> Decls {
    scopes::lookup_in_library(cx, MODULE, name)
}

/// Those that may take `arguments`.
#[inline]
pub fn supplied_for(cx: &mut Checker, name: Symbol, arguments: &[ExprId]) -> Decls {
    let applies = match (name, arguments) {
        (sym::CTOR, &[to, from]) => {
            let (to, from) = (cx.ty(to).base(), cx.ty(from).base());
            cx.is_enumeration(to.datatype()) && from == cx.known.int
                || cx.is_enumeration(from.datatype()) && cx.number_scalar(to).is_some()
        }
        _ => arguments.first().is_some_and(|&first| is_supplied(cx, cx.ty(first).datatype(), name)),
    };
    if applies { supplied(cx, name) } else { Decls::None }
}

/// The range of all the values of `ty`, if that is an enumeration.
pub fn all_of(cx: &mut Checker, ty: ExprId, span: Span) -> Option<ExprId> {
    cx.evaluated_type(ty).filter(|ty| cx.is_enumeration(ty.datatype()))?;
    let callees = Callees::Named(supplied(cx, sym::ALL));
    Some(expressions::call_checked(cx, sym::ALL, callees, &[ty], span.into()))
}
