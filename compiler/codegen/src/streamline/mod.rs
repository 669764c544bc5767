//! Makes the loops of an unoptimised build quick, for less than it costs LLVM to compile what they shed.
//!
//! A pass over a pipeline is a dozen calls of small functions, which pass flags to one another through the range.
//! `inlining` copies such calls into the loop. The range is then a local that nothing else can reach (`locals`), so
//! `forwarding` can follow its flags and skip the tests of them, and `pruning` drops what nobody reads. Most stages have
//! a single caller, and disappear.

mod calls;
mod draft;
mod forwarding;
mod inlining;
mod locals;
mod pruning;

use sparrow_ir::Program;

use self::calls::Calls;
use self::draft::Draft;
use self::inlining::Inliner;
use self::locals::{Locals, Summaries};

/// Each round can skip the tests that the one before has laid bare.
const MOST_ROUNDS: usize = 4;

/// The program keeps its checks and its call stacks, but a debugger would miss variables and calls. A function that
/// has no caller left loses its body.
pub fn streamline(program: &mut Program) {
    let mut inliner = Inliner::new(Calls::new(program));
    let mut summaries = Summaries::default();
    for id in program.functions.ids() {
        let Some(mut draft) = inliner.inline_into_loops(program, id) else { continue };
        simplify(&mut draft, program, &mut summaries);
        inliner.calls.replace_body(program, id, draft.finish());
    }
}

fn simplify(draft: &mut Draft, program: &Program, summaries: &mut Summaries) {
    draft.tidy();
    for _ in 0..MOST_ROUNDS {
        let size = draft.size();
        let locals = Locals::new(draft, program, summaries);
        forwarding::forward(draft, &locals);
        draft.tidy();
        // Forwarding may have shown where an address leads.
        pruning::prune(draft, &Locals::new(draft, program, summaries));
        if draft.size() == size {
            break;
        }
    }
}
