//! A diagnostic as text, with the source lines that it concerns.

use std::collections::HashMap;

use codespan_reporting::diagnostic::{self as codespan, LabelStyle};
use codespan_reporting::term::termcolor::Buffer;
use codespan_reporting::term::{self, Chars, Config};
use sparrow_syntax::{Diagnostic, Severity, SourceMap};

use super::excerpt::Excerpts;

/// The text ends with an empty line.
pub fn render(sources: &SourceMap, diagnostic: &Diagnostic, colored: bool) -> String {
    let excerpts = Excerpts::new(sources, diagnostic.labels.iter().map(|label| label.span));
    let labels = diagnostic.labels.iter().enumerate().map(|(index, label)| {
        let style = if index == 0 { LabelStyle::Primary } else { LabelStyle::Secondary };
        codespan::Label::new(style, label.span.file, excerpts.range(label.span)).with_message(&label.message)
    });
    let notes = diagnostic.notes.iter().map(|note| footnote("note", note));
    let help = diagnostic.help.iter().chain(diagnostic.fixes.iter().map(|fix| &fix.title));
    let severity = match diagnostic.severity {
        Severity::Error => codespan::Severity::Error,
        Severity::Warning => codespan::Severity::Warning,
        Severity::Note => codespan::Severity::Note,
    };
    let diagnostic = codespan::Diagnostic::new(severity)
        .with_code(diagnostic.code)
        .with_message(&diagnostic.message)
        .with_labels_iter(labels)
        .with_notes_iter(notes.chain(help.map(|help| footnote("help", help))));
    let config = Config { chars: Chars::ascii(), ..Config::default() };
    let mut buffer = if colored { Buffer::ansi() } else { Buffer::no_color() };
    term::emit_to_write_style(&mut buffer, &config, &excerpts, &diagnostic).expect("every label is in an excerpt");
    String::from_utf8_lossy(buffer.as_slice()).into_owned()
}

/// Turns an error that has the message and the fixes of an earlier one, such as a missing import, into a note there.
pub fn merge_repeats(sources: &SourceMap, diagnostics: &[Diagnostic]) -> Vec<Diagnostic> {
    let (mut merged, mut firsts) = (Vec::<Diagnostic>::new(), HashMap::new());
    for diagnostic in diagnostics {
        let place = diagnostic.span().filter(|_| !diagnostic.fixes.is_empty());
        match place.map(|span| (span, *firsts.entry((&diagnostic.message, &diagnostic.fixes)).or_insert(merged.len())))
        {
            Some((span, first)) if first < merged.len() => {
                merged[first].notes.push(format!("the same at {}", sources.place(span)));
            }
            _ => merged.push(diagnostic.clone()),
        }
    }
    merged
}

/// Later lines are indented to where the first one's text starts.
fn footnote(kind: &str, text: &str) -> String {
    format!("{kind}: {}", text.replace('\n', &format!("\n{}", " ".repeat(kind.len() + 2))))
}

#[cfg(test)]
mod tests {
    use sparrow_syntax::{Origin, Span};

    use super::*;

    /// Renders an error that has a label on each `?` in `text`.
    fn render_marks(text: &str) -> String {
        let mut sources = SourceMap::default();
        let file = sources.add("main.spr", text.to_owned(), Origin::User);
        let mut diagnostic = Diagnostic::unplaced(Severity::Error, "mark", "a mark");
        for (offset, _) in text.match_indices('?') {
            diagnostic = diagnostic.label(Span::new(file, offset as u32, offset as u32 + 1), "here");
        }
        render(&sources, &diagnostic.note("one\ntwo").fix("remove it", []), false)
    }

    #[test]
    fn columns_count_characters_and_carets_follow_their_width() {
        insta::assert_snapshot!(render_marks("first\n\t\"né世\x1b\" ? x\n"));
    }

    #[test]
    fn a_long_line_is_cut_around_each_label() {
        let filler = "é + ".repeat(1000);
        insta::assert_snapshot!(render_marks(&format!("{filler}?{filler}?{filler}")));
    }
}
