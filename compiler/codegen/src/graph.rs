//! Which functions and globals each function refers to.

use std::ops::Range;

use sparrow_ir::{Function, FunctionId, GlobalId, Linkage, Operand, Operation, Program};

#[derive(Clone, Copy)]
pub struct Reference {
    pub function: FunctionId,
    /// Otherwise it takes the function's address.
    pub is_call: bool,
}

pub struct Graph {
    /// For each function, in the order of its instructions, and with repeats.
    references: Vec<Vec<Reference>>,
    globals: Vec<Vec<GlobalId>>,
    has_c_entry: Vec<bool>,
    /// Every function comes after those that it refers to, unless that closes a cycle.
    order: Vec<FunctionId>,
    /// The runs of `order` that are strongly connected.
    components: Vec<Range<usize>>,
}

impl Graph {
    pub fn new(program: &Program) -> Self {
        let functions = program.functions.values();
        let (references, globals): (Vec<_>, Vec<_>) = functions.iter().map(find_references).unzip();
        let mut has_c_entry: Vec<_> = functions.iter().map(|function| function.linkage != Linkage::Internal).collect();
        let addresses = references.iter().flatten().filter(|it| !it.is_call).map(|it| it.function);
        addresses.chain(program.constructor).for_each(|function| has_c_entry[function.index()] = true);
        let (order, components) = find_components(&references);
        Self { references, globals, has_c_entry, order, components }
    }

    pub fn references(&self, function: FunctionId) -> &[Reference] {
        &self.references[function.index()]
    }

    pub fn globals(&self, function: FunctionId) -> &[GlobalId] {
        &self.globals[function.index()]
    }

    /// Whether it has a symbol or an address, and so can be told from a function that does the same.
    pub fn has_c_entry(&self, function: FunctionId) -> bool {
        self.has_c_entry[function.index()]
    }

    pub fn callees_first(&self) -> &[FunctionId] {
        &self.order
    }

    /// The groups of functions that reach one another, callees first.
    pub fn components(&self) -> impl Iterator<Item = &[FunctionId]> {
        self.components.iter().map(|range| &self.order[range.clone()])
    }

    /// Makes each reference lead to the function that `replacements` has at its index.
    pub fn redirect(&mut self, replacements: &[FunctionId]) {
        for reference in self.references.iter_mut().flatten() {
            reference.function = replacements[reference.function.index()];
        }
    }
}

fn find_references(function: &Function) -> (Vec<Reference>, Vec<GlobalId>) {
    let (mut references, mut globals) = (Vec::new(), Vec::new());
    let Some(body) = &function.body else { return (references, globals) };
    let mut visit = |operand, is_call| match operand {
        Operand::Function(function) => references.push(Reference { function, is_call }),
        Operand::Global(global) => globals.push(global),
        _ => {}
    };
    for instruction in body.instructions.values() {
        if let Operation::Call { function, .. } = instruction.operation {
            visit(Operand::Function(function), true);
        }
        instruction.operation.for_each_operand(|operand| visit(operand, false));
    }
    body.blocks.values().iter().filter_map(|block| block.terminator.operand()).for_each(|it| visit(it, false));
    (references, globals)
}

/// Tarjan's algorithm, without recursion, and with each component in the order in which its members were finished.
fn find_components(references: &[Vec<Reference>]) -> (Vec<FunctionId>, Vec<Range<usize>>) {
    const UNSEEN: usize = 0;
    const PLACED: usize = usize::MAX;
    // The earliest visit that each function is known to lead back to.
    let mut earliest = vec![UNSEEN; references.len()];
    let (mut order, mut components, mut finished, mut path) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let mut visits = 0;
    for root in 0..references.len() {
        let mut entered = (earliest[root] == UNSEEN).then_some(root);
        loop {
            if let Some(function) = entered.take() {
                visits += 1;
                earliest[function] = visits;
                path.push((function, visits, finished.len(), references[function].iter().peekable()));
            }
            let Some(&mut (function, visit, first_member, ref mut rest)) = path.last_mut() else { break };
            match rest.peek().map(|reference| reference.function.index()) {
                Some(next) if earliest[next] == UNSEEN => entered = Some(next),
                Some(next) => {
                    earliest[function] = earliest[function].min(earliest[next]);
                    rest.next();
                }
                None => {
                    path.pop();
                    finished.push(FunctionId::from_index(function));
                    if earliest[function] == visit {
                        let start = order.len();
                        order.extend(finished.drain(first_member..).inspect(|it| earliest[it.index()] = PLACED));
                        components.push(start..order.len());
                    }
                }
            }
        }
    }
    (order, components)
}
