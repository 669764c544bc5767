//! What the analysis finds. Wording it is left to others.

use sparrow_hir::*;
use sparrow_syntax::Span;

#[derive(Clone, Debug)]
pub enum Mistake {
    Dangling {
        function: FunctionId,
        /// The expression that gave the reference.
        made: ExprId,
        end: End,
        used: Span,
        usage: Usage,
    },
    UsedAfterMove {
        object: Named,
        moved: Span,
        used: Span,
    },
    WriteToLiteral {
        literal: Span,
        write: Span,
    },
    /// A generated function copies a `datatype` whose written destructor releases what both copies then hold.
    SharedResource {
        copy: Span,
        datatype: DatatypeId,
        destructor: FunctionId,
        is_assignment: bool,
    },
    /// A copy changes its const `source`.
    TakenFromConst {
        source: ExprId,
    },
    NoEffect {
        statement: ExprId,
    },
    UnusedVariable {
        local: LocalId,
    },
    LostChange {
        change: Span,
        copied: Copied,
    },
    /// Every way through `function` leads to `call`, and so to `function` again.
    EndlessRecursion {
        function: FunctionId,
        call: Span,
    },
}

/// Where and how the target of a reference has ended.
#[derive(Clone, Debug)]
pub struct End {
    pub ending: Ending,
    pub span: Span,
    /// The target, or its owner.
    pub object: Named,
}

/// An object as its user would write it, such as `stack.items`. `None` if it has no name.
pub type Named = Option<String>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ending {
    /// Of a variable.
    Block,
    /// Of a variable, as its function returns. The span is its declaration.
    Function,
    /// Of a temporary.
    Statement,
    /// Of a temporary in a lazy argument, by its next evaluation.
    Reevaluated,
    Freed,
    Grown,
    Shrunk,
    /// It has shrunk at one of its ends.
    Popped,
    /// Of one element.
    Removed,
    /// Also by an assignment or a destructor.
    Cleared,
    Moved,
    /// Of the alternative of a choice, which has been given a new value.
    Replaced,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    Accessed,
    Returned,
    /// In an object that outlives the function.
    Stored,
    /// By a destructor that runs by itself.
    Destroyed,
}

/// The copy that a change goes to.
#[derive(Clone, Copy, Debug)]
pub enum Copied {
    /// With the object that it is a copy of.
    Variable(LocalId, ExprId),
    LoopVariable(LocalId),
    Parameter(LocalId),
    Capture(Span),
    /// What a call or a choice gives.
    Result(ExprId),
}
