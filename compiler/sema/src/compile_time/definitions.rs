//! What lowering may ask of the checker.

use std::rc::Rc;

use sparrow_hir::*;
use sparrow_ir::Layout;
use sparrow_lower::{Linker, Problem, Source};
use sparrow_syntax::Span;

use super::evaluate::allocate;
use crate::errors::Limit;
use crate::objects::Saver;
use crate::{Checker, datatypes, declarations, errors, expressions, functions, objects, reach};

/// The checker as a [`Source`], for compile-time code or, with a linker of its own, for the program.
pub struct Definitions<'a, 'b> {
    pub cx: &'a mut Checker<'b>,
    run_time: Option<Linker>,
    saver: Option<Saver>,
}

impl<'a, 'b> Definitions<'a, 'b> {
    pub(super) fn for_interpreter(cx: &'a mut Checker<'b>) -> Self {
        Self { cx, run_time: None, saver: None }
    }

    pub fn for_run_time(cx: &'a mut Checker<'b>) -> Self {
        Self { cx, run_time: Some(Linker::default()), saver: None }
    }

    /// For the program that is built. Its checking is over, so all that it does with a copy can be known.
    pub fn saving_copies(self, is_interpreted: bool) -> Self {
        Self { saver: Some(Saver::new(self.cx, is_interpreted)), ..self }
    }

    fn original(&self, function: FunctionId) -> FunctionId {
        self.saver.as_ref().map_or(function, |saver| saver.original(function))
    }
}

impl Source for Definitions<'_, '_> {
    fn program(&self) -> &Program {
        self.cx
    }

    fn linker(&mut self) -> &mut Linker {
        self.run_time.as_mut().unwrap_or(&mut self.cx.parts.compile_time.linker)
    }

    fn body(&mut self, function: FunctionId) -> Body {
        // The interpreter will not ask for a function that is inlined, yet its errors must be heard.
        if self.run_time.is_none() && self.cx.functions[function].asks_for_inlining() {
            reach::note_dependence(self.cx, function, self.cx.functions[function].span);
        }
        functions::body_of(self.cx, self.original(function))
    }

    fn savings(&mut self, function: FunctionId) -> Option<Rc<Savings>> {
        self.saver.as_mut()?.savings_in(self.cx, function)
    }

    fn result_type(&mut self, function: FunctionId, used: Span) -> Type {
        functions::result_type(self.cx, self.original(function), used)
    }

    fn global(&mut self, global: GlobalId) -> Option<(VariableShape, ExprId)> {
        Some((
            declarations::global_shape(self.cx, global, self.cx.globals[global].span)?,
            declarations::global_build(self.cx, global)?,
        ))
    }

    fn layout(&mut self, ty: Type, used: Span) -> Option<Layout> {
        datatypes::layout_of(self.cx, ty, used)
    }

    fn is_bitwise(&mut self, ty: Type) -> bool {
        datatypes::is_bitwise(self.cx, ty)
    }

    fn is_plain_data(&mut self, ty: Type, used: Span) -> bool {
        objects::is_plain_data(self.cx, ty, used)
    }

    fn destructor(&mut self, ty: Type, used: Span) -> Option<FunctionId> {
        // Whoever made the object has noted the use, and reported what there was to report.
        self.cx.unevaluated(|cx| objects::destructor_of(cx, ty, used))
    }

    fn evaluated(&self, expr: ExprId) -> Option<ExprKind> {
        *self.cx.parts.compile_time.evaluated.get(&expr)?
    }

    fn allocate(&mut self, ty: Type, used: Span) -> Option<u64> {
        allocate(self.cx, ty, used)
    }

    fn report(&mut self, problem: Problem, span: Span) {
        match problem {
            Problem::TooLarge => _ = errors::within_limit(self.cx, Limit::Instructions, usize::MAX, span),
            Problem::Placeholder(expr) => expressions::refuse_placeholder(self.cx, expr),
            Problem::UnboundLocal(local) => {
                let name = self.cx.locals[local].name.map_or("this".to_owned(), |name| format!("`{name}`"));
                self.cx.fail("not-constant", span, |_| format!("{name} has no value at compile time"));
            }
            Problem::StrayReturn => {
                self.cx.fail("misplaced-jump", span, |_| {
                    "`return` cannot leave an expression that is evaluated elsewhere".to_owned()
                });
            }
        }
    }
}
