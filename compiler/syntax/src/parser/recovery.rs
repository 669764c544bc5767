//! Halting at a token that does not fit, and finding where to go on.

use super::{MAX_NESTING, Parser};
use crate::lexer::{Kind, Token};
use crate::{Diagnostic, Node, NodeId, Span};

impl Parser<'_> {
    #[inline]
    pub(super) fn halted(&self) -> bool {
        self.at(Kind::Halted)
    }

    /// Halts with `error`, unless the parser is halted already or the lexer has reported this token.
    pub(super) fn halt(&mut self, error: Diagnostic) {
        if !self.halted() && !self.at(Kind::Error) {
            self.error = Some(error);
        }
        self.kind = Kind::Halted;
    }

    #[cold]
    pub(super) fn expected(&mut self, what: &str) {
        if !self.halted() {
            self.halt(self.known_mistake().unwrap_or_else(|| self.unexpected(what)));
        }
    }

    pub(super) fn unexpected(&self, expected: &str) -> Diagnostic {
        let message = format!("expected {expected}, found {}", self.describe(self.token()));
        Diagnostic::error("unexpected-token", self.token_span(), message)
    }

    fn describe(&self, token: Token) -> String {
        match token.kind {
            Kind::End => "the end of the text".to_owned(),
            Kind::Semicolon if token.is_inserted() => "the end of the line".to_owned(),
            Kind::LeftBrace if token.is_inserted() => "an indented line".to_owned(),
            Kind::RightBrace if token.is_inserted() => "the end of the block".to_owned(),
            Kind::String => "a string".to_owned(),
            Kind::Backtick => "a backtick".to_owned(),
            _ => format!("`{}`", token.text(self.text)),
        }
    }

    pub(super) fn expect(&mut self, kind: Kind, what: &str) {
        if !self.eat(kind) {
            self.expected(what);
        }
    }

    /// Takes the bracket that closes `opening`.
    pub(super) fn close(&mut self, opening: Token, expected: &str) {
        if self.kind.opener() == Some(opening.kind) {
            self.bump();
        } else if opening.unclosed && (self.token().is_inserted() || self.token().starts_line) {
            self.halt(self.unclosed(opening, expected));
        } else {
            self.expected(expected);
        }
    }

    fn unclosed(&self, opening: Token, expected: &str) -> Diagnostic {
        let never_closed = format!("this `{}` is never closed", opening.text(self.text));
        let next = self.tokens[self.position..].iter().find(|token| !token.is_inserted());
        match next.filter(|next| !next.kind.starts_operand() && !next.kind.is_name()) {
            Some(&next) => {
                let message = format!("expected {expected}, found {}", self.describe(next));
                Diagnostic::error("unclosed-bracket", self.span_of(next), message)
                    .label(self.span_of(opening), never_closed)
            }
            None => Diagnostic::error("unclosed-bracket", self.span_of(opening), never_closed),
        }
    }

    /// Takes the `}` of a block that starts with `opening`, once no more of its content follows.
    pub(super) fn close_block(&mut self, opening: Token) {
        if self.eat(Kind::RightBrace) {
            return;
        }
        // Written and inserted braces stand in for each other, so the culprit may be another than `opening`.
        let is_culprit = |token: &&Token| token.kind == Kind::LeftBrace && token.unclosed;
        let culprit = if self.at(Kind::End) { self.tokens.iter().rfind(is_culprit) } else { None };
        match culprit.or(Some(&opening).filter(is_culprit)) {
            // An unclosed string or comment has swallowed the rest of the file.
            Some(_) if self.text_ends_in_error() => {}
            Some(&brace) => {
                self.report.add(Diagnostic::error("unclosed-bracket", self.span_of(brace), "this `{` is never closed"));
            }
            None if self.at(Kind::End) && self.report.has_errors() => {}
            None => self.report.add(self.unexpected("`}`").help(
                "the `}` after indented lines starts a line of its own, in the column of the statement that holds them",
            )),
        }
    }

    fn text_ends_in_error(&self) -> bool {
        self.tokens.iter().rfind(|token| !token.is_inserted()).is_some_and(|token| token.kind == Kind::Error)
    }

    /// Reports why the parser was halted, and lets it see the current token again.
    pub(super) fn resume(&mut self) {
        if let Some(error) = self.error.take() {
            self.report.add(error);
        }
        self.kind = self.token().kind;
    }

    /// Skips to the next `;`, `{` or `}` of this statement, if the parser is halted. Tells whether it was.
    pub(super) fn recover(&mut self) -> bool {
        self.recover_at(0, |kind| matches!(kind, Kind::Semicolon | Kind::LeftBrace | Kind::RightBrace))
    }

    /// Like [`Self::recover`], up to a token that `stops` accepts while at most `brackets` brackets are open.
    pub(super) fn recover_at(&mut self, brackets: u32, stops: impl Fn(Kind) -> bool) -> bool {
        let was_halted = self.halted();
        if was_halted {
            self.resume();
            while !(self.at(Kind::End) || self.at_end_of_lambda() || self.brackets <= brackets && stops(self.kind)) {
                self.bump();
            }
        }
        was_halted
    }

    /// Whether this `)` closes the lambda around the current block.
    pub(super) fn at_end_of_lambda(&self) -> bool {
        self.in_lambda && self.brackets == 0 && self.at(Kind::RightParen)
    }

    /// Skips the rest of a broken statement, with the block under it, whose purpose is unknown.
    pub(super) fn recover_statement(&mut self) {
        if self.recover() && self.at(Kind::LeftBrace) {
            let last = self.closing_brace().unwrap_or(self.tokens.len() - 2);
            while self.position <= last {
                self.bump();
            }
        }
    }

    /// The index of the `}` that matches the current `{`.
    pub(super) fn closing_brace(&self) -> Option<usize> {
        self.closing(self.position, Kind::RightBrace)
    }

    /// The index of the `closer` that matches the bracket at the index `opening`.
    pub(super) fn closing(&self, opening: usize, closer: Kind) -> Option<usize> {
        if self.tokens[opening].unclosed {
            return None;
        }
        let mut open = 0;
        (opening..self.tokens.len()).find(|&index| {
            let kind = self.tokens[index].kind;
            open += i32::from(Some(kind) == closer.opener()) - i32::from(kind == closer);
            open == 0
        })
    }

    /// Turns an expression that an error may have cut short into [`Node::Error`], so that nothing is said about it.
    pub(super) fn distrust(&mut self, expression: Option<NodeId>) {
        if let Some(expression) = expression.filter(|_| self.halted()) {
            self.ast.replace(expression, Node::Error);
        }
    }

    #[cold]
    pub(super) fn refuse_nesting(&mut self) -> NodeId {
        let message = format!("this is nested more than {MAX_NESTING} levels deep");
        let error = Diagnostic::error("nesting-too-deep", self.token_span(), message)
            .note("brackets, blocks, bodies and prefix operators each count as a level")
            .help("move the inner part into a variable or a function");
        let Span { start, .. } = self.token_span();
        self.report.give_up(start, error);
        self.report.close();
        self.position = self.tokens.len() - 1;
        self.kind = Kind::Halted;
        self.missing()
    }
}
