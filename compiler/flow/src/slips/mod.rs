//! Code that does not do what it seems to: it has no effect, changes a copy, or never ends.

mod changes;
mod recursion;
mod results;

use sparrow_hir::*;

use self::changes::Variables;
use crate::Mistake;
use crate::references::Analysis;

pub fn find(analysis: &mut Analysis, functions: &[FunctionId], mistakes: &mut Vec<Mistake>) {
    let mut variables = Variables::new(analysis.hir);
    for &function in functions {
        let Some(body) = analysis.source.body(function) else { continue };
        variables.check(analysis, function, body, mistakes);
        if let Some(call) = analysis.is_recursive(function).then(|| recursion::certain_call(analysis, function, body)) {
            mistakes.extend(call.map(|call| Mistake::EndlessRecursion { function, call }));
        }
    }
}
