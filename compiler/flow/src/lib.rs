//! Follows references and effects through the typed tree, to find mistakes that compile, and [`copies`] to save.
//!
//! For mistakes, each function is walked once, after those that it calls, and leaves a summary in terms of its arguments. Nothing here
//! knows a library by name: what no body shows is declared by modifiers. Where the analysis cannot tell, it is silent.

pub mod copies;
mod mistakes;
mod references;
mod slips;

use sparrow_hir::*;

pub use self::mistakes::{Copied, End, Ending, Mistake, Named, Usage};
use self::references::Analysis;

/// Checking the room on the stack at every node would cost more than the rest of a walk.
const LEVELS_PER_STACK_CHECK: u32 = 16;

/// A function is given up once it has cost this many visits for each node of the program.
const MOST_USES_OF_NODE: usize = 16;

/// A program that has been checked without errors. Asking sets off no further checking.
pub trait Source {
    fn program(&self) -> &Program;

    fn body(&self, function: FunctionId) -> Option<ExprId>;

    fn result_type(&self, function: FunctionId) -> Type;

    fn destructor(&self, datatype: DatatypeId) -> Option<FunctionId>;
}

/// The mistakes in the user's functions. One in a generic is given for each instance that has it.
pub fn find_mistakes(source: &dyn Source) -> Vec<Mistake> {
    let hir = source.program();
    let is_own = |function: &Function| {
        function.is_reached
            && matches!(function.source, FunctionSource::Written(_))
            && !hir.sources.is_library(function.span)
    };
    let own: Vec<FunctionId> = hir.functions.iter().filter(|(_, it)| is_own(it)).map(|(id, _)| id).collect();
    let mut analysis = Analysis::new(source);
    let mut mistakes = analysis.mistakes_in(&own);
    slips::find(&mut analysis, &own, &mut mistakes);
    mistakes
}
