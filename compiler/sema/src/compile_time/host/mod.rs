//! The functions that the compiler carries out for compile-time code. `std.internal.trees` declares them.
//!
//! Their arguments come from the program, so nothing about them is trusted.

mod checks;
mod locations;
mod messages;
mod nodes;

use sparrow_eval::Fault;
use sparrow_ir::{Layout, Scalar};
use sparrow_syntax::Span;

use super::trees::{TreeId, Trees};
use crate::Compilation;
use crate::model::*;

/// Why compile-time code cannot go on.
pub(super) enum Stop {
    Misuse(String),
    OverBudget(String),
    Fault(Fault),
    /// The reason has been given already.
    Reported,
}

pub(super) type Outcome<T> = Result<T, Stop>;

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

pub(super) fn misuse<T>(problem: impl Into<String>) -> Outcome<T> {
    Err(Stop::Misuse(problem.into()))
}

pub(super) struct HostCall<'a> {
    pub function: FunctionId,
    /// A scalar's bits, or any other value's address.
    pub arguments: &'a [u64],
    /// Where a result that is no scalar goes.
    pub destination: u64,
    /// The expression being evaluated. It stands in for a location that names no file.
    pub span: Span,
}

impl Compilation {
    /// Gives the scalar result, if the function has one.
    pub(super) fn host_call(&mut self, call: &HostCall) -> Outcome<u64> {
        let made = |tree: TreeId| Trees::handle(Some(tree));
        let done = |()| 0;
        match (self.functions[call.function].name.as_str(), call.arguments) {
            ("build", &[form, location, name, ref parts @ ..]) => {
                self.build(call, form, location, name, parts).map(made)
            }
            ("literal", &[location, value]) => self.build_literal(call, location, value).map(made),
            ("parse", &[location, text]) => self.parse_text(call, location, text).map(made),
            ("clone", &[node]) => {
                let copy = self.macros.trees.of_handle(node)?.map(|tree| self.clone_tree(tree));
                Ok(Trees::handle(copy.transpose()?))
            }
            ("add", &[list, node]) => self.add_to_list(list, &[self.macros.trees.of_handle(node)?]).map(done),
            ("append", &[list, other]) => self.append_list(list, other).map(done),
            ("kind", &[node]) => self.node_kind(node),
            ("kindNamed", &[name]) => self.kind_named(name),
            ("childCount", &[node]) => Ok(self.opened(node)?.children.len() as u64),
            ("child", &[node, index]) => self.child(node, index as i32).map(Trees::handle),
            ("name", &[node]) => {
                let name = self.opened(node)?.name.map_or("", |name| name.as_str());
                self.answer_text(call, name).map(done)
            }
            ("spelling", &[node]) => self.spell_tree(call, node).map(done),
            ("location", &[node]) => self.answer_location(call, self.macros.trees[self.tree(node)?].span).map(done),
            ("fileName", &[source]) => self.answer_file_name(call, source).map(done),
            ("fileNamed", &[name]) => self.answer_file_named(call, name).map(done),
            ("code", &[location]) => self.answer_code(call, location).map(done),
            ("bind", &[node, anchor]) => self.bind_beside(self.tree(node)?, self.tree(anchor)?).map(done),
            ("check", &[node]) => self.check_tree(self.tree(node)?).map(done),
            ("hasError", &[node]) => Ok(self.ask_for_error(self.tree(node)?).into()),
            ("explanation", &[node]) => self.explanation(self.tree(node)?).map(made),
            ("report", &[kind, location, message]) => {
                self.report_message(call, kind as i32, location, message).map(done)
            }
            ("raise", &[]) => Err(self.raise(call.span)),
            (name, _) => misuse(format!("the compiler has no such function as `{name}`")),
        }
    }

    /// The tree of a handle that must not be null.
    fn tree(&self, handle: u64) -> Outcome<TreeId> {
        self.macros.trees.of_handle(handle)?.map_or_else(|| misuse("the node is null"), Ok)
    }

    /// The bytes of the `StringRef` at `address`.
    fn bytes_argument(&mut self, address: u64) -> Outcome<Vec<u8>> {
        let bytes = self.viewed_bytes(address)?;
        self.charge_text(bytes.len())?;
        Ok(bytes)
    }

    fn text_argument(&mut self, address: u64) -> Outcome<String> {
        String::from_utf8(self.bytes_argument(address)?).or_else(|_| misuse("the text is not valid UTF-8"))
    }

    /// Makes the result a `StringRef`, whose bytes last as long as the compilation and end in a NUL.
    fn answer_text(&mut self, call: &HostCall, text: &str) -> Outcome<()> {
        self.charge_text(text.len())?;
        let size = u32::try_from(text.len() + 1).or(Err(Fault::AddressSpace))?;
        let machine = &mut self.interpreter.machine;
        let begin = machine.allocate(Layout { size, align: 1 })?;
        machine.write(begin, text.as_bytes())?;
        machine.store(Scalar::Pointer, call.destination, begin)?;
        Ok(machine.store(Scalar::Pointer, call.destination.wrapping_add(8), begin + text.len() as u64)?)
    }
}
