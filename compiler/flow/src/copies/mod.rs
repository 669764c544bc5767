//! Which copies can be saved without the program being able to tell.
//!
//! An object at its last use is *moved*. A copy that is only read, while its original stays as it is, *borrows* the
//! original's storage. Both reach across calls: a function gets a variant for arguments that die, and one that lends its
//! result.
//!
//! Unlike the search for mistakes, this errs the other way: what it cannot follow may change and keep anything.
//!
//! | file | job |
//! | --- | --- |
//! | `survey` | the calls that might be spared a copy, from the tree alone; most functions have none |
//! | `makeup`, `memory` | what a type owns and refers to; what may refer to what in one function |
//! | `walker`, `values`, `statements`, `calls` | walking a body |
//! | `effects` | what its callers must know of it |
//! | `pointers` | where a call through a pointer may lead |
//! | `trace` | the uses, writes and jumps of a body, in order |
//! | `borrowing`, `last_uses` | the two decisions, from a trace |
//! | `fates` | the same decisions, with their reasons |

mod borrowing;
mod calls;
mod effects;
mod fates;
mod last_uses;
mod makeup;
mod memory;
mod pointers;
mod statements;
mod survey;
mod trace;
mod values;
mod walker;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sparrow_hir::*;

use self::borrowing::Loans;
use self::effects::Summaries;
pub use self::fates::{Fate, Obstacle};
use self::makeup::Makeup;
use self::memory::Regions;
use self::pointers::Addressed;
use self::survey::Survey;

/// A program without errors. Asking may set off the checking of a library function.
pub trait Definitions {
    fn program(&self) -> &Program;

    fn body(&mut self, function: FunctionId) -> Option<ExprId>;

    fn result_type(&mut self, function: FunctionId) -> Type;

    /// Unless it does nothing.
    fn destructor(&mut self, ty: Type) -> Option<FunctionId>;

    fn mobility(&mut self, ty: Type) -> Mobility;

    /// An overload that does the same as `function`, but takes these of its passed arguments as temporaries.
    fn moving_overload(&mut self, function: FunctionId, arguments: Positions) -> Option<FunctionId>;

    /// Another function with the same body.
    fn duplicate(&mut self, function: FunctionId) -> FunctionId;
}

/// In the order in which a field's counts for its datatype.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mobility {
    /// Copying or destroying it does no more than the library's containers do.
    Quiet,
    /// The same, and there is storage to give away.
    Movable,
    /// The program could tell a move from a copy.
    Watched,
    /// It has `[moves]`, or a part that has.
    Asked,
}

/// A bit for each of a call's first arguments.
pub type Positions = u32;

/// Which copies to save.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Thrift {
    /// Only those of datatypes that ask for moves.
    Asked,
    /// A borrower outlives its variable, which would hide a dangling reference from a tool that looks for one.
    Moves,
    MovesAndLoans,
}

/// What the caller of a variant promises or expects.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Terms {
    /// Nothing else refers to these arguments, and nothing reads them afterwards.
    dying: Positions,
    /// Whether the result is a borrower.
    lends: bool,
}

#[derive(Clone)]
struct Variant {
    function: FunctionId,
    /// What a lent result borrows from.
    lenders: Regions,
}

/// All that has been found out so far.
pub struct Copies {
    thrift: Thrift,
    /// Whether the program asks a container for its room, which a copy would not keep.
    shows_room: bool,
    makeups: FxHashMap<DatatypeId, Rc<Makeup>>,
    surveys: FxHashMap<FunctionId, Rc<Survey>>,
    copied: FxHashMap<(FunctionId, usize), bool>,
    overloads: FxHashMap<(FunctionId, Positions), Option<FunctionId>>,
    summaries: Summaries,
    addressed: Option<Addressed>,
    variants: FxHashMap<(FunctionId, Terms), Option<Variant>>,
    savings: FxHashMap<FunctionId, Option<Rc<Savings>>>,
}

struct Planner<'a> {
    known: &'a mut Copies,
    definitions: &'a mut dyn Definitions,
}

impl Copies {
    pub fn new(hir: &Program, thrift: Thrift) -> Self {
        let shows_room = hir.functions.values().iter().any(|it| it.is_reached && it.modifiers.has(Flag::ShowsRoom));
        let (makeups, surveys, copied, overloads, summaries, variants, savings) = Default::default();
        Self { thrift, shows_room, makeups, surveys, copied, overloads, summaries, addressed: None, variants, savings }
    }

    pub fn savings_in(&mut self, definitions: &mut dyn Definitions, function: FunctionId) -> Option<Rc<Savings>> {
        if let Some(known) = self.savings.get(&function) {
            return known.clone();
        }
        let plan = Planner { known: self, definitions }.plan(function, Terms::default());
        let savings = plan.map(|(savings, _)| Rc::new(savings));
        self.savings.insert(function, savings.clone());
        savings
    }

    /// What becomes of each argument in `function` that its callee would copy or move.
    pub fn fates_in(&mut self, definitions: &mut dyn Definitions, function: FunctionId) -> Vec<(ExprId, Fate)> {
        Planner { known: self, definitions }.fates(function)
    }
}

impl Planner<'_> {
    #[inline]
    fn hir(&self) -> &Program {
        self.definitions.program()
    }

    /// The savings, and what a lent result borrows from. `None` if there are none, or the result cannot be lent.
    fn plan(&mut self, function: FunctionId, terms: Terms) -> Option<(Savings, Regions)> {
        let survey = self.survey(function);
        let (passes, borrowers) = (self.movable_passes(&survey, terms.dying), self.possible_borrowers(&survey));
        if passes.is_empty() && borrowers.is_empty() && !terms.lends {
            return None;
        }
        let mut trace = self.trace(function)?;
        let mut loans = self.loans(&mut trace, &borrowers);
        let lenders =
            if terms.lends { self.lend_result(function, &mut trace, &mut loans)? } else { Regions::default() };
        let obstacles = last_uses::obstacles(&trace, &loans, &passes);
        let Loans { mut savings, .. } = loans;
        let last_uses = passes.iter().zip(obstacles).filter(|(_, obstacle)| obstacle.is_none()).map(|(pass, _)| *pass);
        self.add_moves(last_uses, &mut savings);
        (!savings.calls.is_empty()).then_some((savings, lenders))
    }

    /// The arguments of one call are adjacent in `last_uses`.
    fn add_moves(&mut self, last_uses: impl Iterator<Item = survey::Pass>, savings: &mut Savings) {
        for passes in last_uses.collect::<Vec<_>>().chunk_by(|a, b| a.call == b.call) {
            let (callee, dying) = (passes[0].callee, passes.iter().fold(0, |all, pass| all | 1 << pass.position));
            let other = self.moving_overload(callee, dying);
            let other = other.or_else(|| Some(self.variant(callee, Terms { dying, lends: false })?.function));
            savings.calls.extend(other.map(|other| (passes[0].call, Substitute::Function(other))));
        }
    }

    fn moving_overload(&mut self, function: FunctionId, dying: Positions) -> Option<FunctionId> {
        let definitions = &mut *self.definitions;
        *self.known.overloads.entry((function, dying)).or_insert_with(|| definitions.moving_overload(function, dying))
    }

    /// `None` if it would be no different.
    fn variant(&mut self, original: FunctionId, terms: Terms) -> Option<Variant> {
        if let Some(known) = self.known.variants.get(&(original, terms)) {
            return known.clone();
        }
        // A symbol has one definition.
        self.hir().functions[original].modifiers.native.is_none().then_some(())?;
        let function = self.definitions.duplicate(original);
        // A recursive call may move into the variant whatever comes of it, but cannot count on a loan.
        let meanwhile = (!terms.lends).then(|| Variant { function, lenders: Regions::default() });
        self.known.variants.insert((original, terms), meanwhile);
        let (savings, lenders) = with_stack(|| self.plan(original, terms)).unzip();
        self.known.savings.insert(function, savings.map(Rc::new));
        let variant = lenders.map(|lenders| Variant { function, lenders });
        self.known.variants.insert((original, terms), variant.clone());
        variant
    }
}
