//! What the checker hands to whoever explains mistakes. It knows what is wrong, and not how that is best said.

use std::path::{Path, PathBuf};

use sparrow_eval::StackFrame;
use sparrow_hir::*;
use sparrow_syntax::{Diagnostic, NodeId, Span, Symbol};

use crate::calls::{Request, Site};
use crate::compile_time::EarlyEffect;
use crate::operators::{DeclaredFixity, FoldError, Loss, OperatorCall, OtherGrouping, Reading, Step, Terms};
use crate::{Checker, Compilation};

pub trait Adviser {
    /// The diagnostic for `finding`. `cx` still stands where it was met, and answers the questions of
    /// [`ask`](crate::ask). An error may go unworded only if another has been reported.
    fn word(&self, cx: &mut Checker, finding: Finding<'_>) -> Option<Diagnostic>;

    /// Says how the program came to need the instance in which `diagnostic` was met. `chain` starts at that instance.
    /// For a refusal it ends at the call that is refused.
    fn with_instances(
        &self,
        program: &Program,
        diagnostic: Diagnostic,
        chain: &[Instantiation],
        is_refusal: bool,
    ) -> Diagnostic;

    /// Drops the diagnostics that only repeat others.
    fn drop_echoes(&self, program: &Program, diagnostics: &mut Vec<Diagnostic>);

    /// Has the last word on the diagnostics, once the program at `path` is checked.
    fn review(&self, compilation: &mut Compilation, path: &Path);
}

#[derive(Clone, Copy)]
pub enum Finding<'a> {
    // Errors.
    FailedCall(Request<'a>),
    FailedOperator(&'a OperatorCall),
    Mismatch {
        expr: ExprId,
        to: Type,
    },
    UnknownName {
        name: Symbol,
        span: Span,
    },
    NoMember {
        value: ExprId,
        name: Symbol,
        site: Site,
    },
    /// `owner` is the `P` of `P.name`, or the path of an import.
    MissingMember {
        scopes: &'a [ScopeId],
        name: Symbol,
        span: Span,
        owner: Span,
    },
    MissingModule {
        path: &'a str,
        searched: &'a [PathBuf],
        span: Span,
    },
    AmbiguousModule {
        path: &'a str,
        packages: &'a [String],
        span: Span,
    },
    UnknownModifier {
        span: Span,
        known: &'a [&'a str],
    },
    NotARange {
        value: ExprId,
        range: ConceptId,
        node: NodeId,
    },
    Unsatisfied {
        datatype: DatatypeId,
        concept: ConceptId,
        span: Span,
    },
    /// `\f`, where `f` could be any of these.
    SeveralOverloads {
        templates: &'a [TemplateId],
        span: Span,
    },
    Unordered {
        terms: Terms,
        steps: &'a [Step],
        declared: &'a [DeclaredFixity],
        error: FoldError,
    },
    /// A sequence that is grouped by type has several consistent readings, or only inconsistent ones.
    NoSingleReading {
        terms: Terms,
        readings: &'a [Reading],
        is_ambiguous: bool,
    },
    UnknownAlternative {
        choice: DatatypeId,
        name: Symbol,
        span: Span,
    },
    /// The `match` at `node` leaves these out, though some may have an arm with a guard.
    MissingAlternatives {
        node: NodeId,
        choice: DatatypeId,
        missing: &'a [u32],
        is_guarded: bool,
    },
    /// `function` gives a `result`, which cannot hold the failure of what is `tried`.
    UnreturnableFailure {
        tried: ExprId,
        function: FunctionId,
        result: Type,
        span: Span,
    },
    Stopped {
        code: &'static str,
        problem: &'a str,
        stack: &'a [StackFrame],
        span: Span,
    },

    // Suspicions, which may deserve a warning.
    /// The settings that its functions' authors see, or those of a later import, would group a sequence otherwise.
    OtherGrouping(OtherGrouping<'a>),
    /// The operand at `index` has a `-`, which is applied before the power that follows.
    SignedBase {
        terms: Terms,
        steps: &'a [Step],
        index: usize,
    },
    /// An operator, a constructor or a destructor that the program does not use, and cannot in the usual way.
    NeverChosen {
        template: TemplateId,
        loss: Loss,
    },
    /// A member call on a constant.
    EarlyCall {
        function: FunctionId,
        site: Site,
        effect: EarlyEffect,
    },
    /// Control never gets past the statement `after`.
    Unreachable {
        after: NodeId,
        statement: NodeId,
    },
    /// A statement makes a value of a `[mustUse]` datatype.
    Discarded(ExprId),
    /// An assignment changes a converted copy of `target`.
    LostAssignment {
        function: FunctionId,
        target: ExprId,
        operator: Span,
    },
    /// A built-in `+` or `-` is postfix.
    PostfixSign {
        operator: NodeId,
        sequence: NodeId,
    },
    /// A bare name means `decl`, though `this` has such a `field`.
    HiddenField {
        decl: DeclId,
        field: DeclId,
        span: Span,
    },
    /// In `lambda`, the name at `span` means `outer`, though the function around has such a `local`.
    UncapturedLocal {
        lambda: NodeId,
        local: DeclId,
        outer: DeclId,
        span: Span,
    },
    /// `[precedence]` stands on a function that is never an infix operator.
    IgnoredPrecedence(TemplateId),
    /// A `using` whose name may be a misspelt `oper_` setting.
    SettingName {
        name: Symbol,
        span: Span,
    },
    /// A function takes `@T` where a generated one takes the object.
    LosesToGenerated {
        function: FunctionId,
        datatype: DatatypeId,
    },
}
