//! The functions that the compiler carries out for compile-time code. `std.internal.compiler.trees` declares them.
//!
//! Their arguments come from the program, so nothing about them is trusted.

use sparrow_eval::Fault;
use sparrow_hir::*;
use sparrow_ir::{Layout, Scalar};
use sparrow_syntax::Span;

use super::checks::{ask_for_error, bind_beside, check_tree, explanation_of};
use super::locations::{answer_code, answer_file_name, answer_file_named, answer_location};
use super::messages::{raise, report_message};
use super::nodes::{
    add_to_list, answer_fresh_name, append_list, build_literal, build_node, child_argument, kind_named, node_kind,
    opened, parse_text, spell_tree,
};
use super::trees::{TreeId, Trees, charge_text, clone_tree};
use crate::{Checker, compile_time};

/// Why compile-time code cannot go on.
pub enum Stop {
    Misuse(String),
    OverBudget(String),
    Fault(Fault),
    /// The reason has been given already.
    Reported,
}

pub type HostResult<T> = Result<T, Stop>;

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

pub fn misuse<T>(problem: impl Into<String>) -> HostResult<T> {
    Err(Stop::Misuse(problem.into()))
}

pub struct HostCall<'a> {
    pub function: FunctionId,
    /// A scalar's bits, or any other value's address.
    pub arguments: &'a [u64],
    /// Where a result that is no scalar goes.
    pub destination: u64,
    /// The expression being evaluated. It stands in for a location that names no file.
    pub span: Span,
}

/// Gives the scalar result, if the function has one.
pub fn host_call(cx: &mut Checker, call: &HostCall) -> HostResult<u64> {
    let made = |tree: TreeId| Trees::handle(Some(tree));
    let done = |()| 0;
    match (cx.functions[call.function].name.as_str(), call.arguments) {
        ("build", &[form, location, name, ref parts @ ..]) => {
            build_node(cx, call, form, location, name, parts).map(made)
        }
        ("literal", &[location, value]) => build_literal(cx, call, location, value).map(made),
        ("parse", &[location, text]) => parse_text(cx, call, location, text).map(made),
        ("clone", &[node]) => {
            let copy = cx.parts.macros.trees.of_handle(node)?.map(|tree| clone_tree(cx, tree));
            Ok(Trees::handle(copy.transpose()?))
        }
        ("add", &[list, node]) => add_to_list(cx, list, &[cx.parts.macros.trees.of_handle(node)?]).map(done),
        ("append", &[list, other]) => append_list(cx, list, other).map(done),
        ("kind", &[node]) => node_kind(cx, node),
        ("kindNamed", &[name]) => kind_named(cx, name),
        ("childCount", &[node]) => Ok(opened(cx, node)?.children.len() as u64),
        ("child", &[node, index]) => child_argument(cx, node, index as i32).map(Trees::handle),
        ("name", &[node]) => {
            let name = opened(cx, node)?.name.map_or("", |name| name.as_str());
            answer_text(cx, call, name).map(done)
        }
        ("freshName", &[hint]) => answer_fresh_name(cx, call, hint).map(done),
        ("spelling", &[node]) => spell_tree(cx, call, node).map(done),
        ("location", &[node]) => {
            answer_location(cx, call, cx.parts.macros.trees[tree_argument(cx, node)?].span).map(done)
        }
        ("fileName", &[source]) => answer_file_name(cx, call, source).map(done),
        ("fileNamed", &[name]) => answer_file_named(cx, call, name).map(done),
        ("code", &[location]) => answer_code(cx, call, location).map(done),
        ("bind", &[node, anchor]) => bind_beside(cx, tree_argument(cx, node)?, tree_argument(cx, anchor)?).map(done),
        ("check", &[node]) => check_tree(cx, tree_argument(cx, node)?).map(done),
        ("hasError", &[node]) => Ok(ask_for_error(cx, tree_argument(cx, node)?).into()),
        ("explanation", &[node]) => explanation_of(cx, tree_argument(cx, node)?).map(made),
        ("report", &[kind, location, message]) => report_message(cx, call, kind as i32, location, message).map(done),
        ("raise", &[]) => Err(raise(cx, call.span)),
        (name, _) => misuse(format!("the compiler has no such function as `{name}`")),
    }
}

/// The tree of a handle that must not be null.
pub fn tree_argument(cx: &Checker, handle: u64) -> HostResult<TreeId> {
    cx.parts.macros.trees.of_handle(handle)?.map_or_else(|| misuse("the node is null"), Ok)
}

/// The bytes of the `StringRef` at `address`.
pub fn bytes_argument(cx: &mut Checker, address: u64) -> HostResult<Vec<u8>> {
    let bytes = compile_time::viewed_bytes(cx, address)?;
    charge_text(cx, bytes.len())?;
    Ok(bytes)
}

pub fn text_argument(cx: &mut Checker, address: u64) -> HostResult<String> {
    String::from_utf8(bytes_argument(cx, address)?).or_else(|_| misuse("the text is not valid UTF-8"))
}

/// Makes the result a `StringRef`, whose bytes last as long as the compilation and end in a NUL.
pub fn answer_text(cx: &mut Checker, call: &HostCall, text: &str) -> HostResult<()> {
    charge_text(cx, text.len())?;
    let size = u32::try_from(text.len() + 1).or(Err(Fault::AddressSpace))?;
    let machine = cx.machine();
    let begin = machine.allocate(Layout { size, align: 1 })?;
    machine.write(begin, text.as_bytes())?;
    machine.store(Scalar::Pointer, call.destination, begin)?;
    Ok(machine.store(Scalar::Pointer, call.destination.wrapping_add(8), begin + text.len() as u64)?)
}
