//! Expressions, as flat sequences of operands and operators.

use super::Parser;
use super::sections::Group;
use crate::ast::Literal;
use crate::lexer::escapes::unknown_escape;
use crate::lexer::number::{Number, plain_int};
use crate::lexer::{Kind, Token, string};
use crate::{Diagnostic, Node, NodeId, NodeList, sym};

impl Parser<'_> {
    pub(super) fn lone_expression(&mut self) -> NodeId {
        let expression = self.expression();
        if !self.at(Kind::End) {
            self.expected("an operator or the end of the expression");
        }
        self.distrust(Some(expression));
        expression
    }

    /// `Expr = Operand {Name ["="] Operand} [Name]`
    pub(super) fn expression(&mut self) -> NodeId {
        self.sequence(true)
    }

    /// `TypeExpr`, which ends at a lone `=`.
    pub(super) fn type_expression(&mut self) -> NodeId {
        self.sequence(false)
    }

    fn sequence(&mut self, takes_equals: bool) -> NodeId {
        let start = self.start();
        let mark = self.scratch.len();
        let mut open_questions = 0u32;
        let mut last = self.operand();
        loop {
            match self.kind {
                Kind::Identifier | Kind::Operator => {}
                Kind::Equals if takes_equals => {}
                Kind::Colon if open_questions > 0 => {}
                Kind::Error => self.expected("an operator"),
                _ => break,
            }
            if self.halted() {
                break;
            }
            let is_colon = self.at(Kind::Colon);
            self.scratch.push(last);
            last = self.bump_name();
            if takes_equals && self.at(Kind::Equals) {
                self.drop_stray_equals(self.scratch[mark]);
            } else if !(is_colon || self.at_right_operand() || open_questions > 0 && self.at(Kind::Colon)) {
                break;
            }
            open_questions += u32::from(self.ast.symbol(last) == Some(sym::QUESTION));
            open_questions -= u32::from(is_colon);
            self.scratch.push(last);
            // The operator just read may turn out to be postfix, and this `?` or `:` to be infix.
            last = if self.at(Kind::Colon) && open_questions > 0 {
                open_questions -= 1;
                self.nested(Self::prefixed)
            } else {
                open_questions += u32::from(self.at_operator("?"));
                self.operand()
            };
        }
        if self.halted() {
            self.scratch.truncate(mark);
            return self.finish(start, Node::Error);
        }
        if self.scratch.len() == mark {
            return last;
        }
        self.scratch.push(last);
        let terms = self.list_from(mark);
        self.finish(start, Node::Sequence(terms))
    }

    /// Whether an operand starts here, so that the operator just read is infix.
    #[inline]
    fn at_right_operand(&self) -> bool {
        match self.kind {
            Kind::LeftBracket => self.at_bracket_operator(),
            // Outside a section, `x++.size` is better reported as a member that is out of place.
            Kind::Dot => self.group != Group::None || self.previous().end < self.token().start,
            kind => kind.starts_operand() || kind == Kind::Reserved,
        }
    }

    /// ``Operand = {Operator | "`" Identifier "`" | "try"} Primary {Suffix}``
    fn operand(&mut self) -> NodeId {
        if matches!(self.kind, Kind::Operator | Kind::Backtick) {
            return self.nested(Self::prefixed);
        }
        if self.at(Kind::Try) {
            return self.nested(Self::tried);
        }
        let start = self.start();
        let mut operand = self.primary();
        loop {
            operand = match self.kind {
                Kind::LeftParen => self.nested(|parser| parser.call(start, operand)),
                Kind::Dot => self.member(start, operand),
                Kind::LeftBracket if self.at_bracket_operator() => {
                    self.nested(|parser| parser.bracket_operator(start, Some(operand)))
                }
                _ => return operand,
            };
        }
    }

    fn prefixed(&mut self) -> NodeId {
        let (start, operator) = (self.start(), self.prefix_operator());
        let operand = self.operand();
        self.finish(start, Node::Prefix { operator, operand })
    }

    fn tried(&mut self) -> NodeId {
        let start = self.bump().start;
        if self.at(Kind::LeftBrace) {
            let note = "there are no exceptions: `try f()` returns the failure in a `Result` or an `Optional`";
            self.halt(self.unexpected("an operand after `try`").note(note));
        }
        let operand = self.operand();
        self.finish(start, Node::Try(operand))
    }

    /// ``Operator | "`" Identifier "`"``
    pub(super) fn prefix_operator(&mut self) -> NodeId {
        if self.eat(Kind::Backtick) {
            let name = self.identifier("the name of a prefix operator");
            self.expect(Kind::Backtick, "a closing backtick");
            name.unwrap_or_else(|| self.missing())
        } else {
            self.after_minus = self.at_operator("-").then_some(self.position + 1);
            self.bump_name()
        }
    }

    fn call(&mut self, start: u32, callee: NodeId) -> NodeId {
        let opening = self.bump();
        let arguments = self.arguments(opening);
        self.close(opening, "`,` or `)`");
        self.finish(start, Node::Call { callee, arguments })
    }

    /// `[Expr {"," Expr}]`, up to what closes `opening`.
    pub(super) fn arguments(&mut self, opening: Token) -> NodeList {
        if self.kind.opener() == Some(opening.kind) || opening.unclosed && self.token().is_inserted() {
            return NodeList::EMPTY;
        }
        self.separated(|parser| {
            parser.refuse_bare_operator();
            Some(parser.expression())
        })
    }

    fn member(&mut self, start: u32, base: NodeId) -> NodeId {
        self.bump();
        let name = self.function_name("a name after `.`");
        self.finish(start, name.map_or(Node::Error, |name| Node::Member { base, name }))
    }

    /// The name `()`.
    pub(super) fn call_operator(&mut self) -> Option<NodeId> {
        let start = self.bump().start;
        self.expect(Kind::RightParen, "`)`, to name the call operator `()`");
        (!self.halted()).then(|| self.finish(start, Node::Identifier(sym::CALL)))
    }

    fn primary(&mut self) -> NodeId {
        let literal = match self.kind {
            Kind::Identifier => return self.bump_name(),
            Kind::LeftParen => return self.nested(Self::parenthesised),
            Kind::LeftBracket => return self.nested(|parser| parser.bracket_operator(parser.start(), None)),
            Kind::Dot => return self.hole(),
            Kind::Number => self.number(),
            Kind::String => self.string(),
            Kind::True => Some(Literal::Bool(true)),
            Kind::False => Some(Literal::Bool(false)),
            Kind::Null => Some(Literal::Null),
            _ => {
                self.expected("an expression");
                return self.missing();
            }
        };
        let start = self.bump().start;
        self.finish(start, literal.map_or(Node::Error, Node::Literal))
    }

    fn number(&mut self) -> Option<Literal> {
        if let Some((_, value)) = plain_int(self.token_text()) {
            return Some(Literal::Int(value));
        }
        let has_suffix = matches!(self.ahead(1).kind, Kind::Dot | Kind::LeftParen);
        let minus = (self.after_minus == Some(self.position) && !has_suffix).then(|| self.span_of(self.previous()));
        let (literal, diagnostic) = Number::scan(self.token_text()).value(self.token_span(), minus);
        if let Some(diagnostic) = diagnostic {
            self.report.add(diagnostic);
        }
        literal
    }

    pub(super) fn string(&mut self) -> Option<Literal> {
        let (text, span) = (self.token_text(), self.token_span());
        match string::bytes(text, |offset| self.report.add(unknown_escape(text, offset, span))) {
            Ok(bytes) => Some(Literal::String(self.ast.add_text(bytes))),
            Err(offset) => {
                let start = self.token().start + offset as u32;
                let span = self.report.span(start, start + 2);
                let error = Diagnostic::error("invalid-escape", span, "this escape needs exactly two hex digits");
                self.report.add(error.help(r"write a byte as in `\x0A`, and a backslash as `\\`"));
                None
            }
        }
    }
}
