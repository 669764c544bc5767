//! Variables of modules and packages.

use sparrow_hir::*;
use sparrow_syntax::{Span, Symbol};

use crate::reach::Job;
use crate::{Checker, compile_time, expressions, objects, reach, statements};

pub fn new_global(cx: &mut Checker, name: Symbol, span: Span, written: WrittenVariable) -> GlobalId {
    let scope = cx.scope;
    cx.hir.globals.push(Global { name, span, scope, written, is_table: false, is_destroyed: true })
}

/// A global that nothing declares: the run-time image of a ct object, which `build` makes.
pub fn new_table(cx: &mut Checker, ty: Type, build: ExprId, is_destroyed: bool, span: Span) -> GlobalId {
    let written = WrittenVariable { is_let: true, is_marked_ct: false, ty: None, value: None };
    let (name, scope) = (Symbol::new("table"), cx.scope);
    let table = cx.hir.globals.push(Global { name, span, scope, written, is_table: true, is_destroyed });
    cx.parts.declarations.global_shapes.give(table, VariableShape { ty: ty.constant(), is_ct: false, value: None });
    cx.parts.declarations.global_builds.give(table, build);
    table
}

/// The global's name as an expression.
pub fn global_value(cx: &mut Checker, global: GlobalId, used: Span) -> ExprId {
    reach::need_instances_around(cx, cx.globals[global].scope);
    let Some(shape) = global_shape(cx, global, used).filter(|shape| !shape.ty.is_error()) else {
        return cx.hir.error(used);
    };
    if shape.is_ct {
        return match global_address(cx, global, used) {
            Some(address) => cx.hir.constant(ExprKind::Object(address), shape.ty, used),
            None => cx.hir.error(used),
        };
    }
    cx.query(|it| &mut it.declarations.used_globals, global, |cx| reach::queue(cx, Job::Global(global)));
    cx.hir.run_time(ExprKind::Global(global), shape.ty, used)
}

pub fn global_shape(cx: &mut Checker, global: GlobalId, used: Span) -> Option<VariableShape> {
    let Global { name, span, scope, written, .. } = cx.globals[global];
    let find = |cx: &mut Checker| {
        let shape = statements::variable_shape(cx, written, span);
        shape.value.into_iter().for_each(|value| compile_time::excuse_untaken_faults(cx, value));
        shape
    };
    let shape = cx.query(|it| &mut it.declarations.global_shapes, global, |cx| cx.within(scope, find));
    shape.or_else(|| cx.report_cycle("the type of", name, span, used))
}

/// What builds the global at the destination.
pub fn global_build(cx: &mut Checker, global: GlobalId) -> Option<ExprId> {
    let Global { name, span, scope, written, .. } = cx.globals[global];
    let shape = global_shape(cx, global, span)?;
    let find = |cx: &mut Checker| {
        let build = statements::variable_build(cx, written, shape, span);
        expressions::finish_code(cx, build);
        if !shape.is_ct {
            objects::destructor_of(cx, shape.ty, span);
        }
        build
    };
    let build = cx.query(|it| &mut it.declarations.global_builds, global, |cx| cx.within(scope, find));
    build.or_else(|| cx.report_cycle("the value of", name, span, span))
}

/// Where compile-time code finds the global, which is constructed on first use.
pub fn global_address(cx: &mut Checker, global: GlobalId, used: Span) -> Option<u64> {
    let Global { name, span, scope, .. } = cx.globals[global];
    let find = |cx: &mut Checker| {
        let (shape, build) = (global_shape(cx, global, span)?, global_build(cx, global)?);
        let address = compile_time::allocate(cx, shape.ty, span)?;
        // Its constructor may refer to it, as it may at run time.
        cx.parts.declarations.global_addresses.give(global, Some(address));
        compile_time::build_at(cx, address, shape.ty, build).then_some(address)
    };
    let address = cx.query(|it| &mut it.declarations.global_addresses, global, |cx| cx.within(scope, find));
    address.or_else(|| cx.report_cycle("the value of", name, span, used))?
}

/// The global's type, if it has been found.
pub fn known_shape(cx: &Checker, global: GlobalId) -> Option<VariableShape> {
    cx.parts.declarations.global_shapes.known(&global).copied()
}
