//! Macro calls, `astLift` and `astEval`.

use rustc_hash::{FxHashMap, FxHashSet};
use sparrow_syntax::{NodeId, Span, Symbol};

use crate::Compilation;
use crate::calls::{Callees, Site};
use crate::declarations::Flag;
use crate::limits::Limit;
use crate::model::*;

#[derive(Default)]
pub(crate) struct Macros {
    /// The names that some macro has, so that other operators need no lookup before their operands are checked.
    pub names: FxHashSet<Symbol>,
    /// The scope that each lifted tree was written in.
    pub(super) homes: FxHashMap<NodeId, ScopeId>,
    /// The trees that are checked in a given scope wherever they end up.
    pub(super) forced: FxHashMap<NodeId, ScopeId>,
    depth: usize,
    expansions: usize,
}

impl Macros {
    #[inline]
    pub fn forced_scope(&self, node: NodeId) -> Option<ScopeId> {
        if self.forced.is_empty() { None } else { self.forced.get(&node).copied() }
    }
}

/// A `CompilerAstNode` as compile-time code holds it.
pub(super) fn handle(node: Option<NodeId>) -> u64 {
    node.map_or(0, |node| node.index() as u64 + 1)
}

impl Compilation {
    /// The node that a handle stands for: `Some(None)` if it is null, and `None` if it is no handle.
    pub(super) fn node_of_handle(&self, handle: u64) -> Option<Option<NodeId>> {
        let Some(index) = (handle as u32).checked_sub(1) else { return Some(None) };
        Some(NodeId::from_index(index as usize)).filter(|&node| self.ast.contains(node)).map(Some)
    }

    /// `m(a, b)` means `astEval(m(astLift(a), astLift(b)))`.
    pub(crate) fn call_macro(&mut self, name: Symbol, decls: Decls, nodes: &[NodeId], site: Site) -> Meaning {
        let macros = self.filter_decls(decls, |this, kind| {
            matches!(kind, DeclKind::Function(template) if this.templates[template].modifiers.has(Flag::Macro))
        });
        self.nested_expansion(site.whole, |this| {
            let arguments: Vec<ExprId> = nodes.iter().map(|&node| this.lift(node)).collect();
            let was_unevaluated = std::mem::take(&mut this.context.is_unevaluated);
            let tree = this.call_checked(name, Callees::Named(macros), &arguments, site);
            this.context.is_unevaluated = was_unevaluated;
            this.splice(tree, false, site.whole)
        })
    }

    pub(crate) fn lift(&mut self, node: NodeId) -> ExprId {
        // A tree in a generic is shared by its instances, each of which has its own scope.
        let span = self.span(node);
        let copy = self.ast.add(self.ast.node(node), span);
        self.macros.homes.insert(copy, self.context.scope);
        self.constant(ExprKind::Scalar(handle(Some(copy))), self.known.ast_node, span)
    }

    pub(crate) fn ast_eval(&mut self, argument: NodeId, span: Span) -> Meaning {
        self.nested_expansion(span, |this| {
            let tree = this.expression(argument);
            this.splice(tree, this.context.in_ct, span)
        })
    }

    pub(super) fn nested_expansion(&mut self, span: Span, expand: impl FnOnce(&mut Self) -> Meaning) -> Meaning {
        self.macros.expansions += 1;
        if !self.within_limit(Limit::MacroDepth, self.macros.depth + 1, span)
            || !self.within_limit(Limit::MacroExpansions, self.macros.expansions, span)
        {
            return Meaning::Value(self.error_expr(span));
        }
        self.macros.depth += 1;
        let meaning = expand(self);
        self.macros.depth -= 1;
        meaning
    }

    /// Checks the tree that the ct `tree` holds: here, or if `at_home`, where it was lifted.
    fn splice(&mut self, tree: ExprId, at_home: bool, span: Span) -> Meaning {
        if self.ty(tree).base() != self.known.ast_node && !self.is_error(tree) {
            return Meaning::Value(self.fail("bad-syntax-tree", span, |this| {
                format!("expected a syntax tree to expand, found {}", this.describe_value(tree))
            }));
        }
        match self.scalar_value(tree).map(|handle| self.node_of_handle(handle)) {
            None => Meaning::Value(self.error_expr(span)),
            Some(None) => Meaning::Value(
                self.fail("bad-syntax-tree", span, |_| "this handle stands for no syntax tree".to_owned()),
            ),
            Some(Some(None)) => Meaning::Value(self.nothing(span)),
            Some(Some(Some(node))) => {
                let scope = self.macros.homes.get(&node).copied().filter(|_| at_home).unwrap_or(self.context.scope);
                self.in_scope(scope, |this| this.meaning(node))
            }
        }
    }
}
