//! Running Sparrow code while compiling, and bringing its values back.
//!
//! An expression is marked as constant when it is checked, and evaluated only when its value is needed.

mod definitions;
mod early_calls;
mod evaluate;
mod faults;
mod guards;
mod order;
mod sameness;
mod tables;
mod transfer;
mod values;

pub use self::definitions::Definitions;
pub use self::early_calls::{EarlyEffect, note_member_call, report_early_calls};
pub use self::evaluate::{allocate, build_at, evaluate, is_evaluated, report_stop, run_for_effect};
pub use self::faults::{excuse_untaken_faults, holding_fault, report_faults};
pub use self::guards::minding_guards;
pub use self::order::{await_evaluation, evaluate_early, following};
pub use self::sameness::{Sameness, canonical_constant};
pub use self::transfer::{at_run_time, blob_at, build_from_constant, c_string_at_run_time, viewed_at_run_time};
pub use self::values::{present_value, require_constant, scalar_value, snapshot, text_value, viewed_bytes};

use rustc_hash::FxHashMap;
use sparrow_eval::{Limits, Machine};
use sparrow_hir::*;
use sparrow_lower::Linker;
use sparrow_syntax::Diagnostic;
use sparrow_syntax::ast::TextId;

use crate::{Checker, Options};

pub struct State {
    machine: Machine,
    linker: Linker,
    /// How much of the linker's data the machine has.
    defined_data: usize,
    /// A ct expression is evaluated once. `None` if that failed.
    evaluated: FxHashMap<ExprId, Option<ExprKind>>,
    /// Objects that have been arguments of generics, by their datatype and the bytes that decide their sameness.
    /// Where a written `==` decides, they are only what equal objects have in common.
    canonical: FxHashMap<(Type, Sameness, Vec<u8>), Vec<ExprId>>,
    /// The constants that were made for functions, by address. Passing one on needs no further copy.
    copies: FxHashMap<(Type, u64), ExprId>,
    /// The run-time object for each ct one, by its address and the value that it had.
    tables: FxHashMap<(u64, u64), GlobalId>,
    early: early_calls::EarlyCalls,
}

impl State {
    pub fn new(options: &Options) -> Self {
        let (linker, defined_data, evaluated, canonical, copies, tables, early) = Default::default();
        let mut machine = Machine::new(Limits::default().scaled(options.budget_factor.unwrap_or(1.0)));
        machine.cube_root = options.cube_root;
        Self { machine, linker, defined_data, evaluated, canonical, copies, tables, early }
    }

    pub fn steps_taken(&self) -> u64 {
        self.machine.steps_taken()
    }
}

impl Checker<'_> {
    pub(crate) fn machine(&mut self) -> &mut Machine {
        &mut self.parts.compile_time.machine
    }
}

/// The constants of the code being checked that are not settled yet.
#[derive(Default)]
pub struct Order {
    /// The ct operands and arguments that stand before what is being checked, and must be evaluated before it.
    waiting: Vec<ExprId>,
    /// Whether a ct `Bool` stands before what is being checked, in the same expression, and so may rule it out.
    is_guarded: bool,
    /// The ct expressions that wait behind such a guard, by the holes that their values will fill.
    guarded: Vec<(ExprId, ExprId)>,
    /// The ct expressions that have failed in run-time code. Each is reported unless its branch is never taken.
    faults: Vec<(TextId, Diagnostic)>,
    /// While such an expression is evaluated: its fault, once it has one.
    held_fault: Option<Option<Box<Diagnostic>>>,
}

impl Order {
    #[inline]
    pub fn mark(&self) -> usize {
        self.waiting.len()
    }

    #[inline]
    pub fn stop_waiting_since(&mut self, mark: usize) {
        self.waiting.truncate(mark);
    }

    /// For operands that are about to be used, and evaluated if need be.
    #[inline]
    pub fn stop_waiting_for(&mut self, operand: ExprId) {
        self.waiting.pop_if(|waiting| *waiting == operand);
    }
}
