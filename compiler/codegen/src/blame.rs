//! A check that fails inside the library names the line of the user's call, which is handed down as an argument.

use sparrow_ir::{Function, FunctionId, Linkage, Operation, Program};

/// For each function, whether it is in the library and reaches a check through direct calls within the library.
pub fn find_blaming_functions(program: &Program) -> Vec<bool> {
    let mut blames = vec![false; program.functions.len()];
    if program.failure_handler.is_none() {
        return blames;
    }
    let mut callers: Vec<Vec<FunctionId>> = vec![Vec::new(); program.functions.len()];
    let mut pending = Vec::new();
    for (id, function) in program.functions.iter() {
        let (true, Linkage::Internal, Some(body)) = (function.in_library, function.linkage, &function.body) else {
            continue;
        };
        for instruction in body.instructions.values() {
            match instruction.operation {
                Operation::Check { .. } => pending.push(id),
                Operation::Call { function: callee, .. } => callers[callee.index()].push(id),
                _ => {}
            }
        }
    }
    while let Some(id) = pending.pop() {
        blames[id.index()] = true;
        pending.append(&mut callers[id.index()]);
    }
    blames
}

/// Whether `function` has a check, or calls a function that `blames` its caller for one.
pub fn needs_place(function: &Function, blames: &[bool]) -> bool {
    function.body.iter().flat_map(|body| body.instructions.values()).any(|instruction| match instruction.operation {
        Operation::Check { .. } => true,
        Operation::Call { function, .. } => blames[function.index()],
        _ => false,
    })
}
