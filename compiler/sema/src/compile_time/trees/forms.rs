//! The kinds of node that a macro can build, and what each of their parts may be.

use sparrow_syntax::{Node, NodeId, Span, Symbol};

use super::{Tree, TreeId};
use crate::Compilation;
use crate::compile_time::host::{Outcome, misuse};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::compile_time) enum Form {
    /// A written tree that no macro has looked into.
    Unopened(NodeId),
    /// A written node that no builder makes. Its children are those of the node, without names.
    Written(NodeId),
    Literal(NodeId),
    /// Has the value of its last node.
    List,
    VoidList,
    Identifier,
    /// What an identifier that names a variable is explained as.
    VariableUse,
    Member,
    Call,
    Operator,
    Lambda,
    Block,
    If,
    While,
    For,
    Return,
    Break,
    Continue,
    Modified,
    Using,
    Variable,
    Function,
    ExpressionFunction,
    Datatype,
    Concept,
    Package,
    Parameter,
    Field,
}

/// What a part of a node may be. A plural is a node list of such nodes, or just one of them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Slot {
    Value,
    Statement,
    Name,
    Statements,
    Modifiers,
    Names,
    Parameters,
    Members,
}

/// The name of a part, what it may be, and whether it must be there.
type Part = (&'static str, Slot, bool);

const PARAMETERS: Part = ("parameters", Slot::Parameters, false);
const RESULT: Part = ("result type", Slot::Value, false);
const CONDITION: Part = ("condition", Slot::Value, true);
const BODY: Part = ("body", Slot::Statement, false);
const CLAUSE: Part = ("if-clause", Slot::Value, false);
const TYPE: Part = ("type", Slot::Value, false);
const VALUE: Part = ("value", Slot::Value, false);
const STATEMENTS: Part = ("contents", Slot::Statements, false);

/// Each form that the library builds: what it calls it, whether it has a name, and its children in order.
const FORMS: [(Form, &str, bool, &[Part]); 24] = [
    (Form::List, "list", false, &[]),
    (Form::VoidList, "void list", false, &[]),
    (Form::Identifier, "identifier", true, &[]),
    (Form::Member, "member", true, &[("base", Slot::Value, true)]),
    (Form::Call, "call", false, &[("callee", Slot::Value, true), ("arguments", Slot::Statements, false)]),
    (Form::Operator, "operator", true, &[("left operand", Slot::Value, false), ("right operand", Slot::Value, false)]),
    (Form::Lambda, "lambda", false, &[PARAMETERS, RESULT, BODY, VALUE, ("captures", Slot::Names, false)]),
    (Form::Block, "block", false, &[STATEMENTS]),
    (Form::If, "if", false, &[CONDITION, BODY, ("else branch", Slot::Statement, false)]),
    (Form::While, "while", false, &[CONDITION, ("step", Slot::Statement, false), BODY]),
    (Form::For, "for", true, &[TYPE, ("range", Slot::Value, true), BODY]),
    (Form::Return, "return", false, &[VALUE]),
    (Form::Break, "break", false, &[]),
    (Form::Continue, "continue", false, &[]),
    (Form::Modified, "modifiers", false, &[("target", Slot::Statement, true), ("modifiers", Slot::Modifiers, false)]),
    (Form::Using, "using", true, &[("value", Slot::Value, true)]),
    (Form::Variable, "variable", true, &[TYPE, VALUE]),
    (Form::Function, "function", true, &[PARAMETERS, RESULT, BODY, CLAUSE]),
    (Form::ExpressionFunction, "expression function", true, &[PARAMETERS, RESULT, ("body", Slot::Value, true), CLAUSE]),
    (Form::Datatype, "datatype", true, &[PARAMETERS, TYPE, CLAUSE, ("fields", Slot::Members, false)]),
    (Form::Concept, "concept", true, &[("parameter", Slot::Name, true), ("base", Slot::Value, false), CLAUSE]),
    (Form::Package, "package", true, &[STATEMENTS]),
    (Form::Parameter, "parameter", true, &[TYPE, VALUE]),
    (Form::Field, "field", true, &[("type", Slot::Value, true), VALUE]),
];

/// The kinds of node that only the compiler makes. They are numbered after the forms.
const OTHER_KINDS: [&str; 3] = ["literal", "variable use", "other"];

/// What a node is, as far as its place in a tree goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    List,
    Name,
    Expression,
    Statement,
    Declaration,
    Parameter,
    Field,
}

impl Role {
    fn description(self) -> &'static str {
        match self {
            Self::List => "a node list",
            Self::Name => "an identifier",
            Self::Expression => "an expression",
            Self::Statement => "a statement",
            Self::Declaration => "a declaration",
            Self::Parameter => "a parameter",
            Self::Field => "a field",
        }
    }
}

impl Form {
    pub fn named(name: &str) -> Option<Self> {
        FORMS.iter().find(|row| row.1 == name).map(|row| row.0)
    }

    /// The number that `nodeKind` gives for a form, or for one of the other kinds.
    pub fn kind_named(name: &str) -> Option<usize> {
        FORMS.iter().map(|row| row.1).chain(OTHER_KINDS).position(|kind| kind == name)
    }

    pub fn is_list(self) -> bool {
        matches!(self, Self::List | Self::VoidList)
    }

    fn row(self) -> (&'static str, bool, &'static [Part]) {
        FORMS.iter().find(|row| row.0 == self).map_or(("other", false, &[]), |row| (row.1, row.2, row.3))
    }

    pub fn has_name(self) -> bool {
        self.row().1
    }

    pub(super) fn slot(self, index: usize) -> Slot {
        self.row().2.get(index).map_or(Slot::Statement, |part| part.1)
    }
}

impl Compilation {
    /// Of `parts`, those beyond the form's own are ignored.
    pub(in crate::compile_time) fn build_tree(
        &mut self,
        form: Form,
        span: Span,
        name: Option<Symbol>,
        parts: &[Option<TreeId>],
    ) -> Outcome<TreeId> {
        let children = parts.iter().copied().chain(std::iter::repeat(None)).take(form.row().2.len()).collect();
        let tree = self.macros.trees.add(Tree { name, children, ..Tree::new(form, span) });
        self.validate(tree)?;
        Ok(tree)
    }

    /// Lists may grow after they have become parts, so this is done when a node is built and when it is assembled.
    pub(super) fn validate(&mut self, tree: TreeId) -> Outcome<()> {
        let Tree { form, ref children, .. } = self.macros.trees[tree];
        let (whole, _, parts) = form.row();
        match (form, &children[..]) {
            (Form::Operator, [None, None]) => return misuse("an operator needs an operand, but both are null"),
            (Form::Lambda, [_, _, block, value, _]) if block.is_some() == value.is_some() => {
                return misuse("a lambda needs either a block or an expression as its body");
            }
            _ => {}
        }
        for (index, &(part, slot, is_required)) in parts.iter().enumerate() {
            let child = self.macros.trees[tree].children[index];
            if child.is_none() && is_required {
                return misuse(format!("the {part} of this `{whole}` node is null"));
            }
            for element in self.elements(child, slot)? {
                if !self.fits(element, slot) {
                    let found = self.role(element).description();
                    return misuse(format!("{found} cannot stand in the {part} of this `{whole}` node"));
                }
            }
        }
        Ok(())
    }

    /// The nodes that `part` puts in a slot.
    pub(super) fn elements(&mut self, part: Option<TreeId>, slot: Slot) -> Outcome<Vec<TreeId>> {
        let (mut elements, mut pending) = (Vec::new(), Vec::from_iter(part));
        while let Some(tree) = pending.pop() {
            self.open_if_list(tree)?;
            let Tree { form, ref children, .. } = self.macros.trees[tree];
            let is_spread = match slot {
                Slot::Value | Slot::Statement | Slot::Name => false,
                // A list among statements or arguments is one of them.
                Slot::Statements => Some(tree) == part,
                Slot::Modifiers | Slot::Names | Slot::Parameters | Slot::Members => true,
            };
            if is_spread && form.is_list() {
                pending.extend(children.iter().rev().flatten());
                self.charge_nodes(children.len())?;
            } else {
                elements.push(tree);
            }
        }
        Ok(elements)
    }

    fn fits(&self, tree: TreeId, slot: Slot) -> bool {
        let role = self.role(tree);
        match slot {
            Slot::Value => matches!(role, Role::List | Role::Name | Role::Expression | Role::Statement),
            Slot::Statement | Slot::Statements => !matches!(role, Role::Parameter | Role::Field),
            Slot::Name | Slot::Names => role == Role::Name,
            Slot::Modifiers => matches!(role, Role::Name | Role::Expression),
            Slot::Parameters => role == Role::Parameter,
            Slot::Members => match self.macros.trees[tree].form {
                Form::Unopened(node) => matches!(self.ast.node(node), Node::Using { .. }),
                form => matches!(form, Form::Field | Form::Using),
            },
        }
    }

    pub(super) fn role(&self, tree: TreeId) -> Role {
        match self.macros.trees[tree].form {
            Form::Unopened(node) | Form::Written(node) | Form::Literal(node) => self.written_role(node),
            Form::List | Form::VoidList => Role::List,
            Form::Identifier | Form::VariableUse => Role::Name,
            Form::Member | Form::Call | Form::Operator | Form::Lambda => Role::Expression,
            Form::Block | Form::If | Form::While | Form::For | Form::Modified => Role::Statement,
            Form::Return | Form::Break | Form::Continue => Role::Statement,
            Form::Using | Form::Variable | Form::Function | Form::ExpressionFunction => Role::Declaration,
            Form::Datatype | Form::Concept | Form::Package => Role::Declaration,
            Form::Parameter => Role::Parameter,
            Form::Field => Role::Field,
        }
    }

    fn written_role(&self, node: NodeId) -> Role {
        match self.ast.node(node) {
            Node::Identifier(_) => Role::Name,
            Node::Binding { .. } | Node::Parameters(_) => Role::Parameter,
            Node::Block(_) | Node::If { .. } | Node::While { .. } | Node::For { .. } => Role::Statement,
            Node::Return(_) | Node::Break | Node::Continue | Node::Modified { .. } => Role::Statement,
            Node::Import(_) | Node::Using { .. } | Node::UsingPath { .. } | Node::Variable { .. } => Role::Declaration,
            Node::Function { .. } | Node::Datatype { .. } | Node::Concept { .. } => Role::Declaration,
            Node::Package { .. } => Role::Declaration,
            _ => Role::Expression,
        }
    }

    /// Whether checking `tree` adds a name to the scope around it.
    pub(in crate::compile_time) fn declares(&mut self, tree: TreeId) -> Outcome<bool> {
        let mut pending = vec![tree];
        while let Some(tree) = pending.pop() {
            self.charge_nodes(1)?;
            let Tree { form, ref children, .. } = self.macros.trees[tree];
            if self.role(tree) == Role::Declaration {
                return Ok(true);
            } else if form.is_list() || form == Form::Modified {
                pending.extend(children.iter().flatten());
            }
        }
        Ok(false)
    }

    /// The number that `nodeKind` gives for the open `tree`.
    pub(in crate::compile_time) fn tree_kind(&self, tree: TreeId) -> Option<usize> {
        Form::kind_named(match self.macros.trees[tree].form {
            Form::Written(node) if matches!(self.ast.node(node), Node::Ternary { .. } | Node::Chain(_)) => "operator",
            Form::VoidList => "list",
            Form::Literal(_) => "literal",
            Form::VariableUse => "variable use",
            form => form.row().0,
        })
    }
}
