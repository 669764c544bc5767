//! How often each function is referred to, and which ones may call themselves.

use sparrow_ir::{Body, FunctionId, Linkage, Operand, Operation, Program};

pub struct Calls {
    references: Vec<u32>,
    may_recurse: Vec<bool>,
}

impl Calls {
    pub fn new(program: &Program) -> Self {
        // One more node stands for whatever a function pointer may be.
        let pointer = program.functions.len();
        let (mut references, mut edges) = (vec![0; pointer], Vec::new());
        for (caller, function) in program.functions.values().iter().enumerate() {
            references[caller] += u32::from(function.linkage != Linkage::Internal);
            let Some(body) = &function.body else { continue };
            for_each_reference(body, |callee, is_call| {
                references[callee.index()] += 1;
                edges.push((if is_call { caller } else { pointer }, callee.index()));
            });
            if body.instructions.values().iter().any(|it| matches!(it.operation, Operation::CallIndirect { .. })) {
                edges.push((caller, pointer));
            }
        }
        for root in [program.constructor, program.failure_handler].into_iter().flatten() {
            references[root.index()] += 1;
        }
        let leads_to_cycle = find_paths_to_cycles(pointer + 1, edges.iter().copied());
        let edges = edges.iter().filter(|&&(_, callee)| leads_to_cycle[callee]);
        let may_recurse = find_paths_to_cycles(pointer + 1, edges.map(|&(caller, callee)| (callee, caller)));
        Self { references, may_recurse }
    }

    pub fn references(&self, function: FunctionId) -> usize {
        self.references[function.index()] as usize
    }

    /// It errs towards true, for a function that lies between two cycles.
    pub fn may_recurse(&self, function: FunctionId) -> bool {
        self.may_recurse[function.index()]
    }

    /// Also drops the functions that only the old body needed.
    pub fn replace_body(&mut self, program: &mut Program, function: FunctionId, body: Body) {
        for_each_reference(&body, |callee, _| self.references[callee.index()] += 1);
        let mut dropped = Vec::from_iter(program.functions[function].body.replace(body));
        while let Some(body) = dropped.pop() {
            for_each_reference(&body, |callee, _| {
                self.references[callee.index()] -= 1;
                if self.references[callee.index()] == 0 {
                    dropped.extend(program.functions[callee].body.take());
                }
            });
        }
    }
}

/// `visit` is also told whether the function is called. If not, its address is taken.
fn for_each_reference(body: &Body, mut visit: impl FnMut(FunctionId, bool)) {
    let mut visit_operand = |operand, is_call| {
        if let Operand::Function(function) = operand {
            visit(function, is_call);
        }
    };
    for instruction in body.instructions.values() {
        if let Operation::Call { function, .. } = instruction.operation {
            visit_operand(Operand::Function(function), true);
        }
        instruction.operation.for_each_operand(|operand| visit_operand(operand, false));
    }
    body.blocks.values().iter().filter_map(|block| block.terminator.operand()).for_each(|it| visit_operand(it, false));
}

/// For each node, whether it is left once all dead ends have been cut off.
fn find_paths_to_cycles(count: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<bool> {
    // The edges that arrive at a node are a list that is linked through `arrivals`.
    let (mut ways_on, mut last_arrival, mut arrivals) = (vec![0u32; count], vec![None; count], Vec::new());
    for (from, to) in edges {
        ways_on[from] += 1;
        arrivals.push((from, last_arrival[to].replace(arrivals.len())));
    }
    let mut dead_ends: Vec<_> = (0..count).filter(|&node| ways_on[node] == 0).collect();
    while let Some(node) = dead_ends.pop() {
        let mut arrival = last_arrival[node];
        while let Some((from, earlier)) = arrival.map(|index| arrivals[index]) {
            ways_on[from] -= 1;
            dead_ends.extend((ways_on[from] == 0).then_some(from));
            arrival = earlier;
        }
    }
    ways_on.into_iter().map(|ways| ways > 0).collect()
}
