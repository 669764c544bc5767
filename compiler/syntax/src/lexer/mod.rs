//! Cuts text into tokens, and keeps the places of its comments.

pub(crate) mod escapes;
mod hidden;
pub(crate) mod number;
pub(crate) mod string;
mod token;

use logos::Logos;

use crate::characters::{self, continues_name, is_operator_char, look_alike, starts_name, symbols_length};
use crate::report::Report;
use crate::{Diagnostic, Span};
pub(crate) use token::{Kind, Token};

pub(crate) struct Lexed {
    /// The written tokens, and then [`Kind::End`].
    pub tokens: Vec<Token>,
    pub comments: Vec<Span>,
}

pub(crate) fn lex(text: &str, report: &mut Report) -> Lexed {
    let mut lexer = Lexer { text, logos: Kind::lexer(text), report, comments: Vec::new(), multiline_string: None };
    if text.starts_with("#!") {
        lexer.line_comment();
    }
    let mut tokens = Vec::with_capacity(text.len() / 2 + 1);
    let mut starts_line = true;
    while let Some(first) = lexer.logos.next() {
        if first == Ok(Kind::LineBreak) {
            starts_line = true;
        } else if let Some(kind) = lexer.finish(first.unwrap_or(Kind::Other)) {
            let Span { start, end, .. } = lexer.span();
            tokens.push(Token { kind, starts_line, unclosed: false, start, end });
            starts_line = false;
        }
    }
    tokens.push(Token { starts_line: true, ..Token::inserted(Kind::End, text.len() as u32) });
    Lexed { tokens, comments: lexer.comments }
}

struct Lexer<'a> {
    text: &'a str,
    logos: logos::Lexer<'a, Kind>,
    report: &'a mut Report,
    comments: Vec<Span>,
    /// The opening quote of the first quoted string that spans lines.
    multiline_string: Option<Span>,
}

impl<'a> Lexer<'a> {
    /// Reads the rest of a token whose start matched `kind`. Gives nothing for text between tokens.
    #[inline]
    fn finish(&mut self, kind: Kind) -> Option<Kind> {
        match kind {
            Kind::Operator if self.joins_lines() => return None,
            Kind::Colon | Kind::Equals if !self.logos.remainder().starts_with(is_operator_char) => {}
            Kind::Operator | Kind::Colon | Kind::Equals | Kind::Dot => return Some(self.operator()),
            Kind::Number => {
                let text = self.token_onward();
                self.extend_to(number::plain_int(text).map_or_else(|| number::Number::scan(text).length, |it| it.0));
            }
            Kind::String => return Some(self.string()),
            Kind::LineComment => {
                self.line_comment();
                return None;
            }
            Kind::BlockComment => return self.block_comment(),
            Kind::Other => return self.other(),
            _ if kind == Kind::Identifier || kind.is_keyword() => return Some(self.name(kind)),
            _ => {}
        }
        Some(kind)
    }

    fn span(&self) -> Span {
        let range = self.logos.span();
        self.report.span(range.start as u32, range.end as u32)
    }

    /// The text from the start of the current token to the end of the file.
    fn token_onward(&self) -> &'a str {
        &self.text[self.logos.span().start..]
    }

    fn extend_to(&mut self, length: usize) {
        self.logos.bump(length - self.logos.span().len());
    }

    fn extend_while(&mut self, accepts: impl Fn(char) -> bool) {
        let rest = self.logos.remainder();
        self.logos.bump(rest.find(|c| !accepts(c)).unwrap_or(rest.len()));
    }

    /// `holder` says what the current token is.
    fn report_hidden(&mut self, holder: &str) {
        if let Some(warning) = hidden::hidden_character(self.logos.slice(), self.span(), holder) {
            self.report.add(warning);
        }
    }

    fn name(&mut self, mut kind: Kind) -> Kind {
        if self.logos.remainder().starts_with(|c: char| !c.is_ascii() && continues_name(c)) {
            self.extend_while(continues_name);
            self.report_hidden("name");
            kind = Kind::Identifier;
        }
        if let [_, .., b'_'] = self.logos.slice().as_bytes() {
            let rest = self.logos.remainder();
            self.logos.bump(symbols_length(rest).max(characters::bracket_pair_length(rest)));
        }
        kind
    }

    fn operator(&mut self) -> Kind {
        match symbols_length(self.token_onward()) {
            0 => Kind::Dot,
            length => {
                self.extend_to(length);
                Kind::Operator
            }
        }
    }

    /// Takes a `\` that is last on its line, together with the line break.
    fn joins_lines(&mut self) -> bool {
        let Some(rest) = self.token_onward().strip_prefix('\\') else { return false };
        let after = rest.trim_start_matches([' ', '\t', '\r']);
        let joins = after.is_empty() || after.starts_with('\n');
        if joins {
            self.logos.bump(rest.len() - after.len() + after.len().min(1));
        }
        joins
    }

    fn line_comment(&mut self) {
        let rest = self.logos.remainder();
        self.logos.bump(rest.find('\n').unwrap_or(rest.len()));
        self.report_hidden("comment");
        self.comments.push(self.span());
    }

    fn block_comment(&mut self) -> Option<Kind> {
        let Some(length) = self.logos.remainder().find("*/") else {
            let error = Diagnostic::error("unclosed-comment", self.span(), "this comment is never closed");
            return Some(self.give_up(self.span(), error.help("end it with `*/`")));
        };
        self.logos.bump(length + 2);
        self.report_hidden("comment");
        self.comments.push(self.span());
        None
    }

    fn string(&mut self) -> Kind {
        let opening = self.span();
        let is_raw = self.logos.slice() == "<{";
        if let Some(length) = string::length(self.token_onward()) {
            self.extend_to(length);
            self.report_hidden("string");
            if !is_raw && self.multiline_string.is_none() && self.logos.slice().contains('\n') {
                self.multiline_string = Some(opening);
            }
            return Kind::String;
        }
        let error = Diagnostic::error("unclosed-string", opening, "this string is never closed");
        match self.multiline_string.filter(|_| !is_raw) {
            // One missing quote turns every later string inside out.
            Some(suspect) => {
                self.give_up(suspect, error.label(suspect, "this one spans lines, so it may be missing its end"))
            }
            None => {
                let closing = if is_raw { "}>" } else { self.logos.slice() };
                self.give_up(opening, error.help(format!("end it with `{closing}`")))
            }
        }
    }

    /// Turns the rest of the file into one token, and distrusts everything from `suspect` on.
    fn give_up(&mut self, suspect: Span, error: Diagnostic) -> Kind {
        self.logos.bump(self.logos.remainder().len());
        self.report.give_up(suspect.start, error);
        Kind::Error
    }

    /// A character outside printable ASCII.
    fn other(&mut self) -> Option<Kind> {
        let c = self.token_onward().chars().next()?;
        if is_operator_char(c) {
            return Some(self.operator());
        }
        if starts_name(c) {
            self.extend_while(continues_name);
            self.report_hidden("name");
            return Some(self.name(Kind::Identifier));
        }
        if characters::closing_bracket(c).is_some() {
            return Some(Kind::LeftBracket);
        }
        if characters::is_closing_bracket(c) {
            return Some(Kind::RightBracket);
        }
        let error = match look_alike(c) {
            Some(ascii) => self.look_alike_error(c, ascii),
            None => {
                self.extend_while(|next| {
                    next == c || !next.is_ascii() && !starts_name(next) && !is_operator_char(next)
                });
                let message = format!("unexpected {}", characters::describe(c));
                let error = Diagnostic::error("unknown-character", self.span(), message);
                if characters::is_invisible(c) { error.fix("remove it", [(self.span(), String::new())]) } else { error }
            }
        };
        self.report.add(error);
        (!c.is_whitespace()).then_some(Kind::Error)
    }

    fn look_alike_error(&mut self, c: char, ascii: &'static str) -> Diagnostic {
        self.extend_while(|next| next == c && ascii == " ");
        let first = self.span();
        let mut edits = vec![(first, ascii.repeat(self.logos.slice().chars().count()))];
        if matches!(ascii, "\"" | "'") {
            // What stands between the quotes was meant as a string, and is not worth more errors.
            let closes = |next: char| look_alike(next) == Some(ascii) || ascii.starts_with(next);
            self.extend_while(|next| next != '\n' && !closes(next));
            if let Some(closing) = self.logos.remainder().chars().next().filter(|&next| next != '\n') {
                let start = self.span().end;
                self.logos.bump(closing.len_utf8());
                edits.push((Span { start, ..self.span() }, ascii.to_owned()));
            }
        }
        let wanted = if ascii == " " { "an ASCII space".to_owned() } else { format!("the ASCII `{ascii}`") };
        let message = format!("the {} only looks like {wanted}", characters::describe(c));
        Diagnostic::error("look-alike-character", first, message).fix(format!("write {wanted}"), edits)
    }
}
