//! What `flow` may ask of the checker, in order to save copies in the program that is built.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sparrow_flow::copies::{Copies, Definitions, Fate, Mobility, Positions, Thrift};
use sparrow_hir::*;

use super::generated::shortcut_of;
use super::lifetimes::destructor_of;
use super::moves::mobility;
use crate::{Checker, calls, datatypes, functions};

pub struct Saver {
    copies: Copies,
    /// For each variant, the function whose body it has.
    originals: FxHashMap<FunctionId, FunctionId>,
}

impl Saver {
    pub fn new(cx: &Checker, is_interpreted: bool) -> Self {
        let thrift = match () {
            () if cx.options().without_moves => Thrift::Asked,
            () if is_interpreted || cx.options().sanitizer.is_some() => Thrift::Moves,
            () => Thrift::MovesAndLoans,
        };
        Self { copies: Copies::new(cx, thrift), originals: FxHashMap::default() }
    }

    pub fn savings_in(&mut self, cx: &mut Checker, function: FunctionId) -> Option<Rc<Savings>> {
        self.copies.savings_in(&mut Answers { cx, originals: &mut self.originals }, function)
    }

    pub fn original(&self, function: FunctionId) -> FunctionId {
        self.originals.get(&function).copied().unwrap_or(function)
    }
}

/// What a build does with each argument in `function` that could be copied or moved.
pub fn fates_in(cx: &mut Checker, function: FunctionId) -> Vec<(ExprId, Fate)> {
    if cx.has_errors() || cx.functions[function].is_ct {
        return Vec::new();
    }
    let Saver { mut copies, mut originals } = Saver::new(cx, false);
    copies.fates_in(&mut Answers { cx, originals: &mut originals }, function)
}

struct Answers<'a, 'b> {
    cx: &'a mut Checker<'b>,
    originals: &'a mut FxHashMap<FunctionId, FunctionId>,
}

impl Definitions for Answers<'_, '_> {
    fn program(&self) -> &Program {
        self.cx
    }

    fn body(&mut self, function: FunctionId) -> Option<ExprId> {
        match functions::body_of(self.cx, function) {
            Body::Checked(body) => Some(body),
            Body::Absent | Body::Unfinished => None,
        }
    }

    fn result_type(&mut self, function: FunctionId) -> Type {
        functions::result_type(self.cx, function, self.cx.functions[function].span)
    }

    fn destructor(&mut self, ty: Type) -> Option<FunctionId> {
        let span = self.cx.datatypes[ty.datatype()].span;
        let destructor = self.cx.unevaluated(|cx| destructor_of(cx, ty, span));
        destructor.filter(|&destructor| shortcut_of(self.cx, destructor) != Some(Shortcut::Nothing))
    }

    fn mobility(&mut self, ty: Type) -> Mobility {
        let span = self.cx.datatypes[ty.datatype()].span;
        if datatypes::is_bitwise(self.cx, ty) { Mobility::Quiet } else { mobility(self.cx, ty, span) }
    }

    fn moving_overload(&mut self, function: FunctionId, arguments: Positions) -> Option<FunctionId> {
        calls::moving_overload(self.cx, function, arguments)
    }

    fn duplicate(&mut self, function: FunctionId) -> FunctionId {
        let duplicate = Function { is_reached: false, ..self.cx.functions[function].clone() };
        let duplicate = self.cx.hir.functions.push(duplicate);
        self.originals.insert(duplicate, function);
        duplicate
    }
}
