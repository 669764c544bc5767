//! Which characters make names and operators, and which only look as if they did.

use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

/// NFC joins this stroke to the symbol before it, as in `∉` and `≠`.
const NEGATING_STROKE: char = '\u{338}';

#[inline]
pub fn is_operator_char(c: char) -> bool {
    match c {
        '~' | '!' | '@' | '#' | '$' | '%' | '^' | '&' | '*' | '-' | '+' | '=' | '|' | '\\' | ':' | '<' | '>' | '?' => {
            true
        }
        // NFC turns U+0387 into the middle dot.
        '/' | '·' | '\u{387}' | NEGATING_STROKE => true,
        _ => !c.is_ascii() && c.general_category() == GeneralCategory::MathSymbol,
    }
}

pub(crate) fn starts_name(c: char) -> bool {
    c == '_' || unicode_ident::is_xid_start(c) && !is_operator_char(c)
}

pub(crate) fn continues_name(c: char) -> bool {
    unicode_ident::is_xid_continue(c) && !is_operator_char(c)
}

/// The length of the `Symbols` that `text` starts with, or 0.
pub(crate) fn symbols_length(text: &str) -> usize {
    let length = text.find(|c| c != '.' && !is_operator_char(c)).unwrap_or(text.len());
    match text[..length].strip_prefix('.') {
        Some(rest) if !rest.contains('.') => 0,
        _ => length,
    }
}

/// Whether all of `text` is one operator made of symbols.
pub fn is_symbols(text: &str) -> bool {
    !text.is_empty() && symbols_length(text) == text.len()
}

/// The bracket that closes `c`, if `c` opens a bracket operator: `[`, or one of Unicode's paired brackets.
pub(crate) fn closing_bracket(c: char) -> Option<char> {
    match c {
        '[' => Some(']'),
        _ if c.is_ascii() || look_alike(c).is_some() => None,
        _ if c.general_category() != GeneralCategory::OpenPunctuation => None,
        _ => unicode_bidi_mirroring::get_mirrored(c),
    }
}

pub(crate) fn is_closing_bracket(c: char) -> bool {
    unicode_bidi_mirroring::get_mirrored(c).and_then(closing_bracket) == Some(c)
}

/// The length of the empty pair of brackets that `text` starts with, or 0.
pub(crate) fn bracket_pair_length(text: &str) -> usize {
    let mut characters = text.chars();
    match characters.next().and_then(closing_bracket) {
        Some(closing) if characters.next() == Some(closing) => text.len() - characters.as_str().len(),
        _ => 0,
    }
}

/// Whether `text` is the name of a bracket operator, such as `[]`.
pub fn is_bracket_pair(text: &str) -> bool {
    !text.is_empty() && bracket_pair_length(text) == text.len()
}

/// Whether `c` leaves no mark on the screen.
pub(crate) fn is_invisible(c: char) -> bool {
    c.is_whitespace() || matches!(c.general_category(), GeneralCategory::Control | GeneralCategory::Format)
}

/// The ASCII spelling of a character that word processors and web pages put in its place.
pub fn look_alike(c: char) -> Option<&'static str> {
    const ASCII: &str =
        r##"!"#$%&'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\]^_`abcdefghijklmnopqrstuvwxyz{|}~"##;
    Some(match c {
        '\u{A0}' | '\u{1680}' | '\u{2000}'..='\u{200A}' | '\u{202F}' | '\u{205F}' | '\u{3000}' => " ",
        '“' | '”' | '„' | '‟' | '″' | '«' | '»' => "\"",
        '‘' | '’' | '‚' | '‛' | '′' | '´' => "'",
        '\u{2010}'..='\u{2015}' | '−' | '﹣' => "-",
        '×' | '∗' | '⁎' | '⋆' => "*",
        '÷' | '∕' | '⁄' => "/",
        '∖' => "\\",
        '∣' | '¦' => "|",
        '∼' | '˜' => "~",
        '∶' | '꞉' => ":",
        '\u{37E}' => ";",
        '、' => ",",
        '。' | '․' => ".",
        '…' => "...",
        '‹' => "<",
        '›' => ">",
        '≤' | '⩽' => "<=",
        '≥' | '⩾' => ">=",
        '≠' => "!=",
        '≪' => "<<",
        '≫' => ">>",
        '¬' => "!",
        '∧' => "&&",
        '∨' => "||",
        '！'..='～' => {
            let index = c as usize - '！' as usize;
            &ASCII[index..=index]
        }
        _ => return None,
    })
}

/// Names `c` for a message, without printing anything that a terminal would act on.
pub(crate) fn describe(c: char) -> String {
    let code = format!("U+{:04X}", c as u32);
    let name = match c {
        '\0' => "null character",
        '\u{C}' => "form feed",
        '\u{A0}' | '\u{202F}' => "no-break space",
        '\u{AD}' => "soft hyphen",
        '\u{200B}' => "zero-width space",
        '\u{2028}' => "line separator",
        '\u{FEFF}' => "byte-order mark",
        _ if c.is_control() => "control character",
        _ if c.is_whitespace() => "space character",
        _ if is_invisible(c) => "invisible character",
        _ => return format!("character `{c}` ({code})"),
    };
    format!("{name} ({code})")
}
