//! What a name or an operator is: its declaration, its type, and how it was found and grouped.

use crate::query::{self, Conclusion, Declaration, DeclarationKind, Form, NameUse, OperatorFixity, Resolution};
use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind, Position};
use pulldown_cmark::{Event, Parser, TagEnd};
use sparrow_syntax::{NodeId, SourceMap, print};

use crate::lsp::analysis::Analysis;
use crate::wording;

const SHOWN_DECLARATIONS: usize = 5;
/// In bytes of source. A longer call is easier to read with inlay hints.
const LONGEST_GROUPING: u32 = 120;

pub fn hover(analysis: &mut Analysis, position: Position) -> Option<Hover> {
    let word = analysis.word_at(position)?;
    let form = analysis.form(word);
    let NameUse { declarations, ty, resolution, fixity, within } =
        query::name_use(&mut analysis.compilation.checker(), word.node, form);
    let mut paragraphs = declared(&declarations);
    let is_told = |ty: &String| declarations.iter().any(|it| it.signature.ends_with(&format!(": {ty}")));
    let is_type = |it: &Declaration| matches!(it.kind, DeclarationKind::Datatype | DeclarationKind::Concept);
    match (&resolution, ty) {
        (Some(resolution), _) => paragraphs.push(resolved(resolution)),
        (None, Some(ty)) if !is_told(&ty) && !declarations.iter().any(is_type) => {
            paragraphs.push(format!("Type `{ty}`"))
        }
        _ => {}
    }
    paragraphs.extend(fixity.map(|fixity| grouping(&fixity, analysis.compilation.sources())));
    paragraphs.extend(form.and_then(|_| grouped(analysis, word.parent)));
    if paragraphs.is_empty() {
        return None;
    }
    paragraphs.extend(within.map(|instance| format!("In the instance `{}`", instance.name)));
    let markdown = paragraphs.join("\n\n");
    let contents = HoverContents::Markup(match analysis.workspace.client.wants_plain_hover {
        true => MarkupContent { kind: MarkupKind::PlainText, value: plain(&markdown) },
        false => MarkupContent { kind: MarkupKind::Markdown, value: markdown },
    });
    Some(Hover { contents, range: Some(analysis.range(analysis.span(word.node))) })
}

fn plain(markdown: &str) -> String {
    let mut text = String::new();
    for event in Parser::new(markdown) {
        text += match &event {
            Event::Text(it) | Event::Code(it) | Event::Html(it) | Event::InlineHtml(it) => it,
            Event::SoftBreak | Event::HardBreak | Event::End(TagEnd::CodeBlock | TagEnd::Item) => "\n",
            Event::End(TagEnd::Paragraph | TagEnd::Heading(_)) => "\n\n",
            _ => "",
        };
    }
    text.trim_end().to_owned()
}

fn declared(declarations: &[Declaration]) -> Vec<String> {
    let Some(first) = declarations.first() else { return Vec::new() };
    let line = |declaration: &Declaration| {
        let keyword = match declaration.kind {
            DeclarationKind::Function => "fun ",
            DeclarationKind::Datatype => "datatype ",
            DeclarationKind::Concept => "concept ",
            DeclarationKind::Package => "package ",
            DeclarationKind::Using => "using ",
            DeclarationKind::Variable | DeclarationKind::Parameter | DeclarationKind::Field => "",
        };
        format!("{keyword}{}{}\n", declaration.signature, if declaration.is_generated { " // generated" } else { "" })
    };
    let mut code: String = declarations.iter().take(SHOWN_DECLARATIONS).map(line).collect();
    if declarations.len() > SHOWN_DECLARATIONS {
        code += &format!("// and {} more\n", declarations.len() - SHOWN_DECLARATIONS);
    }
    let documentation = Some(first.documentation.clone()).filter(|text| !text.is_empty());
    [format!("```sparrow\n{code}```")].into_iter().chain(documentation).collect()
}

fn resolved(resolution: &Resolution) -> String {
    let mut text = format!("`({})`", resolution.operand_types.join(", "));
    text.extend(resolution.result.iter().map(|result| format!(" → `{result}`")));
    let Some((step, chosen)) = resolution.decision() else {
        return text
            + match resolution.conclusion {
                Conclusion::BuiltIn => ", built in",
                Conclusion::Ambiguous => ": several overloads fit, and none is the best",
                Conclusion::Failed | Conclusion::Resolved => ": no overload fits",
            };
    };
    text += &format!(", found {}", wording::location(step));
    text.extend(step.fallback.iter().map(|fallback| format!(" as `{fallback}`")));
    text.extend(step.is_second_attempt.then_some(" in the second attempt"));
    text.extend(chosen.instance.iter().map(|instance| format!(", calls `{instance}`")));
    text.extend(resolution.own_precedence.map(|level| format!(", with a precedence of its own, {level}")));
    text
}

fn grouping(fixity: &OperatorFixity, sources: &SourceMap) -> String {
    let Some(level) = fixity.precedence else {
        let kind = if fixity.form == Form::Postfix { "Postfix" } else { "Brackets" };
        return format!("{kind}: it {}", wording::reach(fixity.form));
    };
    let default = if fixity.is_default { " (the default)" } else { "" };
    let mut parts = vec![format!("Precedence {level}{default}"), wording::side(fixity).to_owned()];
    parts.extend(wording::peculiarities(fixity));
    parts.extend(fixity.precedence_span.map(|span| format!("from `{}`", sources.place(span))));
    parts.join(", ")
}

fn grouped(analysis: &Analysis, call: NodeId) -> Option<String> {
    let (compilation, span) = (&analysis.compilation, analysis.span(call));
    let text =
        || print::expression(compilation.ast(), compilation.sources(), call, &|it| compilation.record().folded(it));
    (span.end - span.start <= LONGEST_GROUPING).then(|| format!("Groups as `` {} ``", text()))
}
