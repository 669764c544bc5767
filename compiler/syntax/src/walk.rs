//! Visiting and copying the children of any node.

use crate::{Ast, Node, NodeId, NodeList};

/// Runs one level of a recursion over a tree, on a new piece of stack if little is left.
#[inline]
pub(crate) fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, level)
}

/// A field of a node that holds children.
enum Field<'a> {
    One(&'a mut NodeId),
    Optional(&'a mut Option<NodeId>),
    List(&'a mut NodeList),
}

impl Node {
    /// Visits the fields that hold children, in source order, with their names.
    fn for_each_field(&mut self, mut visit: impl FnMut(&'static str, Field<'_>)) {
        macro_rules! visit {
            ($($shape:ident($field:ident)),*) => {{ $(visit(stringify!($field), Field::$shape($field));)* }};
        }
        match self {
            Self::Error | Self::Identifier(_) | Self::Literal(_) | Self::Hole | Self::Embedded(_) => {}
            Self::Break | Self::Continue => {}
            Self::Parenthesised(value) => visit!(One(value)),
            Self::Section(body) => visit!(One(body)),
            Self::OperatorValue(operator) => visit!(One(operator)),
            Self::Brackets { base, operator, arguments } => visit!(Optional(base), One(operator), List(arguments)),
            Self::Sequence(terms) | Self::Chain(terms) => visit!(List(terms)),
            Self::Prefix { operator, operand } => visit!(One(operator), One(operand)),
            Self::Call { callee, arguments } => visit!(One(callee), List(arguments)),
            Self::Member { base, name } => visit!(One(base), One(name)),
            Self::Lambda { captures, function } => visit!(List(captures), One(function)),
            Self::Infix { operator, left, right } => visit!(One(left), One(operator), One(right)),
            Self::Postfix { operator, operand } => visit!(One(operand), One(operator)),
            Self::Ternary { left, operator, middle, second, right } => {
                visit!(One(left), One(operator), One(middle), One(second), One(right))
            }
            Self::Group { nodes: statements, .. } | Self::Block(statements) => visit!(List(statements)),
            Self::If { condition, then, otherwise } => visit!(One(condition), One(then), Optional(otherwise)),
            Self::While { condition, step, body } => visit!(One(condition), Optional(step), One(body)),
            Self::For { name, ty, range, body } => visit!(One(name), Optional(ty), One(range), One(body)),
            Self::Match { subject, arms } => visit!(One(subject), List(arms)),
            Self::Arm { patterns, guard, body } => visit!(List(patterns), Optional(guard), One(body)),
            Self::Pattern { name, variable } => visit!(One(name), Optional(variable)),
            Self::Let { pattern, subject } => visit!(One(pattern), One(subject)),
            Self::Try(operand) => visit!(One(operand)),
            Self::Return(value) => visit!(Optional(value)),
            Self::Modified { modifiers, target } => visit!(List(modifiers), One(target)),
            Self::File { module, statements } => visit!(List(module), List(statements)),
            Self::Import(items) => visit!(List(items)),
            Self::ImportItem { alias, path, names } => visit!(Optional(alias), One(path), List(names)),
            Self::Using { name, value } => visit!(One(name), One(value)),
            Self::UsingPath { path, .. } => visit!(One(path)),
            Self::Package { name, parameters, clause, body } => {
                visit!(One(name), Optional(parameters), Optional(clause), One(body))
            }
            Self::Datatype { name, parameters, clause, wrapped, members } => {
                visit!(One(name), Optional(parameters), Optional(wrapped), Optional(clause), Optional(members))
            }
            Self::Concept { name, parameter, base, clause } => {
                visit!(One(name), One(parameter), Optional(base), Optional(clause))
            }
            Self::Variable { binding, .. } => visit!(One(binding)),
            Self::Function { name, parameters, result, clause, body, expression_body } => {
                visit!(One(name), Optional(parameters), Optional(result));
                if *expression_body {
                    visit!(Optional(body), Optional(clause));
                } else {
                    visit!(Optional(clause), Optional(body));
                }
            }
            Self::Parameters(bindings) => visit!(List(bindings)),
            Self::Binding { names, ty, value } => visit!(List(names), Optional(ty), Optional(value)),
        }
    }
}

impl Ast {
    /// Visits the children of `id` in source order, names included.
    ///
    /// Siblings overlap in one place: a lambda's captures come first, but lie within the span of its function.
    pub fn for_each_child(&self, id: NodeId, mut visit: impl FnMut(NodeId)) {
        self.for_each_named_child(id, |_, child| visit(child));
    }

    /// Like [`Ast::for_each_child`], with the name of the field that holds each child.
    pub fn for_each_named_child(&self, id: NodeId, mut visit: impl FnMut(&'static str, NodeId)) {
        self.node(id).for_each_field(|name, field| {
            let children = match &field {
                Field::One(child) => std::slice::from_ref(&**child),
                Field::Optional(child) => child.as_slice(),
                Field::List(list) => self.list(**list),
            };
            children.iter().for_each(|&child| visit(name, child));
        });
    }

    /// The node `id` with each child replaced by what `map` gives for it. `id` itself does not change.
    pub fn map_children(&mut self, id: NodeId, mut map: impl FnMut(&mut Self, NodeId) -> NodeId) -> Node {
        let mut node = self.node(id);
        node.for_each_field(|_, field| match field {
            Field::One(child) => *child = map(self, *child),
            Field::Optional(child) => *child = child.map(|child| map(self, child)),
            Field::List(list) => {
                let mut children = self.list(*list).to_vec();
                children.iter_mut().for_each(|child| *child = map(self, *child));
                *list = self.add_list(&children);
            }
        });
        node
    }

    /// A copy of the tree at `id` that shares no node with it. Spans are kept.
    pub fn deep_clone(&mut self, id: NodeId) -> NodeId {
        let node = with_stack(|| self.map_children(id, Self::deep_clone));
        self.add(node, self.span(id))
    }
}
