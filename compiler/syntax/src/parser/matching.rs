//! `match`, its arms, and the conditions that test for one alternative.

use super::Parser;
use crate::lexer::Kind;
use crate::{Diagnostic, Node, NodeId, NodeList};

impl Parser<'_> {
    /// `match` is an ordinary name, unless the block under its line starts with a dot, as no statement does.
    pub(super) fn at_match(&self) -> bool {
        if !matches!(self.token_text(), "match" | "switch") {
            return false;
        }
        let mut depth = 0;
        let mut rest = self.tokens[self.position..].iter().map(|token| token.kind).skip_while(|&kind| {
            let ends_header = depth == 0 && matches!(kind, Kind::LeftBrace | Kind::Semicolon);
            depth += i32::from(kind.is_opener()) - i32::from(kind.opener().is_some());
            !ends_header && depth >= 0
        });
        rest.next() == Some(Kind::LeftBrace) && rest.find(|&kind| kind != Kind::LeftBrace) == Some(Kind::Dot)
    }

    /// `Match = "match" Expr "{" {Arm} "}"`
    pub(super) fn match_statement(&mut self) -> Node {
        match self.token_text() {
            "match" => _ = self.bump(),
            other => self.replace_token("foreign-keyword", format!("`{other}` is not a keyword in Sparrow"), "match"),
        }
        let subject = self.header_expression();
        if !self.at(Kind::LeftBrace) {
            self.expected("an operator or the arms of the `match`");
            return Node::Error;
        }
        Node::Match { subject, arms: self.arms() }
    }

    fn arms(&mut self) -> NodeList {
        let block = self.braced(Self::push_arms);
        if let Node::Block(arms) = self.ast.node(block) { arms } else { NodeList::EMPTY }
    }

    fn push_arms(&mut self) {
        loop {
            self.skip_semicolons();
            match self.kind {
                _ if self.at_end_of_block() || self.halted() => return,
                // Indented lines inside written braces.
                Kind::LeftBrace => {
                    let arms = self.arms();
                    self.scratch.extend(self.ast.list(arms));
                }
                _ => {
                    let arm = self.arm();
                    self.scratch.push(arm);
                    self.recover_statement();
                }
            }
        }
    }

    /// `Arm = (Pattern {"," Pattern} ["if" Expr] | "else") Body`
    fn arm(&mut self) -> NodeId {
        let start = self.start();
        let (mut patterns, mut guard) = (NodeList::EMPTY, None);
        if !self.eat(Kind::Else) {
            patterns = self.separated(|parser| parser.pattern("an arm: `.` and an alternative, or `else`"));
            guard = self.eat(Kind::If).then(|| self.header_expression());
        }
        if self.at_operator("=>") || self.at_operator("->") {
            let arrow = self.report.span(self.end, self.token().end);
            let error = Diagnostic::error("unexpected-token", self.token_span(), "no arrow comes before a body");
            self.report.add(error.fix("remove the arrow", [(arrow, String::new())]));
            self.bump();
        }
        if self.halted() {
            return self.finish(start, Node::Error);
        }
        let head = self.report.span(start, self.end);
        self.skip_colon_before_block();
        self.skip_semicolons();
        if self.at(Kind::Dot) {
            let error = Diagnostic::error("unexpected-token", head, "this arm has no body")
                .help("to share the next arm's, list both as in `.a, .b`; to do nothing, write `{}`");
            self.report.add(error);
        }
        let body = if self.at(Kind::Dot) { self.broken_block() } else { self.nested_body() };
        self.finish(start, Node::Arm { patterns, guard, body })
    }

    /// `Pattern = "." Identifier ["(" Identifier ")"]`
    fn pattern(&mut self, expected: &str) -> Option<NodeId> {
        let start = self.start();
        self.expect(Kind::Dot, expected);
        let name = self.identifier("the name of an alternative")?;
        let mut variable = None;
        if self.at(Kind::LeftParen) {
            let opening = self.bump();
            variable = self.identifier("a name for the value");
            if matches!(self.kind, Kind::Comma | Kind::LeftParen) {
                self.halt(self.unexpected("`)`").note("an alternative holds one value, and a pattern only names it"));
            }
            self.close(opening, "`)`");
        }
        Some(self.finish(start, Node::Pattern { name, variable }))
    }

    /// `Condition = Expr | "let" Pattern "=" Expr`
    pub(super) fn condition(&mut self) -> NodeId {
        let start = self.start();
        if !self.eat(Kind::Let) {
            return self.header_expression();
        }
        let pattern = self.pattern("`.` and an alternative, as in `let .some(x) = …`");
        if !self.eat_punctuation(Kind::Equals) {
            self.expected("`=` and the value to test");
        }
        let subject = self.header_expression();
        self.finish(start, pattern.map_or(Node::Error, |pattern| Node::Let { pattern, subject }))
    }
}
