//! Text on its way into a page.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use sparrow_syntax::{FileId, Lexeme, lexemes};

const NOT_IN_URLS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

/// Safe between tags, and in an attribute in double quotes.
pub fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// A path or a fragment, as part of a URL. It then needs no more escaping.
pub fn url_part(text: &str) -> String {
    utf8_percent_encode(text, NOT_IN_URLS).to_string()
}

pub fn link(url: &str, html: &str) -> String {
    format!("<a href=\"{url}\">{html}</a>")
}

pub fn code(text: &str) -> String {
    format!("<code>{}</code>", escaped(text))
}

pub fn classed(class: &str, text: &str) -> String {
    format!("<span class=\"{class}\">{}</span>", escaped(text))
}

/// `text`, with each of `parts`, a start, an end and some HTML, in the place of those bytes.
pub fn with_parts(text: &str, mut parts: Vec<(usize, usize, String)>) -> String {
    parts.sort();
    let (mut html, mut done) = (String::new(), 0);
    for (start, end, part) in parts {
        if let Some(gap) = text.get(done..start) {
            html += &(escaped(gap) + &part);
            done = end;
        }
    }
    html + &escaped(text.get(done..).unwrap_or_default())
}

pub fn highlighted(source: &str) -> String {
    let parts = lexemes(FileId::from_index(0), source).into_iter().map(|(span, lexeme)| {
        let class = match lexeme {
            Lexeme::Keyword => "keyword",
            Lexeme::Number | Lexeme::String => "literal",
            Lexeme::Comment => "remark",
        };
        let (start, end) = (span.start as usize, span.end as usize);
        (start, end, classed(class, &source[start..end]))
    });
    with_parts(source, parts.collect())
}
