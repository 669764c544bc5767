//! Building nodes and looking into them.

use sparrow_hir::*;
use sparrow_syntax::ast::Literal;
use sparrow_syntax::{Ast, Node, NodeId, Span, Symbol};

use super::assemble::{Grouping, assemble};
use super::forms::{NodeForm, build_tree, tree_kind};
use super::host::{HostCall, HostResult, Stop, answer_text, bytes_argument, misuse, text_argument, tree_argument};
use super::locations::span_argument;
use super::open::open;
use super::trees::{Tree, TreeId, charge_nodes, extend_list};
use crate::Checker;

pub fn build_node(
    cx: &mut Checker,
    call: &HostCall,
    form: u64,
    location: u64,
    name: u64,
    parts: &[u64],
) -> HostResult<TreeId> {
    let form = text_argument(cx, form)?;
    let Some(form) = NodeForm::named(&form) else { return misuse(format!("there is no `{form}` node")) };
    let name = match text_argument(cx, name)? {
        _ if !form.has_name() => None,
        name if name.is_empty() || name.contains('\0') => return misuse("a name cannot be empty or hold a NUL"),
        name => Some(Symbol::new(&name)),
    };
    let parts = parts.iter().map(|&part| cx.parts.macros.trees.of_handle(part)).collect::<HostResult<Vec<_>>>()?;
    let span = span_argument(cx, call, location)?;
    charge_nodes(cx, 0)?;
    build_tree(cx, form, span, name, &parts)
}

/// `value` is the address of an object of any type that has literals.
pub fn build_literal(cx: &mut Checker, call: &HostCall, location: u64, value: u64) -> HostResult<TreeId> {
    let ty = cx.functions[call.function].parameters[1].ty.base();
    let bits = cx.scalar_of(ty).map_or(Ok(0), |scalar| cx.machine().load(scalar, value))?;
    let known = &cx.known;
    let literal = match ty {
        _ if ty == known.int => Literal::Int(bits as i32),
        _ if ty == known.uint32 => Literal::UInt32(bits as u32),
        _ if ty == known.int64 => Literal::Int64(bits as i64),
        _ if ty == known.uint64 => Literal::UInt64(bits),
        _ if ty == known.float32 => Literal::Float32(f32::from_bits(bits as u32)),
        _ if ty == known.float => Literal::Float64(f64::from_bits(bits)),
        _ if ty == known.bool => Literal::Bool(bits != 0),
        _ if ty == known.char => Literal::Char(bits as u8),
        _ if ty == known.null => Literal::Null,
        _ if ty == known.string_ref => {
            let bytes = bytes_argument(cx, value)?;
            Literal::String(cx.hir.intern_text(&bytes))
        }
        _ => return misuse(format!("there is no literal of type `{}`", cx.describe(ty))),
    };
    let span = span_argument(cx, call, location)?;
    let node = cx.hir.ast.add(Node::Literal(literal), span);
    Ok(cx.parts.macros.trees.add(Tree::new(NodeForm::Literal(node), span)))
}

/// The text is in no file, so its nodes and its errors are all at `location`.
pub fn parse_text(cx: &mut Checker, call: &HostCall, location: u64, text: u64) -> HostResult<TreeId> {
    let (span, text) = (span_argument(cx, call, location)?, text_argument(cx, text)?);
    charge_nodes(cx, text.len())?;
    let parsed = sparrow_syntax::parse_expression(&mut cx.hir.ast, span.file, &text);
    if let Some(mut error) = parsed.diagnostics.into_iter().find(|diagnostic| diagnostic.is_error()) {
        let offset = error.span().map_or(0, |place| place.start as usize);
        let line = text.split('\n').nth(text.get(..offset).unwrap_or_default().matches('\n').count());
        let quoted: String = line.unwrap_or_default().chars().take(MAX_QUOTED).collect();
        (error.labels, error.fixes) = (Vec::new(), Vec::new());
        cx.report(|_| error.label(span, "").note(format!("in text that a macro parses: `{quoted}`")));
        return Err(Stop::Reported);
    }
    let node = moved_to(&mut cx.hir.ast, parsed.root, span);
    Ok(cx.parts.macros.trees.lift(node, Tree::new(NodeForm::Unopened(node), span)))
}

/// No written name holds a space.
pub fn answer_fresh_name(cx: &mut Checker, call: &HostCall, hint: u64) -> HostResult<()> {
    charge_nodes(cx, 1)?;
    cx.parts.macros.fresh_names += 1;
    let name = format!("({} {})", text_argument(cx, hint)?, cx.parts.macros.fresh_names);
    answer_text(cx, call, &name)
}

pub fn opened<'a>(cx: &'a mut Checker, handle: u64) -> HostResult<&'a Tree> {
    open(cx, tree_argument(cx, handle)?)
}

fn opened_list<'a>(cx: &'a mut Checker, handle: u64) -> HostResult<&'a Tree> {
    let tree = opened(cx, handle)?;
    if tree.form.is_list() { Ok(tree) } else { misuse("the node is not a node list") }
}

pub fn add_to_list(cx: &mut Checker, list: u64, nodes: &[Option<TreeId>]) -> HostResult<()> {
    opened_list(cx, list)?;
    extend_list(cx, tree_argument(cx, list)?, nodes)
}

pub fn append_list(cx: &mut Checker, list: u64, other: u64) -> HostResult<()> {
    let nodes = opened_list(cx, other)?.children.clone();
    add_to_list(cx, list, &nodes)
}

pub fn child_argument(cx: &mut Checker, node: u64, index: i32) -> HostResult<Option<TreeId>> {
    let children = &opened(cx, node)?.children;
    match usize::try_from(index).ok().and_then(|index| children.get(index)) {
        Some(&child) => Ok(child),
        None => misuse(format!("there is no child {index} in a node that has {}", children.len())),
    }
}

pub fn node_kind(cx: &mut Checker, node: u64) -> HostResult<u64> {
    opened(cx, node)?;
    Ok(tree_kind(cx, tree_argument(cx, node)?).unwrap_or_default() as u64)
}

pub fn kind_named(cx: &mut Checker, name: u64) -> HostResult<u64> {
    let name = text_argument(cx, name)?;
    NodeForm::kind_named(&name).map_or_else(|| misuse(format!("there is no `{name}` node")), |kind| Ok(kind as u64))
}

pub fn spell_tree(cx: &mut Checker, call: &HostCall, node: u64) -> HostResult<()> {
    let Some(tree) = cx.parts.macros.trees.of_handle(node)? else { return answer_text(cx, call, "<null>") };
    let node = assemble(cx, tree, Grouping::Folded)?;
    let text = sparrow_syntax::print::expression(&cx.ast, &cx.sources, node, &|_| None);
    answer_text(cx, call, &text)
}

/// How many characters of a parsed text a message shows.
const MAX_QUOTED: usize = 100;

/// A copy of the tree at `node` that is all at `span`.
fn moved_to(ast: &mut Ast, node: NodeId, span: Span) -> NodeId {
    let moved = with_stack(|| ast.map_children(node, |ast, child| moved_to(ast, child, span)));
    ast.add(moved, span)
}
