//! Whether a space stands between two tokens on one line.

use rustc_hash::FxHashMap;

use super::Source;
use crate::lexer::{Kind, Token, lex};
use crate::report::Report;
use crate::{Node, NodeId, sym};

/// What only the tree can tell about a token.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Prefix,
    Infix,
    Postfix,
    /// The name in a backticked prefix operator.
    Backticked,
    /// A bracket or a `.` that starts an operand, and so is not that of a call, an index or a member.
    Grouping,
    /// The bracket of `v[i]`, or a `.` that has merged with the operator after it.
    Suffix,
    /// A `.` that is a whole operand.
    Hole,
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
                for pair in ast.list(terms)[1..].chunks(2) {
                    match *pair {
                        [operator, operand] => self.assign_infix(operator, operand),
                        _ => self.assign(pair[0], Role::Postfix),
                    }
                }
            }
            Node::Prefix { operator, .. } if ast.span(operator).start == ast.span(id).start => {
                self.assign(operator, Role::Prefix);
            }
            Node::Prefix { operator, .. } => self.assign(operator, Role::Backticked),
            Node::Parenthesised(_) | Node::Section(_) => self.assign(id, Role::Grouping),
            Node::OperatorValue(operator) => {
                self.assign(id, Role::Grouping);
                self.assign(operator, Role::Backticked);
            }
            Node::Brackets { base, operator, .. } => {
                self.assign(operator, base.map_or(Role::Grouping, |_| Role::Suffix))
            }
            Node::Member { base, name }
                if ast.node(base) == Node::Hole && ast.span(base).end == ast.span(name).start =>
            {
                self.assign(base, Role::Grouping);
            }
            Node::Hole => self.assign(id, Role::Hole),
            Node::Pattern { .. } => self.assign(id, Role::Grouping),
            Node::Arm { patterns, guard, .. } => {
                guard.or(ast.list(patterns).last().copied()).into_iter().for_each(|id| self.end_header(id))
            }
            Node::Lambda { function, .. } => {
                self.assign(id, Role::Grouping);
                if let [_fun, Token { kind: Kind::Dot, .. }, opening, rest @ ..] =
                    self.tokens_from(ast.span(function).start)
                {
                    let closing = rest.iter().find(|token| token.kind == Kind::RightBrace);
                    self.roles.extend(closing.into_iter().chain([opening]).map(|brace| (brace.start, Role::Captures)));
                }
            }
            Node::UsingPath { path, .. } if let Node::Member { name, .. } = ast.node(path) => {
                // In `P.+.`, the first dot and the operator are one token.
                self.roles.insert(ast.span(name).start - 1, Role::Suffix);
            }
            Node::Function { name, .. } => self.assign(name, Role::Declared),
            Node::If { condition: header, .. } | Node::For { range: header, .. } => self.end_header(header),
            Node::While { condition, step, .. } => {
                step.into_iter().chain([condition]).for_each(|id| self.end_header(id))
            }
            _ => {}
        }
    }

    /// Only a declaration can tell whether `3 km + x` has a postfix `km`, so the author's spacing is trusted: a word,
    /// or symbols that touch their left operand, are taken for postfix before symbols that are spaced like an infix.
    fn assign_infix(&mut self, mut operator: NodeId, mut operand: NodeId) {
        let Source { ast, tokens, .. } = self.source;
        let gaps = |node| {
            let index = tokens.partition_point(|token| token.start < ast.span(node).start);
            [index - 1, index].map(|left| tokens[left].end < tokens[left + 1].start)
        };
        let is_word = self.tokens_from(ast.span(operator).start)[0].kind == Kind::Identifier;
        // A lone `=` is always spaced, so its gaps would not survive to a second run.
        let may_be_postfix = is_word || !gaps(operator)[0] && ast.symbol(operator) != Some(sym::ASSIGN);
        while let Node::Prefix { operator: symbols, operand: rest } = ast.node(operand)
            && ast.span(symbols).start == ast.span(operand).start
            && may_be_postfix
            && gaps(symbols)[0] == gaps(symbols)[1]
            && ast.symbol(symbols) != Some(sym::BACKSLASH)
        {
            self.assign(operator, Role::Postfix);
            (operator, operand) = (symbols, rest);
        }
        self.assign(operator, Role::Infix);
    }

    /// Gives `role` to the first token of `node`, unless a node around it has given that token one.
    fn assign(&mut self, node: NodeId, role: Role) {
        self.roles.entry(self.source.ast.span(node).start).or_insert(role);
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
            (Kind::LeftParen | Kind::LeftBracket, ..) | (Kind::Dot, None | Some(Role::Grouping | Role::Suffix), ..) => {
                false
            }
            (Kind::LeftBrace, Some(Role::Captures), _, _) | (_, _, Kind::RightBrace, Some(Role::Captures)) => false,
            (Kind::LeftBrace, _, Kind::RightBrace, _) => false,
            (_, Some(Role::Prefix | Role::Backticked), _, _) | (_, _, _, Some(Role::Backticked)) => false,
            (_, Some(Role::Infix), _, _) => !self.is_tight(left),
            (_, _, _, Some(Role::Infix)) => !self.is_tight(right),
            (_, _, Kind::Operator, Some(Role::Postfix)) => false,
            // `3km`
            (Kind::Number, _, Kind::Identifier, Some(Role::Postfix)) => was_spaced,
            (_, _, _, Some(Role::Grouping | Role::Hole | Role::Declared)) => true,
            (_, _, _, Some(Role::Suffix)) => false,
            (Kind::Fun | Kind::RightBrace, _, Kind::LeftParen, _) => true,
            (_, _, Kind::LeftParen | Kind::Dot | Kind::Colon, _) => false,
            // Modifiers that look like an index draw a warning, which must stay.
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
