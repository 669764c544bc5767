//! Comments as HTML. A comment can make no tag but Markdown's own, load nothing, and link to no script.

use pulldown_cmark::{BrokenLink, CodeBlockKind, Event, HeadingLevel, LinkType, Options, Parser, Tag, TagEnd};

use super::html;

pub const LANGUAGE: &str = "sparrow";
const LINKED_SCHEMES: [&str; 3] = ["http", "https", "mailto"];

/// The page's own headings come first.
const HEADING_SHIFT: usize = 2;

/// `find` gives the URL of a name, for `` `name` `` and `[name]`.
pub fn to_html(comment: &str, find: &mut dyn FnMut(&str) -> Option<String>) -> String {
    let options = Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH;
    let by_name = |link: BrokenLink| Some((find(link.reference.trim_matches('`'))?.into(), "".into()));
    let events: Vec<Event> = Parser::new_with_broken_link_callback(comment, options, Some(by_name)).collect();

    let lowered = |level: HeadingLevel| (level as usize + HEADING_SHIFT).try_into().unwrap_or(HeadingLevel::H6);
    let (mut events, mut safe, mut open_links) = (events.into_iter(), Vec::new(), Vec::new());
    while let Some(event) = events.next() {
        safe.push(match event {
            Event::Html(text) | Event::InlineHtml(text) => Event::Text(text),
            Event::Start(Tag::HtmlBlock) => Event::Start(Tag::Paragraph),
            Event::End(TagEnd::HtmlBlock) => Event::End(TagEnd::Paragraph),
            Event::Start(
                Tag::Link { link_type, dest_url, title, id } | Tag::Image { link_type, dest_url, title, id },
            ) => {
                let is_kept = !open_links.contains(&true) && (link_type == LinkType::Email || is_harmless(&dest_url));
                open_links.push(is_kept);
                if is_kept { Event::Start(Tag::Link { link_type, dest_url, title, id }) } else { continue }
            }
            Event::End(TagEnd::Link | TagEnd::Image) if open_links.pop() == Some(true) => Event::End(TagEnd::Link),
            Event::End(TagEnd::Link | TagEnd::Image) => continue,
            Event::Code(name)
                if open_links.is_empty()
                    && let Some(url) = find(&name) =>
            {
                Event::InlineHtml(html::link(&url, &html::code(&name)).into())
            }
            Event::Start(Tag::CodeBlock(kind)) => Event::Html(code_block(&kind, &block_text(&mut events)).into()),
            Event::Start(Tag::Heading { level, id, classes, attrs }) => {
                Event::Start(Tag::Heading { level: lowered(level), id, classes, attrs })
            }
            Event::End(TagEnd::Heading(level)) => Event::End(TagEnd::Heading(lowered(level))),
            other => other,
        });
    }
    let mut html = String::new();
    pulldown_cmark::html::push_html(&mut html, safe.into_iter());
    html
}

/// The first paragraph, as plain text.
pub fn summary(comment: &str) -> String {
    let is_in_first = |event: &Event| !matches!(event, Event::End(TagEnd::Paragraph) | Event::Start(Tag::CodeBlock(_)));
    let pieces = Parser::new(comment).take_while(is_in_first).map(|event| match event {
        Event::Text(text) | Event::Code(text) | Event::Html(text) | Event::InlineHtml(text) => text,
        Event::SoftBreak | Event::HardBreak | Event::End(TagEnd::Heading(_) | TagEnd::Item) => " ".into(),
        _ => "".into(),
    });
    pieces.fold(String::new(), |text, piece| text + &piece)
}

/// What a block of code holds, once its start has been taken from `events`. Its end is taken too.
pub fn block_text<'a>(events: &mut impl Iterator<Item = Event<'a>>) -> String {
    events.map_while(|event| if let Event::Text(text) = event { Some(text.into_string()) } else { None }).collect()
}

fn code_block(kind: &CodeBlockKind, text: &str) -> String {
    let (class, html) = match kind {
        CodeBlockKind::Fenced(language) if &**language == "output" => ("output", html::escaped(text)),
        CodeBlockKind::Fenced(language) if !["", LANGUAGE].contains(&&**language) => ("text", html::escaped(text)),
        _ => ("example", html::highlighted(text)),
    };
    format!("<pre class=\"{class}\"><code>{html}</code></pre>\n")
}

/// A browser skips some characters inside a scheme, so whatever stands before a colon must be a known one exactly.
fn is_harmless(url: &str) -> bool {
    let start = url.split(['/', '?', '#']).next().unwrap_or_default();
    start.split_once(':').is_none_or(|(scheme, _)| LINKED_SCHEMES.iter().any(|it| it.eq_ignore_ascii_case(scheme)))
}
