//! The syntax trees that compile-time code holds.
//!
//! Macros share nodes, change lists after using them and make mistakes, while the checker's tree is immutable and
//! well formed. So a `CompilerAstNode` is a handle to a [`Tree`] of this module. A written tree is *opened* one level
//! at a time as a macro looks into it, and any tree is *assembled* into ordinary nodes when it is to be checked.

use rustc_hash::FxHashSet;
use sparrow_hir::*;
use sparrow_syntax::arena::Arena;
use sparrow_syntax::{NodeId, Span, Symbol, define_id};

use super::forms::NodeForm;
use super::host::{HostResult, Stop, misuse};
use crate::Checker;

/// How many nodes the macros of one compilation may make or visit. `--ct-budget` multiplies it.
const WORK_BUDGET: usize = 4_000_000;

/// How many bytes of text count as one node.
const BYTES_PER_NODE: usize = 32;

define_id! {
    pub(super) struct TreeId;
}

#[derive(Default)]
pub struct Trees {
    all: Arena<TreeId, Tree>,
    work: usize,
}

#[derive(Clone)]
pub struct Tree {
    pub form: NodeForm,
    pub span: Span,
    pub name: Option<Symbol>,
    pub children: Vec<Option<TreeId>>,
    /// The node that it was written as, and the lifted tree that it is a part of.
    pub original: Option<(NodeId, TreeId)>,
    /// Of a lifted tree: whether any part has been changed, so that the originals no longer stand for its parts.
    pub is_edited: bool,
    /// Whether it is a child of some tree.
    pub is_held: bool,
    /// The scope that it was written in, or that it has been given.
    pub home: Option<ScopeId>,
    /// Whether it is checked at home wherever it ends up.
    pub is_bound: bool,
    /// Whether it is, or is a part of, an argument of a macro.
    pub is_argument: bool,
    pub verdict: CheckVerdict,
}

/// What `semanticCheck` has found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CheckVerdict {
    Unchecked,
    Wrong,
    Valid,
    NamesVariable,
    /// It has declared its names, and must not do so again.
    Entered {
        has_error: bool,
    },
}

impl Tree {
    pub fn new(form: NodeForm, span: Span) -> Self {
        Self {
            form,
            span,
            name: None,
            children: Vec::new(),
            original: None,
            is_edited: false,
            is_held: false,
            home: None,
            is_bound: false,
            is_argument: false,
            verdict: CheckVerdict::Unchecked,
        }
    }
}

impl std::ops::Index<TreeId> for Trees {
    type Output = Tree;

    fn index(&self, tree: TreeId) -> &Tree {
        &self.all[tree]
    }
}

impl std::ops::IndexMut<TreeId> for Trees {
    fn index_mut(&mut self, tree: TreeId) -> &mut Tree {
        &mut self.all[tree]
    }
}

impl Trees {
    /// A `CompilerAstNode` as compile-time code holds it.
    pub fn handle(tree: Option<TreeId>) -> u64 {
        tree.map_or(0, |tree| tree.index() as u64 + 1)
    }

    /// `None` for the null handle.
    pub fn of_handle(&self, handle: u64) -> HostResult<Option<TreeId>> {
        match (handle as u32 as usize).checked_sub(1) {
            Some(index) if index >= self.all.len() => misuse("this handle stands for no syntax tree"),
            index => Ok(index.map(TreeId::from_index)),
        }
    }

    pub fn add(&mut self, tree: Tree) -> TreeId {
        self.work += 1;
        for &child in tree.children.iter().flatten() {
            self.all[child].is_held = true;
        }
        self.all.push(tree)
    }

    /// A tree that stands for `node`, with the other properties of `like`.
    pub fn lift(&mut self, node: NodeId, like: Tree) -> TreeId {
        let original = Some((node, self.all.next_id()));
        self.add(Tree { form: NodeForm::Unopened(node), original, ..like })
    }

    /// The node that still stands for all of `tree`.
    pub fn unchanged(&self, tree: TreeId) -> Option<NodeId> {
        match self[tree] {
            Tree { form: NodeForm::Unopened(node), .. } => Some(node),
            Tree { original, .. } => original.filter(|&(_, root)| !self[root].is_edited).map(|(node, _)| node),
        }
    }

    pub fn edit(&mut self, tree: TreeId) -> &mut Tree {
        if let Some((_, root)) = self[tree].original {
            self[root].is_edited = true;
        }
        &mut self[tree]
    }
}

pub fn charge_nodes(cx: &mut Checker, count: usize) -> HostResult<()> {
    let allowed = (WORK_BUDGET as f64 * cx.parts.options.budget_factor.unwrap_or(1.0)) as usize;
    cx.parts.macros.trees.work += count;
    if cx.parts.macros.trees.work > allowed {
        return Err(Stop::OverBudget(format!("macros have handled more than {allowed} syntax tree nodes")));
    }
    Ok(())
}

pub fn charge_text(cx: &mut Checker, length: usize) -> HostResult<()> {
    charge_nodes(cx, length / BYTES_PER_NODE)
}

/// A copy of `tree` that shares nothing with it.
pub fn clone_tree(cx: &mut Checker, tree: TreeId) -> HostResult<TreeId> {
    let copy = clone_root(cx, tree);
    let mut pending = vec![copy];
    while let Some(parent) = pending.pop() {
        charge_nodes(cx, cx.parts.macros.trees[parent].children.len())?;
        for index in 0..cx.parts.macros.trees[parent].children.len() {
            let Some(shared) = cx.parts.macros.trees[parent].children[index] else { continue };
            let own = clone_root(cx, shared);
            cx.parts.macros.trees[own].is_held = true;
            cx.parts.macros.trees[parent].children[index] = Some(own);
            pending.push(own);
        }
    }
    Ok(copy)
}

/// A copy of `tree` that still shares its children.
fn clone_root(cx: &mut Checker, tree: TreeId) -> TreeId {
    let trees = &mut cx.parts.macros.trees;
    let Tree { form, span, name, home, is_bound, is_argument, .. } = trees[tree];
    let copy = Tree { name, home, is_bound, is_argument, ..Tree::new(form, span) };
    match trees.unchanged(tree) {
        Some(node) => trees.lift(node, copy),
        None => trees.add(Tree { children: trees[tree].children.clone(), ..copy }),
    }
}

/// Adds `nodes` to the end of `list`, which is open.
pub fn extend_list(cx: &mut Checker, list: TreeId, nodes: &[Option<TreeId>]) -> HostResult<()> {
    charge_nodes(cx, nodes.len())?;
    for &node in nodes.iter().flatten() {
        // Only a list that some tree holds can be inside another, so building from the leaves up needs no search.
        if node == list || cx.parts.macros.trees[list].is_held && open_parts(cx, node, |_| true)?.contains(&list) {
            return misuse("a node list cannot contain itself");
        }
        cx.parts.macros.trees[node].is_held = true;
    }
    cx.parts.macros.trees.edit(list).children.extend(nodes);
    Ok(())
}

/// Makes the names in `tree` be looked up in `scope`, except in parts that are bound already.
pub fn bind_tree(cx: &mut Checker, tree: TreeId, scope: ScopeId) -> HostResult<()> {
    for part in open_parts(cx, tree, |part| !part.is_bound)? {
        cx.parts.macros.trees[part].home = Some(scope);
    }
    cx.parts.macros.trees.edit(tree).is_bound = true;
    Ok(())
}

/// `root`, and each tree that is reached from it through trees that pass `enter`. Nothing is opened.
fn open_parts(cx: &mut Checker, root: TreeId, enter: impl Fn(&Tree) -> bool) -> HostResult<FxHashSet<TreeId>> {
    let (mut parts, mut pending) = (FxHashSet::from_iter([root]), vec![root]);
    while let Some(tree) = pending.pop() {
        charge_nodes(cx, cx.parts.macros.trees[tree].children.len())?;
        let children = cx.parts.macros.trees[tree].children.iter().flatten();
        pending.extend(children.filter(|&&child| enter(&cx.parts.macros.trees[child]) && parts.insert(child)));
    }
    Ok(parts)
}
