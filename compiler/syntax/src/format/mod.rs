//! The formatter. It changes only the white space between tokens, and needs no precedence.

mod indentation;
mod page;
mod spacing;

use crate::layout::{Content, lay_out};
use crate::lexer::{Token, lex};
use crate::report::Report;
use crate::{Ast, Diagnostic, FileId, NodeId, Span, parse_file};

/// `text` with its indentation and spacing normalised, or its syntax errors.
pub fn format(file: FileId, text: &str) -> Result<String, Vec<Diagnostic>> {
    let original = Source::read(file, text)?;
    let formatted = indentation::arrange(&original).render();
    let difference = Source::read(file, &formatted).map_or(Some(0), |result| original.first_difference(&result));
    match difference {
        None => Ok(formatted),
        Some(offset) => {
            let message = "this file cannot be formatted without changing its meaning";
            Err(vec![Diagnostic::error("unformattable", Span::new(file, offset, offset), message)])
        }
    }
}

/// A file without syntax errors.
struct Source<'a> {
    file: FileId,
    text: &'a str,
    /// As the parser sees them, after layout.
    tokens: Vec<Token>,
    comments: Vec<Span>,
    ast: Ast,
    root: NodeId,
}

impl<'a> Source<'a> {
    fn read(file: FileId, text: &'a str) -> Result<Self, Vec<Diagnostic>> {
        let mut ast = Ast::default();
        let parsed = parse_file(&mut ast, file, text);
        if parsed.has_errors() {
            return Err(parsed.diagnostics.into_iter().filter(Diagnostic::is_error).collect());
        }
        let report = &mut Report::new(file);
        let tokens = lay_out(text, lex(text, report).tokens, Content::File, report);
        Ok(Self { file, text, tokens, comments: parsed.comments, ast, root: parsed.root })
    }

    fn comment(&self, span: Span) -> &'a str {
        &self.text[span.start as usize..span.end as usize]
    }

    /// The offset of the first token or comment that `other` lacks. The same tokens make the same tree.
    fn first_difference(&self, other: &Self) -> Option<u32> {
        let same_token =
            |mine: Token, theirs: &Token| mine.kind == theirs.kind && mine.text(self.text) == theirs.text(other.text);
        let same_comment = |mine: Span, theirs: &Span| {
            self.comment(mine).split_whitespace().eq(other.comment(*theirs).split_whitespace())
        };
        let token = first_unmatched(&self.tokens, &other.tokens, same_token);
        let comment = first_unmatched(&self.comments, &other.comments, same_comment);
        token.map(|token| token.start).or(comment.map(|comment| comment.start))
    }
}

fn first_unmatched<T: Copy>(mine: &[T], theirs: &[T], same: impl Fn(T, &T) -> bool) -> Option<T> {
    let mut theirs = theirs.iter();
    mine.iter().copied().find(|&item| theirs.next().is_none_or(|other| !same(item, other)))
}
