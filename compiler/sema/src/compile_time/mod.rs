//! Running Sparrow code while compiling, and bringing its values back.

mod evaluate;
mod faults;
mod guards;
mod host;
mod macros;
mod order;
mod sameness;
mod tables;
mod taken;
mod transfer;
mod trees;
mod values;

use rustc_hash::FxHashMap;
use sparrow_eval::{Limits, Machine};
use sparrow_syntax::ast::TextId;

pub(crate) use self::macros::Macros;
pub(crate) use self::sameness::Sameness;
use crate::lower::Linker;
use crate::model::*;

pub(crate) struct Interpreter {
    pub machine: Machine,
    pub linker: Linker,
    /// How much of the linker's data the machine has.
    defined_data: usize,
    /// A ct expression is evaluated once. `None` if that failed.
    pub evaluated: FxHashMap<ExprId, Option<ExprKind>>,
    texts: FxHashMap<Box<[u8]>, TextId>,
    /// Objects that have been arguments of generics, by their datatype and the bytes that decide their sameness.
    /// Where a written `==` decides, those bytes are empty.
    canonical: FxHashMap<(Type, Sameness, Vec<u8>), Vec<ExprId>>,
    /// The run-time object for each ct one, by its address and the value that it had.
    tables: FxHashMap<(u64, u64), GlobalId>,
    /// The constants that were made for functions, by address. Passing one on needs no further copy.
    copies: FxHashMap<(Type, u64), ExprId>,
    pub unrolled_passes: usize,
}

impl Interpreter {
    pub fn new(budget_factor: f64) -> Self {
        Self {
            machine: Machine::new(Limits::default().scaled(budget_factor)),
            linker: Linker::default(),
            defined_data: 0,
            evaluated: FxHashMap::default(),
            texts: FxHashMap::default(),
            canonical: FxHashMap::default(),
            tables: FxHashMap::default(),
            copies: FxHashMap::default(),
            unrolled_passes: 0,
        }
    }
}
