//! Turns line breaks and indentation into `;`, `{` and `}`.
//!
//! An inserted `{` stands at the start of the next token; `;` and `}` stand at the end of the previous one.

use std::cmp::Ordering;

use crate::Diagnostic;
use crate::lexer::{Kind, Token};
use crate::report::Report;

/// What a text holds. A lone expression is laid out as if it stood in parentheses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    File,
    Expression,
}

pub(crate) fn lay_out(text: &str, mut written: Vec<Token>, content: Content, report: &mut Report) -> Vec<Token> {
    mark_unclosed_brackets(&mut written);
    let mut layout = Layout {
        text,
        content,
        report,
        previous: None,
        position: 0,
        insertions: Vec::with_capacity(written.len() / 2),
        blocks: vec![Block::default()],
        brackets: Vec::new(),
        reported_tab: false,
        has_stray_brace: false,
    };
    for &token in &written {
        if token.starts_line {
            layout.line_break(token);
        }
        layout.track_bracket(token);
        layout.previous = Some(token.kind);
        layout.position += 1;
    }
    insert_all(&mut written, &layout.insertions);
    written
}

/// Works in place, from the back, since the tokens of a large file take megabytes.
fn insert_all(tokens: &mut Vec<Token>, insertions: &[(u32, Kind)]) {
    let mut unmoved = tokens.len();
    tokens.resize(unmoved + insertions.len(), Token::inserted(Kind::End, 0));
    for (earlier, &(position, kind)) in insertions.iter().enumerate().rev() {
        let position = position as usize;
        tokens.copy_within(position..unmoved, position + earlier + 1);
        unmoved = position;
        let offset = match kind {
            Kind::LeftBrace => tokens[position + earlier + 1].start,
            _ => position.checked_sub(1).map_or(0, |previous| tokens[previous].end),
        };
        tokens[position + earlier] = Token::inserted(kind, offset);
    }
}

/// Knowing these beforehand keeps one missing `)` from switching layout off for the rest of the file.
fn mark_unclosed_brackets(tokens: &mut [Token]) {
    let mut open = Vec::new();
    let mut open_of_kind = [0usize; Kind::LeftBrace as usize + 1];
    for index in 0..tokens.len() {
        let kind = tokens[index].kind;
        if kind.is_opener() {
            tokens[index].unclosed = true;
            open_of_kind[kind as usize] += 1;
            open.push(index);
        } else if let Some(opener) = kind.opener().filter(|&opener| open_of_kind[opener as usize] > 0) {
            while let Some(candidate) = open.pop().map(|index| &mut tokens[index]) {
                open_of_kind[candidate.kind as usize] -= 1;
                if candidate.kind == opener {
                    candidate.unclosed = false;
                    break;
                }
            }
        }
    }
}

/// The first width decides once an ambiguity has been reported; the last stands for every large one.
const TAB_WIDTHS: [u64; 6] = [4, 1, 2, 3, 8, 1 << 32];

/// The width of what precedes a token on its line, for each of [`TAB_WIDTHS`].
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Column([u64; TAB_WIDTHS.len()]);

impl Column {
    fn of(token: Token, text: &str) -> Self {
        if token.kind == Kind::End {
            return Self::default();
        }
        let before = &text[..token.start as usize];
        let spaces = before.bytes().rev().take_while(|&byte| byte == b' ').count();
        if let [] | [.., b'\n'] = before.as_bytes()[..before.len() - spaces] {
            return Self([spaces as u64; TAB_WIDTHS.len()]);
        }
        let indentation = before.rsplit('\n').next().unwrap_or_default();
        let advance = |column, c, tab| if c == '\t' { (column / tab + 1) * tab } else { column + 1 };
        Self(TAB_WIDTHS.map(|tab| indentation.chars().fold(0, |column, c| advance(column, c, tab))))
    }

    fn order(self, other: Self) -> Ordering {
        self.0[0].cmp(&other.0[0])
    }

    fn order_depends_on_tabs(self, other: Self) -> bool {
        self.0.iter().zip(&other.0).any(|(mine, theirs)| mine.cmp(theirs) != self.order(other))
    }
}

#[derive(Clone, Copy, Default)]
struct Block {
    column: Column,
    /// The start of its first token.
    start: u32,
    /// A wrong column that has been reported, and now counts as this block's.
    tolerated: Option<Column>,
}

struct Bracket {
    token: Token,
    /// How many blocks were open before it.
    blocks: usize,
}

struct Layout<'a> {
    text: &'a str,
    content: Content,
    report: &'a mut Report,
    /// The kind of the last token, written or inserted.
    previous: Option<Kind>,
    /// The index of the next written token.
    position: u32,
    /// Each with the index of the written token that it comes before.
    insertions: Vec<(u32, Kind)>,
    /// Never empty, as no line is to the left of the file's own block.
    blocks: Vec<Block>,
    brackets: Vec<Bracket>,
    reported_tab: bool,
    has_stray_brace: bool,
}

impl Layout<'_> {
    fn top(&self) -> Block {
        self.blocks[self.blocks.len() - 1]
    }

    fn insert(&mut self, kind: Kind) {
        self.insertions.push((self.position, kind));
        self.previous = Some(kind);
    }

    fn track_bracket(&mut self, token: Token) {
        if token.kind.is_opener() {
            if !(token.unclosed && token.kind == Kind::LeftBrace) {
                self.brackets.push(Bracket { token, blocks: self.blocks.len() });
            }
        } else if let Some(opener) = token.kind.opener() {
            while self.brackets.pop_if(|bracket| bracket.token.unclosed).is_some() {}
            let closed = self.brackets.pop_if(|bracket| bracket.token.kind == opener);
            match closed {
                // A stray `}` may close an inserted `{`, so the parser no longer sees the blocks that are open.
                None if opener == Kind::LeftBrace => self.has_stray_brace = true,
                // The parser reports a block that is still open here. It must not be closed again later.
                Some(bracket) if opener != Kind::LeftBrace && !self.has_stray_brace => {
                    self.blocks.truncate(bracket.blocks)
                }
                _ => {}
            }
        }
    }

    fn line_break(&mut self, next: Token) {
        let column = Column::of(next, self.text);
        if !self.is_active(next, column) {
            return;
        }
        match self.compare(next, column) {
            Ordering::Equal => {
                let ended = matches!(self.previous, Some(Kind::Semicolon | Kind::RightBrace));
                if !ended && next.kind != Kind::LeftBrace {
                    self.insert(Kind::Semicolon);
                }
            }
            Ordering::Greater => {
                self.insert(Kind::LeftBrace);
                self.blocks.push(Block { column, start: next.start, tolerated: None });
            }
            Ordering::Less => self.dedent(next, column),
        }
    }

    /// Whether the line break before `next` counts. An unclosed bracket lasts until a line looks like a statement.
    fn is_active(&mut self, next: Token, column: Column) -> bool {
        let resumes = column.order(self.top().column).is_le() || next.kind.is_keyword() && !next.kind.starts_operand();
        while self.brackets.pop_if(|bracket| resumes && bracket.token.unclosed).is_some() {}
        self.brackets.last().map_or(self.content == Content::File, |bracket| bracket.token.kind == Kind::LeftBrace)
    }

    /// Orders `column` against the innermost block's.
    fn compare(&mut self, next: Token, column: Column) -> Ordering {
        let top = self.top();
        if top.column == column || top.tolerated == Some(column) {
            return Ordering::Equal;
        }
        if !self.reported_tab && column.order_depends_on_tabs(top.column) {
            self.reported_tab = true;
            let message = "the indentation of this line depends on how wide a tab is";
            let error = Diagnostic::error("ambiguous-tab", self.report.span(next.start, next.end), message)
                .label(self.report.span(top.start, top.start), "this line mixes tabs and spaces differently")
                .help("indent both lines with spaces only, or with tabs only");
            self.report.add(error);
        }
        column.order(top.column)
    }

    fn dedent(&mut self, next: Token, column: Column) {
        self.insert(Kind::Semicolon);
        while let Some(inner) = self.blocks.pop() {
            let order = self.compare(next, column);
            if order.is_gt() {
                self.report_unmatched_column(next, inner);
                // These two end the inner block; any other line more likely belongs to it.
                if matches!(next.kind, Kind::Else | Kind::RightBrace) {
                    self.insert(Kind::RightBrace);
                } else {
                    self.blocks.push(Block { tolerated: Some(column), ..inner });
                }
                return;
            }
            self.insert(Kind::RightBrace);
            if order.is_eq() {
                return;
            }
        }
    }

    fn report_unmatched_column(&mut self, next: Token, inner: Block) {
        if self.reported_tab {
            return;
        }
        let [outer, found, deeper] = [self.top().column, Column::of(next, self.text), inner.column].map(|c| c.0[1] + 1);
        let message = "this line moves left, but not to the column of an open block";
        let error = Diagnostic::error("unmatched-indentation", self.report.span(next.start, next.end), message)
            .here(format!("in column {found}"))
            .label(self.report.span(inner.start, inner.start), format!("the block above is in column {deeper}"))
            .help(format!("start the line in column {outer} to end that block, or in column {deeper} to continue it"));
        self.report.add(error);
    }
}
