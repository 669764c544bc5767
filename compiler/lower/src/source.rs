//! All that lowering asks of whoever has checked the program.

use std::rc::Rc;

use sparrow_hir::*;
use sparrow_ir::Layout;
use sparrow_syntax::Span;

use crate::linker::Linker;

/// Checking is on demand, so any of these may set it off. Compile-time code may then be lowered in turn.
pub trait Source {
    fn program(&self) -> &Program;

    /// Where the lowered code goes.
    fn linker(&mut self) -> &mut Linker;

    fn body(&mut self, function: FunctionId) -> Body;

    fn savings(&mut self, function: FunctionId) -> Option<Rc<Savings>>;

    fn result_type(&mut self, function: FunctionId, used: Span) -> Type;

    /// Its type, and what builds it at the destination. `None` after an error, here and below.
    fn global(&mut self, global: GlobalId) -> Option<(VariableShape, ExprId)>;

    /// This also gives the datatype's fields their types and offsets.
    fn layout(&mut self, ty: Type, used: Span) -> Option<Layout>;

    /// Whether a plain `ty` is passed and returned bitwise.
    fn is_bitwise(&mut self, ty: Type) -> bool;

    /// Whether copying a `ty` only copies its bytes, and destroying one does nothing.
    fn is_plain_data(&mut self, ty: Type, used: Span) -> bool;

    fn destructor(&mut self, ty: Type, used: Span) -> Option<FunctionId>;

    /// What a ct expression gave, if it has been evaluated.
    fn evaluated(&self, expr: ExprId) -> Option<ExprKind>;

    /// Memory in the interpreter that outlasts the present evaluation.
    fn allocate(&mut self, ty: Type, used: Span) -> Option<u64>;

    fn report(&mut self, problem: Problem, span: Span);
}

/// Why a tree cannot be lowered.
#[derive(Clone, Copy)]
pub enum Problem {
    TooLarge,
    /// It would evaluate this `#$T`.
    Placeholder(ExprId),
    /// A ct expression uses a variable of the function around it.
    UnboundLocal(LocalId),
    /// A `return` is in an expression that no function is running.
    StrayReturn,
}
