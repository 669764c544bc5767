//! Puts each token and comment on its line, and indents the lines.

use super::Source;
use super::page::{INDENT, Page, Remark, advance};
use super::spacing::Spacing;
use crate::Span;
use crate::lexer::{Kind, Token};

/// How many tokens of a line are tried as the one that a continuation line was aligned with.
const ALIGNMENT_CANDIDATES: usize = 64;

pub(super) fn arrange<'a>(source: &'a Source<'a>) -> Page<'a> {
    let mut arranger = Arranger {
        source,
        spacing: Spacing::new(source),
        page: Page::default(),
        comments: &source.comments,
        offset: 0,
        column: 0,
        previous: None,
        block_columns: vec![0],
        depth: 0,
        statement_line: 0,
        brackets: Vec::new(),
    };
    for (&token, in_header) in source.tokens.iter().zip(in_header(&source.tokens)) {
        match token.kind {
            Kind::LeftBrace if token.is_inserted() => arranger.depth += 1,
            Kind::RightBrace if token.is_inserted() => arranger.depth -= 1,
            Kind::Semicolon if token.is_inserted() => {}
            _ => arranger.token(token, in_header),
        }
    }
    arranger.page
}

/// For each token, whether an indented block follows its statement line.
fn in_header(tokens: &[Token]) -> Vec<bool> {
    let mut in_header = vec![false; tokens.len()];
    for (index, pair) in tokens.windows(2).enumerate().rev() {
        let ends_line = matches!(pair[0].kind, Kind::Semicolon | Kind::RightBrace) && pair[1].starts_line;
        in_header[index] =
            if pair[0].is_inserted() { pair[0].kind == Kind::LeftBrace } else { in_header[index + 1] && !ends_line };
    }
    in_header
}

/// The white space before a token or a comment.
#[derive(Clone, Copy)]
struct Gap<'a> {
    text: &'a str,
    /// The column in which it ends.
    column: usize,
}

impl Gap<'_> {
    fn line_ends(self) -> usize {
        self.text.matches('\n').count()
    }
}

/// A written bracket that is open.
struct Bracket {
    kind: Kind,
    line: usize,
    /// How many tokens its line has up to and including it.
    tokens: usize,
}

struct Arranger<'a> {
    source: &'a Source<'a>,
    spacing: Spacing<'a>,
    page: Page<'a>,
    /// Those not yet placed.
    comments: &'a [Span],
    /// How far the source has been read, and the column there.
    offset: usize,
    column: usize,
    /// The last thing placed, unless that was a comment.
    previous: Option<Token>,
    /// The old columns of the blocks around the last statement line.
    block_columns: Vec<usize>,
    /// How many indented blocks are around the next token.
    depth: usize,
    statement_line: usize,
    brackets: Vec<Bracket>,
}

impl<'a> Arranger<'a> {
    /// Reads the gap up to `start`, and the text from there to `end`.
    fn read(&mut self, start: u32, end: u32) -> (Gap<'a>, &'a str) {
        let (space, text) = self.source.text[self.offset..end as usize].split_at(start as usize - self.offset);
        let gap = Gap { text: space, column: advance(self.column, space) };
        (self.offset, self.column) = (end as usize, advance(gap.column, text));
        (gap, text)
    }

    /// The innermost bracket, if it switches layout off.
    fn enclosing_bracket(&self) -> Option<&Bracket> {
        self.brackets.last().filter(|bracket| bracket.kind != Kind::LeftBrace)
    }

    fn starts_statement_line(&self, token: Token) -> bool {
        token.starts_line && self.enclosing_bracket().is_none()
    }

    fn token(&mut self, token: Token, in_header: bool) {
        while let Some((&comment, rest)) = self.comments.split_first().filter(|(first, _)| first.start < token.start) {
            self.comments = rest;
            self.comment(comment, token, in_header);
        }
        if token.kind == Kind::End {
            return;
        }
        let (gap, text) = self.read(token.start, token.end);
        if self.starts_statement_line(token) {
            // A comment before the token gets a line of its own, as it would otherwise count as indentation.
            self.page.start_line(self.depth * INDENT, gap.line_ends() > 1);
            self.statement_line = self.page.lines.len() - 1;
            self.block_columns.truncate(self.depth);
            self.block_columns.push(gap.column);
        } else if gap.line_ends() > 0 {
            let closes = matches!(token.kind, Kind::RightParen | Kind::RightBracket);
            let opening_line =
                self.enclosing_bracket().filter(|_| closes).map(|bracket| &self.page.lines[bracket.line]);
            let indent = opening_line.map_or_else(|| self.continuation_indent(gap, in_header), |line| line.indent);
            self.continue_line(indent, gap, token);
        } else if self.is_spaced(token) {
            self.page.line().push(" ");
        }
        self.page.line().push_token(text, gap.column);
        self.previous = Some(token);
        if token.kind.is_opener() {
            let tokens = self.page.line().moves.len();
            self.brackets.push(Bracket { kind: token.kind, line: self.page.lines.len() - 1, tokens });
        } else {
            self.brackets.pop_if(|bracket| Some(bracket.kind) == token.kind.opener());
        }
    }

    fn is_spaced(&self, token: Token) -> bool {
        match self.previous {
            Some(previous) => self.spacing.is_spaced(previous, token),
            None => !matches!(token.kind, Kind::Comma | Kind::Semicolon | Kind::RightParen | Kind::RightBracket),
        }
    }

    /// Starts a line within a statement. If `next` does not start a line for the lexer, the two were joined.
    fn continue_line(&mut self, indent: usize, gap: Gap<'_>, next: Token) {
        if !next.starts_line {
            self.page.line().push(r" \");
        }
        self.page.start_line(indent, next.starts_line && gap.line_ends() > 1);
    }

    /// A line that was aligned with a token of the line it continues stays so. Any other hangs below that line.
    fn continuation_indent(&self, gap: Gap<'_>, in_header: bool) -> usize {
        let (index, skipped) = self.enclosing_bracket().map_or((self.statement_line, 1), |b| (b.line, b.tokens));
        let line = &self.page.lines[index];
        let candidates = &line.moves[skipped..];
        if let Some(aligned) = candidates.iter().take(ALIGNMENT_CANDIDATES).find(|token| token.from == gap.column) {
            return aligned.to;
        }
        // One more level sets the rest of a header apart from the block below it.
        let is_deeper = in_header && index == self.statement_line && !candidates.is_empty();
        line.indent + if is_deeper { 2 * INDENT } else { INDENT }
    }

    fn comment(&mut self, span: Span, next: Token, in_header: bool) {
        let (gap, text) = self.read(span.start, span.end);
        let text = text.trim_end();
        let remark = (next.starts_line && !text.contains('\n') && self.is_last_on_line(next)).then_some(Remark {
            text,
            old_column: gap.column,
            was_padded: !matches!(gap.text, "" | " "),
        });
        let previous = self.previous.take();
        if gap.line_ends() == 0 && !self.page.lines.is_empty() {
            let line = self.page.line();
            if remark.is_some() {
                line.remark = remark;
            } else {
                let follows_opener = previous.is_some_and(|t| matches!(t.kind, Kind::LeftParen | Kind::LeftBracket));
                line.push(if follows_opener { "" } else { " " });
                line.push(text);
            }
        } else if remark.is_some() && gap.line_ends() == 1 && self.continues_remark(gap) {
            self.page.start_line(0, false);
            self.page.line().remark = remark;
        } else {
            let indent = match self.starts_statement_line(next) {
                _ if text.starts_with("#!") => 0,
                true => self.comment_depth(gap) * INDENT,
                false => self.continuation_indent(gap, in_header),
            };
            self.continue_line(indent, gap, next);
            self.page.line().push(&reindent(text, gap, indent));
        }
    }

    /// Whether a line ends between the comment just read and whatever follows it.
    fn is_last_on_line(&self, next: Token) -> bool {
        let following = self.comments.first().map_or(next.start, |comment| comment.start.min(next.start));
        following as usize == self.source.text.len() || self.source.text[self.offset..following as usize].contains('\n')
    }

    fn continues_remark(&self, gap: Gap<'_>) -> bool {
        self.page.lines.last().is_some_and(|line| line.remark_column() == Some(gap.column))
    }

    /// A comment belongs to the next statement, unless it stood in a block that ends before that statement.
    fn comment_depth(&self, gap: Gap<'_>) -> usize {
        let stood_in = self.block_columns.iter().rposition(|&column| column <= gap.column);
        stood_in.unwrap_or_default().max(self.depth)
    }
}

/// Moves the later lines of a block comment along with its first, if all of them have its indentation.
fn reindent(comment: &str, gap: Gap<'_>, indent: usize) -> String {
    let old = gap.text.rsplit('\n').next().unwrap_or_default();
    let moves = comment.lines().skip(1).all(|line| line.starts_with(old) || line.trim().is_empty());
    let lines = comment.lines().map(str::trim_end).enumerate().map(|(index, line)| match line.strip_prefix(old) {
        Some(rest) if moves && index > 0 && !rest.is_empty() => " ".repeat(indent) + rest,
        _ => line.to_owned(),
    });
    lines.collect::<Vec<_>>().join("\n")
}
