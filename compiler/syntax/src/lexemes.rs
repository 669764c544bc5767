//! The parts of a text that can be coloured without a tree, and so even where it does not parse.

use crate::lexer::{Kind, lex};
use crate::report::Report;
use crate::{FileId, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lexeme {
    Keyword,
    Number,
    String,
    Comment,
}

/// The keywords and literals in source order, then the comments.
pub fn lexemes(file: FileId, text: &str) -> Vec<(Span, Lexeme)> {
    let lexed = lex(text, &mut Report::new(file));
    let tokens = lexed.tokens.into_iter().filter_map(|token| {
        let lexeme = match token.kind {
            Kind::Number => Lexeme::Number,
            Kind::String => Lexeme::String,
            kind => kind.is_keyword().then_some(Lexeme::Keyword)?,
        };
        Some((Span::new(file, token.start, token.end), lexeme))
    });
    tokens.chain(lexed.comments.into_iter().map(|span| (span, Lexeme::Comment))).collect()
}
