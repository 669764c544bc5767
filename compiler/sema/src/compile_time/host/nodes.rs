//! Building nodes and looking into them.

use sparrow_syntax::ast::Literal;
use sparrow_syntax::{Ast, Node, NodeId, Span, Symbol};

use super::{HostCall, Outcome, Stop, misuse};
use crate::Compilation;
use crate::compilation::with_stack;
use crate::compile_time::trees::{Form, Grouping, Tree, TreeId};

impl Compilation {
    pub(super) fn build(
        &mut self,
        call: &HostCall,
        form: u64,
        location: u64,
        name: u64,
        parts: &[u64],
    ) -> Outcome<TreeId> {
        let form = self.text_argument(form)?;
        let Some(form) = Form::named(&form) else { return misuse(format!("there is no `{form}` node")) };
        let name = match self.text_argument(name)? {
            _ if !form.has_name() => None,
            name if name.is_empty() || name.contains('\0') => return misuse("a name cannot be empty or hold a NUL"),
            name => Some(Symbol::new(&name)),
        };
        let parts = parts.iter().map(|&part| self.macros.trees.of_handle(part)).collect::<Outcome<Vec<_>>>()?;
        let span = self.span_argument(call, location)?;
        self.charge_nodes(0)?;
        self.build_tree(form, span, name, &parts)
    }

    /// `value` is the address of an object of any type that has literals.
    pub(super) fn build_literal(&mut self, call: &HostCall, location: u64, value: u64) -> Outcome<TreeId> {
        let ty = self.functions[call.function].parameters[1].ty.base();
        let bits = self.scalar_of(ty).map_or(Ok(0), |scalar| self.interpreter.machine.load(scalar, value))?;
        let known = &self.known;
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
                let bytes = self.bytes_argument(value)?;
                Literal::String(self.intern_text(&bytes))
            }
            _ => return misuse(format!("there is no literal of type `{}`", self.describe(ty))),
        };
        let span = self.span_argument(call, location)?;
        let node = self.ast.add(Node::Literal(literal), span);
        Ok(self.macros.trees.add(Tree::new(Form::Literal(node), span)))
    }

    /// The text is in no file, so its nodes and its errors are all at `location`.
    pub(super) fn parse_text(&mut self, call: &HostCall, location: u64, text: u64) -> Outcome<TreeId> {
        let (span, text) = (self.span_argument(call, location)?, self.text_argument(text)?);
        self.charge_nodes(text.len())?;
        let parsed = sparrow_syntax::parse_expression(&mut self.ast, span.file, &text);
        if let Some(mut error) = parsed.diagnostics.into_iter().find(|diagnostic| diagnostic.is_error()) {
            let offset = error.span().map_or(0, |place| place.start as usize);
            let line = text.split('\n').nth(text.get(..offset).unwrap_or_default().matches('\n').count());
            let quoted: String = line.unwrap_or_default().chars().take(MAX_QUOTED).collect();
            (error.labels, error.fixes) = (Vec::new(), Vec::new());
            self.report(|_| error.label(span, "").note(format!("in text that a macro parses: `{quoted}`")));
            return Err(Stop::Reported);
        }
        let node = moved_to(&mut self.ast, parsed.root, span);
        Ok(self.macros.trees.lift(node, Tree::new(Form::Unopened(node), span)))
    }

    pub(super) fn opened(&mut self, handle: u64) -> Outcome<&Tree> {
        self.open(self.tree(handle)?)
    }

    fn opened_list(&mut self, handle: u64) -> Outcome<&Tree> {
        let tree = self.opened(handle)?;
        if tree.form.is_list() { Ok(tree) } else { misuse("the node is not a node list") }
    }

    pub(super) fn add_to_list(&mut self, list: u64, nodes: &[Option<TreeId>]) -> Outcome<()> {
        self.opened_list(list)?;
        self.extend_list(self.tree(list)?, nodes)
    }

    pub(super) fn append_list(&mut self, list: u64, other: u64) -> Outcome<()> {
        let nodes = self.opened_list(other)?.children.clone();
        self.add_to_list(list, &nodes)
    }

    pub(super) fn child(&mut self, node: u64, index: i32) -> Outcome<Option<TreeId>> {
        let children = &self.opened(node)?.children;
        match usize::try_from(index).ok().and_then(|index| children.get(index)) {
            Some(&child) => Ok(child),
            None => misuse(format!("there is no child {index} in a node that has {}", children.len())),
        }
    }

    pub(super) fn node_kind(&mut self, node: u64) -> Outcome<u64> {
        self.opened(node)?;
        Ok(self.tree_kind(self.tree(node)?).unwrap_or_default() as u64)
    }

    pub(super) fn kind_named(&mut self, name: u64) -> Outcome<u64> {
        let name = self.text_argument(name)?;
        Form::kind_named(&name).map_or_else(|| misuse(format!("there is no `{name}` node")), |kind| Ok(kind as u64))
    }

    pub(super) fn spell_tree(&mut self, call: &HostCall, node: u64) -> Outcome<()> {
        let Some(tree) = self.macros.trees.of_handle(node)? else { return self.answer_text(call, "<null>") };
        let node = self.assemble(tree, Grouping::Folded)?;
        let text = sparrow_syntax::print::expression(&self.ast, &self.sources, node, &|_| None);
        self.answer_text(call, &text)
    }
}

/// How many characters of a parsed text a message shows.
const MAX_QUOTED: usize = 100;

/// A copy of the tree at `node` that is all at `span`.
fn moved_to(ast: &mut Ast, node: NodeId, span: Span) -> NodeId {
    let moved = with_stack(|| ast.map_children(node, |ast, child| moved_to(ast, child, span)));
    ast.add(moved, span)
}
