//! The lines of the formatted file. Columns here count from 0.

pub(super) const INDENT: usize = 4;

/// The column after `text`, if it starts in `column`.
pub(super) fn advance(column: usize, text: &str) -> usize {
    text.chars().fold(column, |column, c| match c {
        '\n' => 0,
        '\t' => (column / INDENT + 1) * INDENT,
        _ => column + 1,
    })
}

/// Where a token stood, and where it stands now.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub from: usize,
    pub to: usize,
}

/// A comment that ends a line, and whose column depends on its neighbours'.
pub(super) struct Remark<'a> {
    pub text: &'a str,
    pub old_column: usize,
    /// Whether more than one space stood before it.
    pub was_padded: bool,
}

#[derive(Default)]
pub(super) struct Line<'a> {
    pub indent: usize,
    /// One for each token.
    pub moves: Vec<Move>,
    pub remark: Option<Remark<'a>>,
    text: String,
    width: usize,
}

impl Line<'_> {
    pub fn push(&mut self, text: &str) {
        self.text.push_str(text);
        self.width = advance(self.width, text);
    }

    pub fn push_token(&mut self, text: &str, old_column: usize) {
        self.moves.push(Move { from: old_column, to: self.width });
        self.push(text);
    }

    pub fn remark_column(&self) -> Option<usize> {
        self.remark.as_ref().map(|remark| remark.old_column)
    }
}

#[derive(Default)]
pub(super) struct Page<'a> {
    pub lines: Vec<Line<'a>>,
}

impl<'a> Page<'a> {
    pub fn start_line(&mut self, indent: usize, after_blank: bool) {
        if after_blank && !self.lines.is_empty() {
            self.lines.push(Line::default());
        }
        self.lines.push(Line { indent, text: " ".repeat(indent), width: indent, ..Line::default() });
    }

    pub fn line(&mut self) -> &mut Line<'a> {
        let last = self.lines.len() - 1;
        &mut self.lines[last]
    }

    pub fn render(&self) -> String {
        let mut text = String::new();
        for run in self.lines.chunk_by(|above, below| above.remark_column() == below.remark_column()) {
            // Aligned comments keep their column, and move together if the code reaches it.
            let free_column = run.iter().map(|line| line.width + 1).max().unwrap_or_default();
            for line in run {
                text += &line.text;
                if let Some(remark) = &line.remark {
                    let kept_column = if remark.was_padded || run.len() > 1 { remark.old_column } else { 0 };
                    text.extend(std::iter::repeat_n(' ', kept_column.max(free_column) - line.width));
                    text += remark.text;
                }
                text.push('\n');
            }
        }
        text
    }
}
