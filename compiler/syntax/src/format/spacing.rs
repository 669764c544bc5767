//! Whether a space stands between two tokens on one line.

use rustc_hash::FxHashMap;

use super::Source;
use crate::lexer::{Kind, Token, lex};
use crate::report::Report;
use crate::{Node, NodeId};

/// What only the tree can tell about a token.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Prefix,
    Infix,
    Postfix,
    /// The name in a backticked prefix operator.
    Backticked,
    /// A `(` that starts an operand, and so is not that of a call.
    Grouping,
    /// The name of a function, which may be `.` or `()`.
    Declared,
    /// A brace around the captures of a lambda.
    Captures,
    /// A `;` that ends a condition, a step or a range.
    EndOfHeader,
}

pub(super) struct Spacing<'a> {
    source: &'a Source<'a>,
    /// By the offset of the token.
    roles: FxHashMap<u32, Role>,
}

impl<'a> Spacing<'a> {
    pub fn new(source: &'a Source<'a>) -> Self {
        let mut spacing = Self { source, roles: FxHashMap::default() };
        let mut pending = vec![source.root];
        while let Some(id) = pending.pop() {
            spacing.assign_roles(id);
            source.ast.for_each_child(id, |child| pending.push(child));
        }
        spacing
    }

    fn assign_roles(&mut self, id: NodeId) {
        let ast = &self.source.ast;
        match ast.node(id) {
            Node::Sequence(terms) => {
                for (index, &operator) in ast.list(terms).iter().enumerate().skip(1).step_by(2) {
                    self.assign(operator, if index + 1 == terms.len() { Role::Postfix } else { Role::Infix });
                }
            }
            Node::Prefix { operator, .. } if ast.span(operator).start == ast.span(id).start => {
                self.assign(operator, Role::Prefix);
            }
            Node::Prefix { operator, .. } => self.assign(operator, Role::Backticked),
            Node::Parenthesised(_) => self.assign(id, Role::Grouping),
            Node::Lambda { function, .. } => {
                self.assign(id, Role::Grouping);
                if let [_fun, Token { kind: Kind::Dot, .. }, opening, rest @ ..] =
                    self.tokens_from(ast.span(function).start)
                {
                    let closing = rest.iter().find(|token| token.kind == Kind::RightBrace);
                    self.roles.extend(closing.into_iter().chain([opening]).map(|brace| (brace.start, Role::Captures)));
                }
            }
            Node::Function { name, .. } => self.assign(name, Role::Declared),
            Node::If { condition: header, .. } | Node::For { range: header, .. } => self.end_header(header),
            Node::While { condition, step, .. } => {
                step.into_iter().chain([condition]).for_each(|id| self.end_header(id))
            }
            _ => {}
        }
    }

    /// Gives `role` to the first token of `node`.
    fn assign(&mut self, node: NodeId, role: Role) {
        self.roles.insert(self.source.ast.span(node).start, role);
    }

    fn end_header(&mut self, header: NodeId) {
        if let [semicolon, next, ..] = self.tokens_from(self.source.ast.span(header).end)
            && semicolon.kind == Kind::Semicolon
            && !(semicolon.is_inserted() || next.is_inserted() || next.starts_line)
        {
            self.roles.insert(semicolon.start, Role::EndOfHeader);
        }
    }

    fn tokens_from(&self, offset: u32) -> &'a [Token] {
        let tokens = &self.source.tokens;
        &tokens[tokens.partition_point(|token| token.start < offset)..]
    }

    fn role(&self, token: Token) -> Option<Role> {
        self.roles.get(&token.start).copied()
    }

    pub fn is_spaced(&self, left: Token, right: Token) -> bool {
        self.wants_space(left, right) || left.end < right.start && self.would_merge(left, right)
    }

    fn wants_space(&self, left: Token, right: Token) -> bool {
        let was_spaced = left.end < right.start;
        match (left.kind, self.role(left), right.kind, self.role(right)) {
            (_, _, _, Some(Role::EndOfHeader)) => true,
            (_, _, Kind::Comma | Kind::Semicolon | Kind::RightParen | Kind::RightBracket, _) => false,
            (Kind::LeftParen | Kind::LeftBracket | Kind::Dot, None | Some(Role::Grouping), _, _) => false,
            (Kind::LeftBrace, Some(Role::Captures), _, _) | (_, _, Kind::RightBrace, Some(Role::Captures)) => false,
            (Kind::LeftBrace, _, Kind::RightBrace, _) => false,
            (_, Some(Role::Prefix | Role::Backticked), _, _) | (_, _, _, Some(Role::Backticked)) => false,
            (_, Some(Role::Infix), _, _) => !self.is_tight(left),
            (_, _, _, Some(Role::Infix)) => !self.is_tight(right),
            (_, _, Kind::Operator, Some(Role::Postfix)) => false,
            // `3km`
            (Kind::Number, _, Kind::Identifier, Some(Role::Postfix)) => was_spaced,
            (_, _, _, Some(Role::Grouping | Role::Declared)) => true,
            (Kind::Fun | Kind::RightBrace, _, Kind::LeftParen, _) => true,
            (_, _, Kind::LeftParen | Kind::Dot | Kind::Colon, _) => false,
            // `v[i]` is a mistake that must stay recognisable.
            (Kind::Identifier | Kind::RightParen | Kind::String, _, Kind::LeftBracket, _) => was_spaced,
            _ => true,
        }
    }

    /// Whether an infix operator is one that may touch its operands, as in `1..n` and `3~meters`, and does.
    fn is_tight(&self, operator: Token) -> bool {
        let text = self.source.text;
        let is_gap = |c: char| c.is_whitespace() || c == '/';
        matches!(operator.text(text), ".." | "..." | "~")
            && !text[..operator.start as usize].ends_with(is_gap)
            && !text[operator.end as usize..].starts_with(is_gap)
    }

    /// Whether the two would be read differently with nothing between them, as in `- -x` and `n_ : Int`.
    fn would_merge(&self, left: Token, right: Token) -> bool {
        let (left, right) = (left.text(self.source.text), right.text(self.source.text));
        // The semicolons keep `#!` from starting a file, and `\` from ending a line.
        let tokens = lex(&format!(";{left}{right};"), &mut Report::new(self.source.file)).tokens;
        let lengths = tokens.iter().map(|token| (token.end - token.start) as usize);
        !lengths.eq([1, left.len(), right.len(), 1, 0])
    }
}
