//! Expressions, as flat sequences of operands and operators.

use super::Parser;
use crate::ast::Literal;
use crate::lexer::escapes::unknown_escape;
use crate::lexer::number::{Number, plain_int};
use crate::lexer::{Kind, string};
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
            } else if !is_colon && !self.kind.starts_operand() && !self.at(Kind::Reserved) {
                break;
            }
            open_questions += u32::from(self.ast.symbol(last) == Some(sym::QUESTION));
            open_questions -= u32::from(is_colon);
            self.scratch.push(last);
            last = self.operand();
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

    /// ``Operand = {Operator | "`" Identifier "`"} Primary {Suffix}``
    fn operand(&mut self) -> NodeId {
        if matches!(self.kind, Kind::Operator | Kind::Backtick) {
            return self.nested(Self::prefixed);
        }
        let start = self.start();
        let mut operand = self.primary();
        loop {
            operand = match self.kind {
                Kind::LeftParen => self.nested(|parser| parser.call(start, operand)),
                Kind::Dot => self.member(start, operand),
                _ => return operand,
            };
        }
    }

    fn prefixed(&mut self) -> NodeId {
        let start = self.start();
        let operator = if self.eat(Kind::Backtick) {
            let name = self.identifier("the name of a prefix operator");
            self.expect(Kind::Backtick, "a closing backtick");
            name.unwrap_or_else(|| self.missing())
        } else {
            self.after_minus = self.at_operator("-").then_some(self.position + 1);
            self.bump_name()
        };
        let operand = self.operand();
        self.finish(start, Node::Prefix { operator, operand })
    }

    fn call(&mut self, start: u32, callee: NodeId) -> NodeId {
        let opening = self.bump();
        let is_empty = self.at(Kind::RightParen) || opening.unclosed && self.token().is_inserted();
        let arguments = if is_empty { NodeList::EMPTY } else { self.separated(|parser| Some(parser.expression())) };
        self.close(opening, "`,` or `)`");
        self.finish(start, Node::Call { callee, arguments })
    }

    fn member(&mut self, start: u32, base: NodeId) -> NodeId {
        self.bump();
        let name = if self.at(Kind::LeftParen) { self.call_operator() } else { self.name("a name after `.`") };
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

    fn parenthesised(&mut self) -> NodeId {
        let opening = self.bump();
        let node = if self.at(Kind::Fun) { self.lambda() } else { Node::Parenthesised(self.expression()) };
        if self.at(Kind::Comma) {
            self.halt(self.unexpected("`)`").note("only the parentheses of a call hold a list"));
        }
        self.close(opening, "`)`");
        self.finish(opening.start, node)
    }

    /// `"fun" ["." "{" [Names] "}"] [Params] [":" TypeExpr] ("=" Expr | Block)`
    fn lambda(&mut self) -> Node {
        let start = self.bump().start;
        let name = self.finish(start, Node::Identifier(sym::CALL));
        let mut captures = NodeList::EMPTY;
        if self.eat(Kind::Dot) {
            self.expect(Kind::LeftBrace, "`{` and the variables to capture");
            if !self.at(Kind::RightBrace) {
                captures = self.names("a variable to capture");
            }
            self.expect(Kind::RightBrace, "`,` or `}`");
        }
        let parameters = self.parameters();
        let result = self.result_type();
        let expression_body = self.eat_punctuation(Kind::Equals);
        let body = if expression_body {
            self.expression()
        } else {
            let was_in_lambda = std::mem::replace(&mut self.in_lambda, true);
            let block = self.required_block("`=` or `{`, and the body of the lambda");
            self.in_lambda = was_in_lambda;
            block
        };
        let function = Node::Function { name, parameters, result, clause: None, body: Some(body), expression_body };
        Node::Lambda { captures, function: self.finish(start, function) }
    }
}
