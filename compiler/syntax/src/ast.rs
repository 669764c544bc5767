//! The syntax tree. One arena holds every file of a compilation, and the trees that macros build.
//!
//! Wherever a field is called `name` or `operator`, it is a [`Node::Identifier`], so that the name has a span.

use crate::arena::Arena;
use crate::{Span, Symbol, define_id};

define_id! {
    pub struct NodeId;
}

define_id! {
    /// The bytes of a string literal, with its escapes applied.
    pub struct TextId;
}

/// A run of nodes; read it with [`Ast::list`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NodeList {
    start: u32,
    len: u32,
}

impl NodeList {
    pub const EMPTY: Self = Self { start: 0, len: 0 };

    pub fn len(self) -> usize {
        self.len as usize
    }

    pub fn is_empty(self) -> bool {
        self.len == 0
    }

    /// The first `len` nodes.
    pub fn take(self, len: usize) -> Self {
        Self { start: self.start, len: self.len.min(len as u32) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Node {
    /// What the parser could not read. It has been reported, and later phases stay silent about it.
    Error,

    // Expressions. One that stands among statements is an expression statement.
    /// A name: an identifier, an operator, `=`, `.`, `()` or a pair of brackets.
    Identifier(Symbol),
    Literal(Literal),
    Parenthesised(NodeId),
    /// Two or more terms, not yet grouped. Even indices hold operands and odd ones operators, which are
    /// identifiers. If the length is even, the last operator is postfix.
    Sequence(NodeList),
    /// As an operand of a sequence, its reach is not decided yet: the fold may widen it.
    Prefix {
        operator: NodeId,
        operand: NodeId,
    },
    Call {
        callee: NodeId,
        arguments: NodeList,
    },
    Member {
        base: NodeId,
        name: NodeId,
    },
    /// `⌊a, b⌋`, or with a `base`, `v[a, b]`. `operator` names the pair, and has the span of the opening bracket.
    Brackets {
        base: Option<NodeId>,
        operator: NodeId,
        arguments: NodeList,
    },
    /// `function` is a [`Node::Function`] named `()`, whose name has the span of the keyword. A capture is an
    /// identifier, or a [`Node::Prefix`] `@` on one.
    Lambda {
        captures: NodeList,
        function: NodeId,
    },
    /// `(+)`, with its operator.
    OperatorValue(NodeId),
    /// Parentheses that are a lambda, since they hold a [`Node::Hole`].
    Section(NodeId),
    /// The `.` that is the parameter of the innermost section. In `.name` it is the base of a [`Node::Member`].
    Hole,
    /// `try operand`.
    Try(NodeId),

    // Expressions that the parser never makes. They come from folding a sequence, or from a macro.
    Infix {
        operator: NodeId,
        left: NodeId,
        right: NodeId,
    },
    Postfix {
        operator: NodeId,
        operand: NodeId,
    },
    /// `left operator middle second right`.
    Ternary {
        left: NodeId,
        operator: NodeId,
        middle: NodeId,
        second: NodeId,
        right: NodeId,
    },
    /// Operands and chained operators, laid out as in a sequence: `a < b <= c`.
    Chain(NodeList),
    /// Nodes in order with no scope of their own. Unless `void`, it has the value of the last.
    Group {
        nodes: NodeList,
        void: bool,
    },
    /// A value that semantic analysis has already checked, under a number that only it understands.
    Embedded(u32),

    // Statements.
    Block(NodeList),
    /// An empty body is an empty block.
    If {
        condition: NodeId,
        then: NodeId,
        otherwise: Option<NodeId>,
    },
    While {
        condition: NodeId,
        step: Option<NodeId>,
        body: NodeId,
    },
    For {
        name: NodeId,
        ty: Option<NodeId>,
        range: NodeId,
        body: NodeId,
    },
    /// Holds [`Node::Arm`]s.
    Match {
        subject: NodeId,
        arms: NodeList,
    },
    /// Holds [`Node::Pattern`]s, and for `else` none.
    Arm {
        patterns: NodeList,
        guard: Option<NodeId>,
        body: NodeId,
    },
    /// `.name` or `.name(variable)`.
    Pattern {
        name: NodeId,
        variable: Option<NodeId>,
    },
    /// `let pattern = subject`, as the condition of an `if` or a `while`.
    Let {
        pattern: NodeId,
        subject: NodeId,
    },
    Break,
    Continue,
    Return(Option<NodeId>),
    /// `[a, b(c)] target`. Above an indented block, `target` is that block.
    Modified {
        modifiers: NodeList,
        target: NodeId,
    },

    // Declarations.
    /// A whole file. `module` holds the identifiers of its `module` line, if it has one.
    File {
        module: NodeList,
        statements: NodeList,
    },
    /// Holds [`Node::ImportItem`]s.
    Import(NodeList),
    /// `path` is a path or a string literal. `names` is empty unless the import is selective.
    ///
    /// Here and in `using`, a path is an identifier or a [`Node::Member`] of a path.
    ImportItem {
        alias: Option<NodeId>,
        path: NodeId,
        names: NodeList,
    },
    /// `using name = value`.
    Using {
        name: NodeId,
        value: NodeId,
    },
    /// `using path`, or with `all`, `using path.*`.
    UsingPath {
        path: NodeId,
        all: bool,
    },
    Package {
        name: NodeId,
        parameters: Option<NodeId>,
        clause: Option<NodeId>,
        body: NodeId,
    },
    /// `members` is a block of [`Node::Binding`]s and `using`s; it is absent when there is none or `= wrapped`.
    Datatype {
        name: NodeId,
        parameters: Option<NodeId>,
        clause: Option<NodeId>,
        wrapped: Option<NodeId>,
        members: Option<NodeId>,
    },
    Concept {
        name: NodeId,
        parameter: NodeId,
        base: Option<NodeId>,
        clause: Option<NodeId>,
    },
    /// `binding` is a [`Node::Binding`].
    Variable {
        keyword: VariableKeyword,
        binding: NodeId,
    },
    /// With `expression_body`, `body` is the `e` of `fun f = e`; otherwise it is a block, if there is one.
    Function {
        name: NodeId,
        parameters: Option<NodeId>,
        result: Option<NodeId>,
        clause: Option<NodeId>,
        body: Option<NodeId>,
        expression_body: bool,
    },
    /// What every `parameters` field holds: [`Node::Binding`]s. Without parentheses there is one, with no type.
    Parameters(NodeList),
    /// `a, b: ty = value`, for variables, parameters and fields. An alternative may have names alone.
    Binding {
        names: NodeList,
        ty: Option<NodeId>,
        value: Option<NodeId>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VariableKeyword {
    Var,
    Let,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Literal {
    Int(i32),
    UInt32(u32),
    Int64(i64),
    UInt64(u64),
    Float32(f32),
    Float64(f64),
    Bool(bool),
    /// Only macros make one.
    Char(u8),
    String(TextId),
    Null,
}

#[derive(Default)]
pub struct Ast {
    nodes: Arena<NodeId, (Node, Span)>,
    lists: Vec<NodeId>,
    texts: Arena<TextId, Box<[u8]>>,
}

impl Ast {
    #[inline]
    pub fn add(&mut self, node: Node, span: Span) -> NodeId {
        self.nodes.push((node, span))
    }

    pub(crate) fn reserve(&mut self, nodes: usize) {
        self.nodes.reserve(nodes);
        self.lists.reserve(nodes);
    }

    pub fn add_list(&mut self, nodes: &[NodeId]) -> NodeList {
        let list = NodeList { start: self.lists.len() as u32, len: nodes.len() as u32 };
        self.lists.extend_from_slice(nodes);
        list
    }

    pub fn add_text(&mut self, bytes: impl Into<Box<[u8]>>) -> TextId {
        self.texts.push(bytes.into())
    }

    /// Changes a node that a macro is building. Parsed nodes are shared, and never change.
    pub fn replace(&mut self, id: NodeId, node: Node) {
        self.nodes[id].0 = node;
    }

    #[inline]
    pub fn node(&self, id: NodeId) -> Node {
        self.nodes[id].0
    }

    #[inline]
    pub fn span(&self, id: NodeId) -> Span {
        self.nodes[id].1
    }

    #[inline]
    pub fn list(&self, list: NodeList) -> &[NodeId] {
        &self.lists[list.start as usize..][..list.len as usize]
    }

    pub fn text(&self, id: TextId) -> &[u8] {
        &self.texts[id]
    }

    pub(crate) fn all_nodes(&self) -> &[(Node, Span)] {
        self.nodes.values()
    }

    pub fn contains(&self, id: NodeId) -> bool {
        self.nodes.get(id).is_some()
    }

    /// The symbol of an identifier; `None` for any other node.
    #[inline]
    pub fn symbol(&self, id: NodeId) -> Option<Symbol> {
        match self.node(id) {
            Node::Identifier(symbol) => Some(symbol),
            _ => None,
        }
    }
}
