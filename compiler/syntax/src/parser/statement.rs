//! Files, blocks and statements.

use super::Parser;
use super::sections::Group;
use crate::lexer::{Kind, Token};
use crate::walk::with_stack;
use crate::{Diagnostic, Node, NodeId, NodeList, Span, sym};

impl Parser<'_> {
    /// `File = {";"} ["module" Path ";"] {Stmt} {";"}`
    pub(super) fn file(&mut self) -> NodeId {
        self.skip_semicolons();
        if self.eat(Kind::Module) {
            while let Some(name) = self.identifier("the name of the module") {
                self.scratch.push(name);
                if !self.eat(Kind::Dot) {
                    break;
                }
            }
            self.end_statement();
            self.recover_statement();
        }
        let module = self.list_from(0);
        self.push_statements();
        while !self.at(Kind::End) {
            // An inserted brace is left over only when a written one, or an earlier error, took its block.
            if !(self.token().is_inserted() && self.report.has_errors()) {
                self.report_stray_brace();
            }
            self.bump();
            self.push_statements();
        }
        let statements = self.list_from(0);
        self.ast.add(Node::File { module, statements }, self.report.span(0, self.text.len() as u32))
    }

    fn report_stray_brace(&mut self) {
        let is_written_closer = |token: &&Token| token.kind == Kind::RightBrace && !token.is_inserted();
        let brace = self.tokens[..=self.position].iter().rfind(is_written_closer).copied().unwrap_or(self.token());
        self.report.add(Diagnostic::error("unexpected-token", self.span_of(brace), "this `}` closes nothing"));
    }

    pub(super) fn at_end_of_block(&self) -> bool {
        matches!(self.kind, Kind::RightBrace | Kind::End) || self.at_end_of_lambda()
    }

    pub(super) fn push_statements(&mut self) {
        loop {
            self.skip_semicolons();
            if self.at_end_of_block() {
                return;
            }
            let statement = self.statement();
            self.scratch.push(statement);
        }
    }

    /// Reads `{`, what `content` pushes, and `}`.
    pub(super) fn braced(&mut self, content: impl FnOnce(&mut Self)) -> NodeId {
        self.nested(|parser| {
            let opening = parser.bump();
            let mark = parser.scratch.len();
            let brackets = std::mem::take(&mut parser.brackets);
            parser.with(|it| &mut it.is_open_ended, false, |it| it.with(|it| &mut it.group, Group::None, content));
            parser.close_block(opening);
            parser.brackets = brackets;
            let statements = parser.list_from(mark);
            parser.finish(opening.start, Node::Block(statements))
        })
    }

    /// `Block = "{" {Stmt} {";"} "}"`
    pub(super) fn block(&mut self) -> NodeId {
        self.braced(Self::push_statements)
    }

    pub(super) fn required_block(&mut self, expected: &str) -> NodeId {
        if self.at(Kind::LeftBrace) {
            return self.block();
        }
        self.expected(expected);
        self.broken_block()
    }

    /// A block in place of one that could not be read.
    pub(super) fn broken_block(&mut self) -> NodeId {
        let error = self.missing();
        let statements = self.ast.add_list(&[error]);
        self.finish(self.end, Node::Block(statements))
    }

    /// Whether the previous statement may end here without a `;`.
    fn at_statement_boundary(&self) -> bool {
        matches!(self.kind, Kind::Semicolon | Kind::Else) || self.at_end_of_block() || self.kind.starts_statement()
    }

    /// Reads a statement and recovers from any error in it. It consumes a token, unless it is at the end of a block.
    fn statement(&mut self) -> NodeId {
        let statement = if self.at_square_bracket() { self.modified() } else { self.plain() };
        self.recover_statement();
        statement
    }

    fn modified(&mut self) -> NodeId {
        let opening = self.position;
        let (modifiers, span) = self.modifiers();
        self.warn_if_like_index(opening);
        while self.at_square_bracket() {
            let error =
                Diagnostic::error("repeated-modifiers", self.token_span(), "a statement takes one modifier list");
            self.report.add(error.label(span, "add the modifiers to this list"));
            self.modifiers();
        }
        if self.at_end_of_block() {
            let error = Diagnostic::error("unexpected-token", span, "expected a statement after these modifiers");
            self.halt(error.note("a `[` that starts a statement opens modifiers"));
        }
        let is_choice = self.ast.list(modifiers).iter().any(|&it| self.ast.symbol(it) == Some(sym::CHOICE));
        let target = self.with(|it| &mut it.in_choice, self.in_choice || is_choice, Self::plain);
        self.finish(span.start, Node::Modified { modifiers, target })
    }

    /// `Modifiers = "[" Expr {"," Expr} "]" {";"}`
    pub(super) fn modifiers(&mut self) -> (NodeList, Span) {
        let opening = self.bump();
        let modifiers = self.separated(|parser| Some(parser.expression()));
        self.close_bracket(opening, "`,` or ");
        self.recover_at(0, |kind| {
            kind.is_keyword() || matches!(kind, Kind::Semicolon | Kind::LeftBrace | Kind::RightBrace)
        });
        self.skip_semicolons();
        (modifiers, self.report.span(opening.start, self.end))
    }

    /// A statement without modifiers.
    fn plain(&mut self) -> NodeId {
        let start = self.start();
        let node = match self.kind {
            Kind::Import => self.import(),
            Kind::Using => self.using(),
            Kind::Package => self.package(),
            Kind::Datatype => self.datatype(),
            Kind::Concept => self.concept(),
            Kind::Var | Kind::Let => self.variable(),
            Kind::Fun => self.function(),
            Kind::If => self.conditional(),
            Kind::While => self.while_loop(),
            Kind::For => self.for_loop(),
            Kind::Break | Kind::Continue | Kind::Return => self.jump(),
            Kind::Identifier if self.at_match() => self.match_statement(),
            Kind::LeftBrace => return self.block(),
            Kind::Else => self.stray_else(),
            kind if kind.starts_operand() || kind == Kind::LeftBracket => return self.expression_statement(),
            _ => {
                self.expected("a statement");
                self.recover_statement();
                Node::Error
            }
        };
        self.finish(start, node)
    }

    fn expression_statement(&mut self) -> NodeId {
        let first = self.position;
        let expression = self.open_ended(Self::expression);
        if !self.at_statement_boundary() {
            self.expected("an operator or the end of the statement");
        }
        if (self.halted() || self.at(Kind::LeftBrace)) && self.rewind_to_foreign_keyword(first) {
            return self.with(|it| &mut it.in_choice, self.token_text() == "enum", Self::plain);
        }
        self.distrust(Some(expression));
        self.recover_statement();
        self.skip_semicolons();
        expression
    }

    /// `If = "if" Condition Body ["else" Body]`
    fn conditional(&mut self) -> Node {
        self.bump();
        let condition = self.condition();
        let then = self.nested_body();
        // A chain of `else if` is flat to its reader, so it does not count as nesting.
        let otherwise = self.eat(Kind::Else).then(|| with_stack(|| self.body()));
        Node::If { condition, then, otherwise }
    }

    fn stray_else(&mut self) -> Node {
        let error = Diagnostic::error("stray-else", self.token_span(), "this `else` belongs to no `if`");
        self.report.add(error.help("an `else` directly follows the body of its `if`, in the column of that `if`"));
        self.bump();
        self.nested_body();
        Node::Error
    }

    /// `While = "while" Condition [";" (Expr {";"} | Block)] Body`
    fn while_loop(&mut self) -> Node {
        self.bump();
        let condition = self.condition();
        let has_step = self.ast.node(condition) != Node::Error && self.eat(Kind::Semicolon);
        let step = has_step.then(|| {
            if self.at(Kind::LeftBrace) {
                return self.block();
            }
            if !self.kind.starts_operand() && (!self.at(Kind::LeftBracket) || self.at_square_bracket()) {
                let help = "after `while`, the first `;` or line break starts a step; the body is an indented block";
                self.halt(self.unexpected("the step of the loop").help(help));
            }
            self.header_expression()
        });
        Node::While { condition, step, body: self.nested_body() }
    }

    /// `For = "for" Identifier [":" TypeExpr] "=" Expr Body`
    fn for_loop(&mut self) -> Node {
        self.bump();
        let name = self.identifier("the name of the loop variable");
        let ty = self.annotation();
        if !self.eat_punctuation(Kind::Equals) && !self.eat_in_for_equals() {
            self.expected("`=` and a range");
        }
        let range = self.header_expression();
        let body = self.nested_body();
        name.map_or(Node::Error, |name| Node::For { name, ty, range, body })
    }

    /// An expression that a body follows.
    pub(super) fn header_expression(&mut self) -> NodeId {
        let expression = self.open_ended(Self::expression);
        self.skip_colon_before_block();
        if !self.at_statement_boundary() {
            self.expected("an operator or a body");
        }
        self.distrust(Some(expression));
        self.recover();
        expression
    }

    /// Reads something that needs no `;` before the next statement.
    #[inline]
    pub(super) fn open_ended<T>(&mut self, rule: impl FnOnce(&mut Self) -> T) -> T {
        self.with(|it| &mut it.is_open_ended, true, rule)
    }

    pub(super) fn nested_body(&mut self) -> NodeId {
        self.skip_semicolons();
        if self.at(Kind::LeftBrace) { self.block() } else { self.nested(Self::body) }
    }

    /// `Body = Stmt | {";"}`
    fn body(&mut self) -> NodeId {
        self.skip_colon_before_block();
        self.skip_semicolons();
        if self.at(Kind::Else) || self.at_end_of_block() {
            return self.finish(self.end, Node::Block(NodeList::EMPTY));
        }
        self.statement()
    }

    /// `Jump = ("break" | "continue" | "return" [Expr]) ";"`
    fn jump(&mut self) -> Node {
        let keyword = self.bump().kind;
        let has_value = self.kind.starts_operand() || matches!(self.kind, Kind::LeftBracket | Kind::Dot);
        let value = (keyword == Kind::Return && has_value).then(|| self.expression());
        self.end_statement();
        self.distrust(value);
        match keyword {
            Kind::Break => Node::Break,
            Kind::Continue => Node::Continue,
            _ if self.halted() && value.is_none() => Node::Error,
            _ => Node::Return(value),
        }
    }

    /// Takes the `;` that the grammar requires.
    #[inline]
    pub(super) fn end_statement(&mut self) {
        if !self.eat(Kind::Semicolon) {
            self.missing_semicolon();
        }
    }
}
