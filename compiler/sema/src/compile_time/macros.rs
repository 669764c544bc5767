//! Macro calls, `astLift` and `astEval`.

use rustc_hash::{FxHashMap, FxHashSet};
use sparrow_syntax::{Diagnostic, NodeId, Span, Symbol};

use super::host::Stop;
use super::trees::{Form, Grouping, Tree, TreeId, Trees};
use crate::Compilation;
use crate::calls::{Callees, Site};
use crate::declarations::Flag;
use crate::limits::Limit;
use crate::model::*;

#[derive(Default)]
pub(crate) struct Macros {
    pub(super) trees: Trees,
    /// The nodes that are checked in a given scope wherever they end up.
    pub(super) bound: FxHashMap<NodeId, ScopeId>,
    /// The macros that are running, innermost last.
    pub(super) calls: Vec<Call>,
    /// The trees that failed a `semanticCheck`, each with the node and the scope that were checked.
    pub(super) unheeded: Vec<(TreeId, NodeId, ScopeId)>,
    pub(super) reported_errors: usize,
    depth: usize,
    expansions: usize,
}

pub(super) struct Call {
    pub scope: ScopeId,
    /// The local declarations that the macro has entered itself. They run before what it expands to.
    pub declarations: Vec<ExprId>,
}

impl Macros {
    #[inline]
    pub fn bound_scope(&self, node: NodeId) -> Option<ScopeId> {
        if self.bound.is_empty() { None } else { self.bound.get(&node).copied() }
    }
}

impl Compilation {
    /// `m(a, b)` means `astEval(m(astLift(a), astLift(b)))`.
    pub(crate) fn call_macro(&mut self, name: Symbol, decls: Decls, nodes: &[NodeId], site: Site) -> Meaning {
        let macros = self.filter_decls(decls, |this, kind| {
            matches!(kind, DeclKind::Function(template) if this.templates[template].modifiers.has(Flag::Macro))
        });
        self.nested_expansion(site.whole, |this| {
            let arguments: Vec<ExprId> = nodes.iter().map(|&node| this.lift_as(node, true)).collect();
            let was_unevaluated = std::mem::take(&mut this.context.is_unevaluated);
            this.macros.calls.push(Call { scope: this.context.scope, declarations: Vec::new() });
            let result = this.call_checked(name, Callees::Named(macros), &arguments, site);
            let tree = this.tree_value(result, site.whole);
            let declarations = this.macros.calls.pop().map(|call| call.declarations).unwrap_or_default();
            this.context.is_unevaluated = was_unevaluated;
            let expansion = this.splice(tree, None, site.whole);
            if declarations.is_empty() {
                return expansion;
            }
            let (effects, value) = (this.group(&declarations, site.whole), this.value_of(expansion, site.whole));
            let value = this.at_run_time(value);
            Meaning::Value(this.after(effects, value))
        })
    }

    pub(crate) fn lift(&mut self, node: NodeId) -> ExprId {
        self.lift_as(node, false)
    }

    fn lift_as(&mut self, node: NodeId, is_argument: bool) -> ExprId {
        let (span, bound) = (self.span(node), self.macros.bound_scope(node));
        let mut tree = Tree::new(Form::Unopened(node), span);
        (tree.home, tree.is_bound) = (bound.or(Some(self.context.scope)), bound.is_some());
        tree.is_argument = is_argument;
        let handle = Trees::handle(Some(self.macros.trees.lift(node, tree)));
        self.constant(ExprKind::Scalar(handle), self.known.ast_node, span)
    }

    /// In compile-time code, the argument of a macro is looked up where it was written.
    pub(crate) fn ast_eval(&mut self, argument: NodeId, span: Span) -> Meaning {
        self.nested_expansion(span, |this| {
            let value = this.expression(argument);
            let tree = this.tree_value(value, span);
            let held = tree.flatten().map(|tree| &this.macros.trees[tree]);
            let home = held.filter(|tree| tree.is_argument && this.context.in_ct).and_then(|tree| tree.home);
            this.splice(tree, home, span)
        })
    }

    fn nested_expansion(&mut self, span: Span, expand: impl FnOnce(&mut Self) -> Meaning) -> Meaning {
        self.macros.expansions += 1;
        if !self.within_limit(Limit::MacroDepth, self.macros.depth + 1, span)
            || !self.within_limit(Limit::MacroExpansions, self.macros.expansions, span)
        {
            return Meaning::Value(self.error_expr(span));
        }
        self.macros.depth += 1;
        let meaning = if self.context.is_unevaluated {
            // What is never evaluated must declare nothing for the code after it.
            let aside = self.new_scope(ScopeKind::Block, self.context.scope);
            self.in_scope(aside, expand)
        } else {
            expand(self)
        };
        self.macros.depth -= 1;
        meaning
    }

    /// The tree that the ct `value` holds: `Some(None)` if it is null, and `None` after an error.
    fn tree_value(&mut self, value: ExprId, span: Span) -> Option<Option<TreeId>> {
        if self.ty(value).base() != self.known.ast_node && !self.is_error(value) {
            self.fail("bad-syntax-tree", span, |this| {
                format!("expected a syntax tree to expand, found {}", this.describe_value(value))
            });
            return None;
        }
        let earlier_errors = self.macros.reported_errors;
        let handle = self.scalar_value(value)?;
        let tree = self.macros.trees.of_handle(handle).map_err(|stop| self.refuse_tree(stop, span)).ok()?;
        // A macro that reports an error and gives nothing must not be blamed for the missing value too.
        (tree.is_some() || self.macros.reported_errors == earlier_errors).then_some(tree)
    }

    /// Checks what [`Self::tree_value`] gave, in `scope` or else here.
    fn splice(&mut self, tree: Option<Option<TreeId>>, scope: Option<ScopeId>, span: Span) -> Meaning {
        let Some(tree) = tree else { return Meaning::Value(self.error_expr(span)) };
        let Some(tree) = tree else { return Meaning::Value(self.nothing(span)) };
        match (self.assemble(tree, Grouping::AsWritten), scope) {
            (Ok(node), Some(scope)) => self.check_elsewhere(scope, span, |this| this.meaning(node)),
            (Ok(node), None) => self.meaning(node),
            (Err(stop), _) => {
                self.refuse_tree(stop, span);
                Meaning::Value(self.error_expr(span))
            }
        }
    }

    fn refuse_tree(&mut self, stop: Stop, span: Span) {
        self.report_stop(stop, |_, code, problem| {
            Diagnostic::error(code, span, problem).here("while this was expanded")
        });
    }

    /// Checks a part of the present code whose names are those of `scope`. If that is in another function, or in a
    /// block that has ended, its run-time variables have types here but no values.
    pub(crate) fn check_elsewhere(
        &mut self,
        scope: ScopeId,
        span: Span,
        check: impl FnOnce(&mut Self) -> Meaning,
    ) -> Meaning {
        let Scope { function, instantiation, .. } = self.scopes[self.context.scope];
        let is_around = self.scope_chain(self.context.scope).any(|outer| outer == scope);
        if is_around && self.scopes[scope].function == function && function.is_some() || scope == self.context.scope {
            return self.in_scope(scope, check);
        }
        let inner = self.new_scope(ScopeKind::Block, scope);
        let own = &mut self.scopes[inner];
        (own.function, own.instantiation, own.in_ct) = (function, instantiation, self.context.in_ct);
        let first_own_local = self.hir.locals.next_id();
        let meaning = self.in_scope(inner, check);
        let foreign = match meaning {
            _ if self.context.is_unevaluated => None,
            Meaning::Value(value) => self.local_before(first_own_local, value),
            Meaning::Decls(decls) => self
                .any_decl(decls, |kind| self.needs_its_function(kind))
                .then(|| self.in_scope(inner, |this| this.value_of(meaning, span)))
                .and_then(|value| self.local_before(first_own_local, value)),
        };
        let Some(variable) = foreign else { return meaning };
        let used = self.expr(variable).span;
        Meaning::Value(self.fail_with(span, |_| {
            Diagnostic::error("not-constant", used, "this must be known at compile time")
                .label(span, "it is needed here, where run-time variables of its scope have no values")
        }))
    }

    fn needs_its_function(&self, kind: DeclKind) -> bool {
        matches!(kind, DeclKind::Variable(_) | DeclKind::Capture(_) | DeclKind::Using(_) | DeclKind::Pack(_))
    }

    /// A use in `expr` of a local that is older than `first`.
    fn local_before(&self, first: LocalId, expr: ExprId) -> Option<ExprId> {
        let (mut pending, mut seen) = (vec![expr], FxHashSet::default());
        while let Some(expr) = pending.pop() {
            if matches!(self.expr(expr).kind, ExprKind::Local(local) | ExprKind::Force(local) if local < first) {
                return Some(expr);
            }
            self.hir.for_each_child(expr, |child| pending.extend(seen.insert(child).then_some(child)));
        }
        None
    }
}
