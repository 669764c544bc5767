//! Text for a terminal, with colours and aligned columns.

use std::fmt::Write;

use anstyle::{AnsiColor, Style};
use unicode_width::UnicodeWidthStr;

pub const PLAIN: Style = Style::new();
pub const STRONG: Style = Style::new().bold();
pub const FAINT: Style = Style::new().dimmed();
pub const OPERATOR: Style = AnsiColor::Yellow.on_default().bold();
pub const TYPE: Style = AnsiColor::Cyan.on_default();
pub const GOOD: Style = AnsiColor::Green.on_default();
pub const BAD: Style = AnsiColor::Red.on_default();

/// A wider cell pushes the rest of its own row aside, and not that of every row.
const WIDEST_ALIGNED: usize = 60;

/// A piece of one line.
#[derive(Clone, Default)]
pub struct Text(Vec<(Style, String)>);

impl Text {
    pub fn new(style: Style, text: impl Into<String>) -> Self {
        Self::default().and(style, text)
    }

    pub fn and(mut self, style: Style, text: impl Into<String>) -> Self {
        self.0.push((style, text.into()));
        self
    }

    fn width(&self) -> usize {
        self.0.iter().map(|(_, text)| text.width()).sum()
    }
}

pub struct Page {
    text: String,
    is_colored: bool,
}

impl Page {
    pub fn new(is_colored: bool) -> Self {
        Self { text: String::new(), is_colored }
    }

    pub fn line(&mut self, indent: usize, text: Text) {
        self.table(indent, &[vec![text]]);
    }

    /// Ends a paragraph, if one has begun.
    pub fn gap(&mut self) {
        if !self.text.is_empty() {
            self.text.push('\n');
        }
    }

    /// The last cell of a row takes no part in the alignment.
    pub fn table(&mut self, indent: usize, rows: &[Vec<Text>]) {
        let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
        for row in rows {
            for (width, cell) in widths.iter_mut().zip(row).take(row.len().saturating_sub(1)) {
                *width = Some(cell.width()).filter(|&own| own <= WIDEST_ALIGNED).map_or(*width, |own| own.max(*width));
            }
        }
        for row in rows {
            let mut padding = indent;
            for (cell, &width) in row.iter().zip(&widths) {
                if cell.width() > 0 {
                    self.text.push_str(&" ".repeat(std::mem::take(&mut padding)));
                    self.paint(cell);
                }
                if width.max(cell.width()) > 0 {
                    padding += width.saturating_sub(cell.width()) + 2;
                }
            }
            self.text.push('\n');
        }
    }

    fn paint(&mut self, text: &Text) {
        for (style, piece) in text.0.iter().filter(|(_, piece)| !piece.is_empty()) {
            let style = if self.is_colored { *style } else { PLAIN };
            // Writing to a string cannot fail.
            _ = write!(self.text, "{style}{piece}{style:#}");
        }
    }

    pub fn finish(self) -> String {
        self.text
    }
}
