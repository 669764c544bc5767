//! Where errors go. Simple ones are worded where they are met; any other is a [`Finding`] for the [`Adviser`].
//!
//! A probe words nothing. An instance holds its errors until the program needs it, which `reach` decides.

mod findings;
mod limits;
mod publish;
mod report;

pub use self::findings::{Adviser, Finding};
pub use self::limits::{Limit, MAX_OBJECT_SIZE, allowance, within_limit};
pub use self::publish::{arrange, publish};
pub use self::report::{first_error, revise, withdraw};

use sparrow_hir::*;
use sparrow_syntax::Diagnostic;

#[derive(Default)]
pub struct State {
    diagnostics: Vec<Diagnostic>,
    has_syntax_errors: bool,
    /// Set when nothing more can usefully be checked.
    is_halted: bool,
    /// What each instance has said through `refuse` or `warn` to its first user, and must say to the others.
    refusals: Vec<(FunctionId, Diagnostic)>,
    /// How many errors are being worded only to explain another.
    explanation_depth: u32,
}

impl State {
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    pub fn has_syntax_errors(&self) -> bool {
        self.has_syntax_errors
    }
}
