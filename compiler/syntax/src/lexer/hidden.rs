//! Characters in strings, comments and names that make the text look other than it is.

use super::escapes::as_escapes;
use crate::characters::is_invisible;
use crate::{Diagnostic, Span};

/// The warning for the `holder` that is written as `text` at `span`, if it has any such character.
pub(super) fn hidden_character(text: &str, span: Span, holder: &str) -> Option<Diagnostic> {
    if text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
        return None;
    }
    let hidden = hidden_in(text);
    let &(first_offset, first) = hidden.iter().find(|it| changes_direction(it.1)).or(hidden.first())?;
    let place = |offset: usize, c: char| {
        let start = span.start + offset as u32;
        Span { start, end: start + c.len_utf8() as u32, ..span }
    };
    let message = match changes_direction(first) {
        true => format!("this {holder} holds U+{:04X}, which changes the direction of the text", first as u32),
        false => format!("this {holder} holds U+{:04X}, which cannot be seen", first as u32),
    };
    // It has no width, so the label takes in the character before it.
    let before = text[..first_offset].chars().next_back().filter(|&c| c != '\n').map_or(0, char::len_utf8);
    let own = place(first_offset, first);
    let mut warning =
        Diagnostic::warning("hidden-character", Span { start: own.start - before as u32, ..own }, message);
    if changes_direction(first) {
        warning = warning.note("an editor may show this line in another order than the compiler reads it");
    }
    let edits = |new: fn(char) -> String| hidden.iter().map(move |&(offset, c)| (place(offset, c), new(c)));
    let them = if hidden.len() == 1 { "it".to_owned() } else { format!("all {} hidden characters", hidden.len()) };
    warning = warning.fix(format!("remove {them}"), edits(|_| String::new()));
    if text.starts_with(['"', '\'']) && hidden.iter().all(|&(offset, _)| !text[..offset].ends_with('\\')) {
        warning =
            warning.fix(format!("or write {them} with escapes, such as `{}`", as_escapes(first)), edits(as_escapes));
    }
    Some(warning)
}

/// Each with its offset. Joiners, marks and selectors are in order beside the scripts and symbols that need them.
fn hidden_in(text: &str) -> Vec<(usize, char)> {
    const FIRST_SHAPED_SCRIPT: char = '\u{590}';
    let may_need_them = |c: char| !c.is_ascii() && (c >= FIRST_SHAPED_SCRIPT || !c.is_alphabetic());
    let (mut hidden, mut run, mut previous) = (Vec::new(), Vec::new(), ' ');
    for (offset, c) in text.char_indices().chain([(text.len(), ' ')]) {
        if takes_no_room(c) {
            run.push((offset, c));
            continue;
        }
        let is_needed = may_need_them(previous) || may_need_them(c);
        hidden.extend(run.drain(..).filter(|&(_, c)| !is_needed || changes_direction(c) || c.is_control()));
        previous = c;
    }
    hidden
}

fn takes_no_room(c: char) -> bool {
    match c {
        _ if c.is_ascii() => c.is_control() && !c.is_whitespace(),
        // Line breaks to some editors, but not to the compiler.
        '\u{85}' | '\u{2028}' | '\u{2029}' => true,
        // Letters and marks with no shape: the grapheme joiner, Hangul fillers and variation selectors.
        '\u{34F}' | '\u{115F}' | '\u{1160}' | '\u{3164}' | '\u{FFA0}' => true,
        '\u{FE00}'..='\u{FE0F}' | '\u{E0100}'..='\u{E01EF}' => true,
        _ => is_invisible(c) && !c.is_whitespace(),
    }
}

fn changes_direction(c: char) -> bool {
    matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}
