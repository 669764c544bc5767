//! The kinds of node that a macro can build, and what each of their parts may be.

use sparrow_hir::*;
use sparrow_syntax::{Node, NodeId, Span, Symbol, is_bracket_pair, sym};

use super::host::{HostResult, misuse};
use super::open::open_if_list;
use super::trees::{Tree, TreeId, charge_nodes};
use crate::Checker;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NodeForm {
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
    Brackets,
    OperatorValue,
    Match,
    Arm,
    Pattern,
    Let,
    Try,
    /// A field that needs no type.
    Alternative,
}

/// What a part of a node may be. A plural is a node list of such nodes, or just one of them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Slot {
    Value,
    Statement,
    Name,
    Statements,
    Modifiers,
    Captures,
    Parameters,
    Members,
    Arms,
    Pattern,
    Patterns,
}

/// The name of a part, what it may be, and whether it must be there.
type Part = (&'static str, Slot, bool);

const PARAMETERS: Part = ("parameters", Slot::Parameters, false);
const RESULT: Part = ("result type", Slot::Value, false);
const CONDITION: Part = ("condition", Slot::Value, true);
const SUBJECT: Part = ("subject", Slot::Value, true);
const BODY: Part = ("body", Slot::Statement, false);
const CLAUSE: Part = ("if-clause", Slot::Value, false);
const TYPE: Part = ("type", Slot::Value, false);
const VALUE: Part = ("value", Slot::Value, false);
const STATEMENTS: Part = ("contents", Slot::Statements, false);

/// Each form that the library builds: what it calls it, whether it has a name, and its children in order.
const FORMS: [(NodeForm, &str, bool, &[Part]); 32] = [
    (NodeForm::List, "list", false, &[]),
    (NodeForm::VoidList, "void list", false, &[]),
    (NodeForm::Identifier, "identifier", true, &[]),
    (NodeForm::Member, "member", true, &[("base", Slot::Value, true)]),
    (NodeForm::Call, "call", false, &[("callee", Slot::Value, true), ("arguments", Slot::Statements, false)]),
    (
        NodeForm::Operator,
        "operator",
        true,
        &[("left operand", Slot::Value, false), ("right operand", Slot::Value, false)],
    ),
    (NodeForm::Lambda, "lambda", false, &[PARAMETERS, RESULT, BODY, VALUE, ("captures", Slot::Captures, false)]),
    (NodeForm::Block, "block", false, &[STATEMENTS]),
    (NodeForm::If, "if", false, &[CONDITION, BODY, ("else branch", Slot::Statement, false)]),
    (NodeForm::While, "while", false, &[CONDITION, ("step", Slot::Statement, false), BODY]),
    (NodeForm::For, "for", true, &[TYPE, ("range", Slot::Value, true), BODY]),
    (NodeForm::Return, "return", false, &[VALUE]),
    (NodeForm::Break, "break", false, &[]),
    (NodeForm::Continue, "continue", false, &[]),
    (
        NodeForm::Modified,
        "modifiers",
        false,
        &[("target", Slot::Statement, true), ("modifiers", Slot::Modifiers, false)],
    ),
    (NodeForm::Using, "using", true, &[("value", Slot::Value, true)]),
    (NodeForm::Variable, "variable", true, &[TYPE, VALUE]),
    (NodeForm::Function, "function", true, &[PARAMETERS, RESULT, BODY, CLAUSE]),
    (
        NodeForm::ExpressionFunction,
        "expression function",
        true,
        &[PARAMETERS, RESULT, ("body", Slot::Value, true), CLAUSE],
    ),
    (NodeForm::Datatype, "datatype", true, &[PARAMETERS, TYPE, CLAUSE, ("fields", Slot::Members, false)]),
    (NodeForm::Concept, "concept", true, &[("parameter", Slot::Name, true), ("base", Slot::Value, false), CLAUSE]),
    (NodeForm::Package, "package", true, &[STATEMENTS]),
    (NodeForm::Parameter, "parameter", true, &[TYPE, VALUE]),
    (NodeForm::Field, "field", true, &[("type", Slot::Value, true), VALUE]),
    (NodeForm::Brackets, "brackets", true, &[("base", Slot::Value, false), ("arguments", Slot::Statements, false)]),
    (NodeForm::OperatorValue, "operator value", true, &[]),
    (NodeForm::Match, "match", false, &[SUBJECT, ("arms", Slot::Arms, false)]),
    (NodeForm::Arm, "arm", false, &[("patterns", Slot::Patterns, false), ("guard", Slot::Value, false), BODY]),
    (NodeForm::Pattern, "pattern", true, &[("variable", Slot::Name, false)]),
    (NodeForm::Let, "let", false, &[("pattern", Slot::Pattern, true), SUBJECT]),
    (NodeForm::Try, "try", false, &[("operand", Slot::Value, true)]),
    (NodeForm::Alternative, "alternative", true, &[TYPE, VALUE]),
];

/// The kinds of node that only the compiler makes. Programs can see the numbers, so these keep theirs.
const OTHER_KINDS: [&str; 5] = ["literal", "variable use", "other", "section", "hole"];
const FIRST_OTHER_KIND: usize = 24;

/// What a node is, as far as its place in a tree goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    List,
    Name,
    Expression,
    Statement,
    Declaration,
    Parameter,
    Field,
    Arm,
    Pattern,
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
            Self::Arm => "an arm",
            Self::Pattern => "a pattern",
        }
    }
}

impl NodeForm {
    pub fn named(name: &str) -> Option<Self> {
        FORMS.iter().find(|row| row.1 == name).map(|row| row.0)
    }

    /// The number that `nodeKind` gives for a form, or for one of the other kinds.
    pub fn kind_named(name: &str) -> Option<usize> {
        let (earlier, later) = FORMS.split_at(FIRST_OTHER_KIND);
        let kinds = earlier.iter().map(|row| row.1).chain(OTHER_KINDS);
        kinds.chain(later.iter().map(|row| row.1)).position(|kind| kind == name)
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

/// Of `parts`, those beyond the form's own are ignored.
pub fn build_tree(
    cx: &mut Checker,
    form: NodeForm,
    span: Span,
    name: Option<Symbol>,
    parts: &[Option<TreeId>],
) -> HostResult<TreeId> {
    let children = parts.iter().copied().chain(std::iter::repeat(None)).take(form.row().2.len()).collect();
    let tree = cx.parts.macros.trees.add(Tree { name, children, ..Tree::new(form, span) });
    validate(cx, tree)?;
    Ok(tree)
}

/// Lists may grow after they have become parts, so this is done when a node is built and when it is assembled.
pub fn validate(cx: &mut Checker, tree: TreeId) -> HostResult<()> {
    let Tree { form, name, ref children, .. } = cx.parts.macros.trees[tree];
    let (whole, _, parts) = form.row();
    match (form, &children[..]) {
        (NodeForm::Operator, [None, None]) => return misuse("an operator needs an operand, but both are null"),
        (NodeForm::Brackets, _) if !name.is_some_and(|name| is_bracket_pair(name.as_str())) => {
            return misuse("the name of a `brackets` node is a pair of brackets, such as `[]`");
        }
        (NodeForm::Lambda, [_, _, block, value, _]) if block.is_some() == value.is_some() => {
            return misuse("a lambda needs either a block or an expression as its body");
        }
        _ => {}
    }
    for (index, &(part, slot, is_required)) in parts.iter().enumerate() {
        let child = cx.parts.macros.trees[tree].children[index];
        if child.is_none() && is_required {
            return misuse(format!("the {part} of this `{whole}` node is null"));
        }
        for element in elements_of(cx, child, slot)? {
            if !fits(cx, element, slot) {
                let found = role_of(cx, element).description();
                return misuse(format!("{found} cannot stand in the {part} of this `{whole}` node"));
            }
        }
    }
    Ok(())
}

/// The nodes that `part` puts in a slot.
pub fn elements_of(cx: &mut Checker, part: Option<TreeId>, slot: Slot) -> HostResult<Vec<TreeId>> {
    let (mut elements, mut pending) = (Vec::new(), Vec::from_iter(part));
    while let Some(tree) = pending.pop() {
        open_if_list(cx, tree)?;
        let Tree { form, ref children, .. } = cx.parts.macros.trees[tree];
        let is_spread = match slot {
            Slot::Value | Slot::Statement | Slot::Name | Slot::Pattern => false,
            // A list among statements or arguments is one of them.
            Slot::Statements => Some(tree) == part,
            Slot::Modifiers | Slot::Captures | Slot::Parameters | Slot::Members | Slot::Arms | Slot::Patterns => true,
        };
        if is_spread && form.is_list() {
            pending.extend(children.iter().rev().flatten());
            charge_nodes(cx, children.len())?;
        } else {
            elements.push(tree);
        }
    }
    Ok(elements)
}

fn fits(cx: &Checker, tree: TreeId, slot: Slot) -> bool {
    let role = role_of(cx, tree);
    match slot {
        Slot::Value => matches!(role, Role::List | Role::Name | Role::Expression | Role::Statement),
        Slot::Statement | Slot::Statements => {
            !matches!(role, Role::Parameter | Role::Field | Role::Arm | Role::Pattern)
        }
        Slot::Arms => role == Role::Arm,
        Slot::Pattern | Slot::Patterns => role == Role::Pattern,
        Slot::Name => role == Role::Name,
        Slot::Captures => role == Role::Name || is_reference_to_name(cx, tree),
        Slot::Modifiers => matches!(role, Role::Name | Role::Expression),
        Slot::Parameters => role == Role::Parameter,
        Slot::Members => match cx.parts.macros.trees[tree].form {
            NodeForm::Unopened(node) => matches!(cx.ast.node(node), Node::Using { .. }),
            form => matches!(form, NodeForm::Field | NodeForm::Alternative | NodeForm::Using),
        },
    }
}

/// Whether `tree` is `@name`.
fn is_reference_to_name(cx: &Checker, tree: TreeId) -> bool {
    let Tree { form, name, ref children, .. } = cx.parts.macros.trees[tree];
    match (form, &children[..]) {
        (NodeForm::Operator, &[None, Some(operand)]) => name == Some(sym::AT) && role_of(cx, operand) == Role::Name,
        (NodeForm::Unopened(node), _) => matches!(cx.ast.node(node), Node::Prefix { operator, operand }
            if cx.ast.symbol(operator) == Some(sym::AT) && cx.ast.symbol(operand).is_some()),
        _ => false,
    }
}

pub fn role_of(cx: &Checker, tree: TreeId) -> Role {
    match cx.parts.macros.trees[tree].form {
        NodeForm::Unopened(node) | NodeForm::Written(node) | NodeForm::Literal(node) => written_role(cx, node),
        NodeForm::List | NodeForm::VoidList => Role::List,
        NodeForm::Identifier | NodeForm::VariableUse => Role::Name,
        NodeForm::Member | NodeForm::Call | NodeForm::Operator | NodeForm::Lambda => Role::Expression,
        NodeForm::Brackets | NodeForm::OperatorValue | NodeForm::Let | NodeForm::Try => Role::Expression,
        NodeForm::Block | NodeForm::If | NodeForm::While | NodeForm::For | NodeForm::Modified => Role::Statement,
        NodeForm::Return | NodeForm::Break | NodeForm::Continue | NodeForm::Match => Role::Statement,
        NodeForm::Using | NodeForm::Variable | NodeForm::Function | NodeForm::ExpressionFunction => Role::Declaration,
        NodeForm::Datatype | NodeForm::Concept | NodeForm::Package => Role::Declaration,
        NodeForm::Parameter => Role::Parameter,
        NodeForm::Field | NodeForm::Alternative => Role::Field,
        NodeForm::Arm => Role::Arm,
        NodeForm::Pattern => Role::Pattern,
    }
}

fn written_role(hir: &Program, node: NodeId) -> Role {
    match hir.ast.node(node) {
        Node::Identifier(_) => Role::Name,
        Node::Binding { .. } | Node::Parameters(_) => Role::Parameter,
        Node::Block(_) | Node::If { .. } | Node::While { .. } | Node::For { .. } => Role::Statement,
        Node::Return(_) | Node::Break | Node::Continue | Node::Modified { .. } => Role::Statement,
        Node::Match { .. } => Role::Statement,
        Node::Arm { .. } => Role::Arm,
        Node::Pattern { .. } => Role::Pattern,
        Node::Import(_) | Node::Using { .. } | Node::UsingPath { .. } | Node::Variable { .. } => Role::Declaration,
        Node::Function { .. } | Node::Datatype { .. } | Node::Concept { .. } => Role::Declaration,
        Node::Package { .. } => Role::Declaration,
        _ => Role::Expression,
    }
}

/// Whether checking `tree` adds a name to the scope around it.
pub fn declares(cx: &mut Checker, tree: TreeId) -> HostResult<bool> {
    let mut pending = vec![tree];
    while let Some(tree) = pending.pop() {
        charge_nodes(cx, 1)?;
        let Tree { form, ref children, .. } = cx.parts.macros.trees[tree];
        if role_of(cx, tree) == Role::Declaration {
            return Ok(true);
        } else if form.is_list() || form == NodeForm::Modified {
            pending.extend(children.iter().flatten());
        }
    }
    Ok(false)
}

/// The number that `nodeKind` gives for the open `tree`.
pub fn tree_kind(cx: &Checker, tree: TreeId) -> Option<usize> {
    NodeForm::kind_named(match cx.parts.macros.trees[tree].form {
        NodeForm::Written(node) if matches!(cx.ast.node(node), Node::Ternary { .. } | Node::Chain(_)) => "operator",
        NodeForm::Written(node) if matches!(cx.ast.node(node), Node::Section(_)) => "section",
        NodeForm::Written(node) if cx.ast.node(node) == Node::Hole => "hole",
        NodeForm::VoidList => "list",
        NodeForm::Literal(_) => "literal",
        NodeForm::VariableUse => "variable use",
        form => form.row().0,
    })
}
