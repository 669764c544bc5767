//! What parentheses hold when they are not a call's: an expression, a section, an operator alone, or a lambda.

use super::Parser;
use crate::lexer::{Kind, Token};
use crate::{Diagnostic, Node, NodeId, NodeList, Span, sym};

/// The innermost grouping parentheses of the current statement.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Group {
    None,
    Plain,
    /// They hold a `.` as an operand.
    Section,
}

impl Parser<'_> {
    pub(super) fn parenthesised(&mut self) -> NodeId {
        let opening = self.bump();
        let node = match self.lone_operator_length() {
            Some(length) if self.ahead(length).kind == Kind::RightParen => Node::OperatorValue(self.prefix_operator()),
            _ if self.at(Kind::Fun) => self.lambda(),
            _ => self.with(|it| &mut it.group, Group::Plain, Self::grouped),
        };
        if self.at(Kind::Comma) {
            self.halt(self.unexpected("`)`").note("only the parentheses of a call hold a list"));
        }
        self.close(opening, "`)`");
        self.finish(opening.start, node)
    }

    fn grouped(&mut self) -> Node {
        let inner = self.expression();
        if self.group == Group::Section { Node::Section(inner) } else { Node::Parenthesised(inner) }
    }

    /// How many tokens the operator has that starts here, if one does.
    #[inline]
    fn lone_operator_length(&self) -> Option<usize> {
        match self.kind {
            Kind::Operator | Kind::Equals => Some(1),
            Kind::Backtick => Some(3),
            _ => None,
        }
    }

    /// Halts at an argument that is an operator alone, as in `fold(xs, +, 0)`.
    #[inline]
    pub(super) fn refuse_bare_operator(&mut self) {
        if let Some(length) = self.lone_operator_length()
            && matches!(self.ahead(length).kind, Kind::Comma | Kind::RightParen | Kind::RightBracket)
        {
            let span = self.token_span().to(self.span_of(self.ahead(length - 1)));
            let written = &self.text[span.start as usize..span.end as usize];
            let error = Diagnostic::error("unexpected-token", span, "expected an expression, found an operator alone");
            self.halt(error.fix(format!("to pass the operator, write `({written})`"), in_parentheses(span)));
        }
    }

    /// `Hole = "." [Identifier]`, with no space before the identifier.
    pub(super) fn hole(&mut self) -> NodeId {
        if self.group == Group::None {
            self.halt(self.stray_dot());
            return self.missing();
        }
        self.group = Group::Section;
        let dot = self.bump();
        let base = self.finish(dot.start, Node::Hole);
        if !self.at(Kind::Identifier) || self.token().start != dot.end {
            return base;
        }
        let name = self.bump_name();
        self.finish(dot.start, Node::Member { base, name })
    }

    fn stray_dot(&self) -> Diagnostic {
        let message = "this `.` is read as the parameter of a section, but no parentheses group it";
        let error = Diagnostic::error("stray-dot", self.token_span(), message);
        let is_compared = matches!(self.previous().text(self.text), "==" | "!=" | "=" | "return");
        let error = match self.ahead(1) {
            next @ Token { kind: Kind::Identifier, .. } if is_compared => {
                error.note(format!("outside a pattern, an alternative needs its choice: `T.{}`", next.text(self.text)))
            }
            _ => error,
        };
        match self.argument_around() {
            Some(argument) => error.note("the parentheses of a call do not count").fix(
                format!("write `({})`", &self.text[argument.start as usize..argument.end as usize]),
                in_parentheses(argument),
            ),
            None => error.help("a section has parentheses of its own, as in `xs map (. + 1)`"),
        }
    }

    /// The argument of a call that holds the current token, if it is short.
    fn argument_around(&self) -> Option<Span> {
        const MOST_TOKENS: usize = 24;
        let ends_argument = |depth: &mut i32, kind: Kind, step: i32| {
            *depth += step * (i32::from(kind.is_opener()) - i32::from(kind.opener().is_some()));
            *depth < 0 || *depth == 0 && kind == Kind::Comma
        };
        let (before, after, mut depths) = (&self.tokens[..self.position], &self.tokens[self.position..], (0, 0));
        let back = before.iter().rev().take(MOST_TOKENS).position(|it| ends_argument(&mut depths.0, it.kind, -1))?;
        let on = after.iter().take(MOST_TOKENS).position(|it| ends_argument(&mut depths.1, it.kind, 1))?;
        (self.brackets > 0).then(|| self.report.span(self.tokens[self.position - back].start, after[on - 1].end))
    }

    /// `"fun" ["." "{" [Capture {"," Capture}] "}"] [Params] [":" TypeExpr] ("=" Expr | Block)`
    fn lambda(&mut self) -> Node {
        let start = self.bump().start;
        let name = self.finish(start, Node::Identifier(sym::CALL));
        let mut captures = NodeList::EMPTY;
        if self.eat(Kind::Dot) {
            self.expect(Kind::LeftBrace, "`{` and the variables to capture");
            if !self.at(Kind::RightBrace) {
                captures = self.separated(Self::capture);
            }
            self.expect(Kind::RightBrace, "`,` or `}`");
        }
        let parameters = self.parameters();
        let result = self.result_type();
        let expression_body = self.eat_punctuation(Kind::Equals);
        let body = if expression_body {
            self.expression()
        } else {
            let block = |it: &mut Self| it.required_block("`=` or `{`, and the body of the lambda");
            self.with(|it| &mut it.in_lambda, true, |it| it.with(|it| &mut it.in_function, true, block))
        };
        let function = Node::Function { name, parameters, result, clause: None, body: Some(body), expression_body };
        Node::Lambda { captures, function: self.finish(start, function) }
    }

    /// `Capture = ["@"] Identifier`
    fn capture(&mut self) -> Option<NodeId> {
        let start = self.start();
        let operator = self.at_operator("@").then(|| self.bump_name());
        let operand = self.identifier("a variable to capture, as in `a` or `@a`")?;
        Some(operator.map_or(operand, |operator| self.finish(start, Node::Prefix { operator, operand })))
    }
}

fn in_parentheses(span: Span) -> [(Span, String); 2] {
    [(Span { end: span.start, ..span }, "(".to_owned()), (Span { start: span.end, ..span }, ")".to_owned())]
}
