//! Mistakes that the parser recognises. Where the intent is certain, it reads on as if they had been fixed.

use super::Parser;
use crate::characters::is_operator_char;
use crate::lexer::{Kind, Token};
use crate::{Diagnostic, NodeId, Span};

/// The keyword that does the job which `word` has in other languages.
pub fn keyword_meant_by(word: &str) -> Option<&'static str> {
    sparrow_keyword(word).map(|(_, spelling)| spelling)
}

/// The keyword, and its spelling, that does the job which `word` has in other languages.
fn sparrow_keyword(word: &str) -> Option<(Kind, &'static str)> {
    match word {
        "class" | "struct" | "record" => Some((Kind::Datatype, "datatype")),
        "enum" => Some((Kind::Datatype, "[choice] datatype")),
        "fn" | "def" | "func" | "function" => Some((Kind::Fun, "fun")),
        "const" | "val" | "auto" => Some((Kind::Let, "let")),
        _ => None,
    }
}

impl Parser<'_> {
    /// A better explanation than "expected …" for why the current token does not fit.
    pub(super) fn known_mistake(&self) -> Option<Diagnostic> {
        let span = self.token_span();
        let previous = self.previous();
        match self.kind {
            Kind::Reserved => Some(self.reserved_word()),
            Kind::Module => Some(Diagnostic::error("misplaced-module", span, "`module` must come first in its file")),
            Kind::Fun if matches!(previous.kind, Kind::Comma | Kind::Equals) => Some(
                Diagnostic::error("bare-lambda", span, "a lambda needs parentheses of its own")
                    .help("write it as in `(fun n = n + 1)`"),
            ),
            Kind::LeftBrace if self.token().is_inserted() => Some(self.unexpected_indentation()),
            _ => self.name_with_punctuation(previous),
        }
    }

    /// `n_: Int` and `n_=1`.
    fn name_with_punctuation(&self, name: Token) -> Option<Diagnostic> {
        let text = name.text(self.text);
        let stem = text.strip_suffix([':', '=']).filter(|stem| name.kind == Kind::Identifier && stem.contains('_'))?;
        let gap = self.report.span(name.end - 1, name.end - 1);
        let message = format!("`{text}` is one name, because symbols after `_` belong to the name");
        let error = Diagnostic::error("merged-operator", self.span_of(name), message);
        Some(error.fix(format!("put a space after `{stem}`"), [(gap, " ".to_owned())]))
    }

    fn reserved_word(&self) -> Diagnostic {
        let word = self.token_text();
        let error = Diagnostic::error("reserved-word", self.token_span(), format!("`{word}` is a reserved word"));
        if self.at(Kind::Reserved) { error.note("no construct uses it, and it cannot be a name") } else { error }
    }

    /// Reports a keyword that stands where only a name can have been meant.
    pub(super) fn at_keyword_meant_as_name(&mut self) -> bool {
        use Kind::*;
        let next = self.ahead(1).kind;
        let is_name = self.at(Reserved)
            || self.kind.is_keyword() && matches!(next, Equals | Colon | Comma | LeftParen | RightParen | Semicolon);
        if is_name {
            let other = format!("{}Value", self.token_text());
            let title = format!("choose another name, such as `{other}`");
            self.report.add(self.reserved_word().fix(title, [(self.token_span(), other)]));
        }
        is_name
    }

    /// Reports the comma just read if it ends a list.
    pub(super) fn after_trailing_comma(&mut self) -> bool {
        let is_trailing = self.kind.opener().is_some() && !self.token().is_inserted();
        if is_trailing {
            let comma = self.span_of(self.previous());
            let error = Diagnostic::error("trailing-comma", comma, "a list cannot end with a comma");
            self.report.add(error.fix("remove the comma", [(comma, String::new())]));
        }
        is_trailing
    }

    /// Takes a `:` or a `=`, even if it has merged with the symbols after it, as in `x:@Int` and `var x=-1`.
    #[inline]
    pub(super) fn eat_punctuation(&mut self, kind: Kind) -> bool {
        self.eat(kind) || self.at(Kind::Operator) && self.split_operator(kind)
    }

    #[cold]
    fn split_operator(&mut self, kind: Kind) -> bool {
        let (text, span) = (self.token_text(), self.token_span());
        if matches!(text, ":=" | "==" | "=>") {
            if kind == Kind::Equals {
                self.replace_token("unexpected-token", format!("expected `=`, found `{text}`"), "=");
            }
            return kind == Kind::Equals;
        }
        let punctuation = if kind == Kind::Colon { ":" } else { "=" };
        let Some(rest) = text.strip_prefix(punctuation).filter(|rest| rest.starts_with(is_operator_char)) else {
            return false;
        };
        let before = if kind == Kind::Equals && self.previous().end == span.start { " " } else { "" };
        let message = format!("expected `{punctuation}`, but the symbols `{text}` form one operator");
        let edit = (span, format!("{before}{punctuation} {rest}"));
        let error = Diagnostic::error("merged-operator", span, message);
        self.report.add(error.fix(format!("put a space between `{punctuation}` and `{rest}`"), [edit]));
        self.tokens[self.position].start += 1;
        self.end = span.start + 1;
        true
    }

    /// Reports that the current token should be `replacement`, and consumes it.
    pub(super) fn replace_token(&mut self, code: &'static str, message: String, replacement: &str) {
        let span = self.token_span();
        let edit = (span, replacement.to_owned());
        self.report.add(Diagnostic::error(code, span, message).fix(format!("write `{replacement}`"), [edit]));
        self.bump();
    }

    /// `fun f(…) -> Int`
    pub(super) fn eat_arrow_for_colon(&mut self) -> bool {
        let found = self.at_operator("->");
        if found {
            let error = Diagnostic::error("arrow-result", self.token_span(), "a result type follows `:`, not `->`");
            // A name such as `f_` or `+` would swallow a colon that touched it.
            let start = if self.previous().kind == Kind::RightParen { self.end } else { self.token().start };
            self.report.add(error.fix("write `:`", [(Span { start, ..self.token_span() }, ":".to_owned())]));
            self.bump();
        }
        found
    }

    /// `for x in xs`
    pub(super) fn eat_in_for_equals(&mut self) -> bool {
        let found = self.at(Kind::Identifier) && self.token_text() == "in";
        if found {
            self.replace_token("foreign-keyword", "the range of a `for` follows `=`, not `in`".to_owned(), "=");
        }
        found
    }

    /// `if done:`
    pub(super) fn skip_colon_before_block(&mut self) {
        if self.at(Kind::Colon) && self.ahead(1).kind == Kind::LeftBrace {
            let error = Diagnostic::error("colon-before-block", self.token_span(), "no `:` comes before a block");
            self.report.add(error.fix("remove the colon", [(self.token_span(), String::new())]));
            self.bump();
        }
    }

    /// Goes back to the token at the index `first` and makes it a keyword, if it is another language's and the
    /// expression statement that it starts is an error. `fn twice` alone is a well-formed postfix call.
    pub(super) fn rewind_to_foreign_keyword(&mut self, first: usize) -> bool {
        let token = self.tokens[first];
        let Some((kind, keyword)) = sparrow_keyword(token.text(self.text)) else { return false };
        // Reading a lambda's block twice would take exponential time.
        let is_simple = self.tokens[first..self.position].iter().all(|token| token.kind != Kind::LeftBrace);
        let is_error = self.halted() || kind == Kind::Datatype && self.at_block_of_fields();
        if !is_error || !is_simple || self.tokens[first + 1].kind != Kind::Identifier || self.position <= first + 1 {
            return false;
        }
        let span = self.span_of(token);
        let message = format!("`{}` is not a keyword in Sparrow", token.text(self.text));
        let error = Diagnostic::error("foreign-keyword", span, message);
        self.report.add(error.fix(format!("write `{keyword}`"), [(span, keyword.to_owned())]));
        self.tokens[first].kind = kind;
        (self.position, self.kind, self.end, self.brackets, self.error) = (first, kind, token.start, 0, None);
        true
    }

    fn at_block_of_fields(&self) -> bool {
        let mut content = self.tokens[self.position..].iter().skip_while(|token| token.kind == Kind::LeftBrace).take(2);
        content.next().is_some_and(|token| token.kind == Kind::Identifier)
            && content.next().is_some_and(|token| matches!(token.kind, Kind::Colon | Kind::Comma))
    }

    /// `box resize = 3`, where `first` is `box`.
    #[cold]
    pub(super) fn drop_stray_equals(&mut self, first: NodeId) {
        let operator = self.previous().text(self.text);
        let message = format!("this `=` is ignored, because `{operator}` is in the place of an infix operator");
        let warning = Diagnostic::warning("stray-equals", self.token_span(), message);
        let first = self.ast.span(first);
        let is_second = self.position >= 2 && self.tokens[self.position - 2].start == first.start;
        let word = &self.text[first.start as usize..first.end as usize];
        self.report.add(if is_second && matches!(sparrow_keyword(word), Some((Kind::Let, _))) {
            warning.fix(format!("to declare `{operator}`, write `let`"), [(first, "let".to_owned())])
        } else {
            let between = self.report.span(self.end, self.ahead(1).start);
            warning.fix("remove it", [(between, " ".to_owned())])
        });
        self.bump();
    }

    #[cold]
    pub(super) fn missing_semicolon(&mut self) {
        let end = self.report.span(self.end, self.end);
        match self.kind {
            Kind::RightBrace | Kind::Else if !self.token().is_inserted() => {
                let message = format!("expected `;` before `{}`", self.token_text());
                let error = Diagnostic::error("missing-semicolon", self.token_span(), message)
                    .note("only a line break inserts a `;`, and only an expression statement needs none");
                self.report.add(error.fix("add the `;`", [(end, ";".to_owned())]));
            }
            Kind::LeftBrace if self.token().is_inserted() && !self.continues_expression() => {
                self.report.add(self.unexpected_indentation());
                self.dissolve_block();
            }
            _ => self.expected("the end of the statement"),
        }
    }

    /// Whether the line after the current inserted `{` seems meant as the rest of the line above.
    fn continues_expression(&self) -> bool {
        matches!(self.previous().kind, Kind::Operator | Kind::Equals)
            || matches!(self.ahead(1).kind, Kind::Operator | Kind::Equals | Kind::Dot)
    }

    fn unexpected_indentation(&self) -> Diagnostic {
        let message = "this line is indented, but the line above opens no block";
        let error = Diagnostic::error("unexpected-indentation", self.span_of(self.ahead(1)), message);
        let line = self.tokens[..self.position].iter().rev().take_while(|token| !token.is_inserted());
        if self.ahead(1).kind == Kind::Dot && { line }.any(|token| token.text(self.text) == "match") {
            error.note("`match` is a statement, and has no value").help("assign or `return` in each arm")
        } else if self.continues_expression() {
            let end = self.report.span(self.end, self.end);
            error.fix(r"to continue the line above, end it with `\`", [(end, r" \".to_owned())])
        } else {
            error.help(r"align it with the line above, or end that line with `\` to continue it")
        }
    }

    /// Makes the content of the block that starts here part of the block around it.
    fn dissolve_block(&mut self) {
        for index in self.closing_brace().into_iter().chain([self.position]) {
            self.tokens[index].kind = Kind::Semicolon;
        }
        self.kind = Kind::Semicolon;
    }

    pub(super) fn block_in_datatype(&mut self) {
        let place = if self.token().is_inserted() { self.ahead(1) } else { self.token() };
        let error = Diagnostic::error("unexpected-indentation", self.span_of(place), "a datatype cannot hold a block")
            .help("indent its fields alike and without braces, or keep them on one line with the braces");
        self.report.add(error);
        if self.token().is_inserted() {
            self.dissolve_block();
        } else {
            self.kind = Kind::Halted;
            self.recover_statement();
        }
    }

    /// `var x: Int` in a datatype.
    pub(super) fn keyword_before_field(&mut self) {
        let message = format!("a field is declared without `{}`", self.token_text());
        let keyword = Span { end: self.ahead(1).start, ..self.token_span() };
        let error = Diagnostic::error("unexpected-token", self.token_span(), message);
        self.report.add(error.fix("remove it", [(keyword, String::new())]));
        self.bump();
    }
}
