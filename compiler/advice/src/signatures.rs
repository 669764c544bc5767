//! Generics and candidates in words.

use sparrow_hir::*;
use sparrow_sema::Checker;
use sparrow_sema::ask::{self, Candidate};

/// `name(a: Int, b: typeOf(a))`.
pub fn describe_template(cx: &Checker, template: TemplateId) -> String {
    let name = cx.templates[template].name;
    let Some(parameters) = ask::known_parameters(cx, template) else { return name.to_string() };
    let written =
        parameters.list.iter().filter(|parameter| parameter.name != sparrow_syntax::sym::CLOSURE).map(|parameter| {
            let ty = match parameter.ty {
                ParameterType::Known(ty) => cx.describe(ty),
                ParameterType::Dependent(node) | ParameterType::Pattern(node) => cx.quote(cx.span(node)),
            };
            let default = parameter.default.map_or(String::new(), |node| format!(" = {}", cx.quote(cx.span(node))));
            format!("{}: {ty}{}{default}", parameter.name, if parameter.is_pack { "..." } else { "" })
        });
    format!("{name}({})", written.collect::<Vec<_>>().join(", "))
}

pub(crate) fn describe_template_at(cx: &Checker, template: TemplateId) -> String {
    format!("`{}` at {}", describe_template(cx, template), cx.sources.place(cx.templates[template].span))
}

pub(crate) fn describe_candidate(cx: &Checker, candidate: Candidate) -> String {
    match candidate {
        Candidate::Template(template) => describe_template_at(cx, template),
        Candidate::Generated(function) => format!("the generated `{}`", cx.describe_function(function)),
        Candidate::Concept(concept) => format!("the concept `{}`", cx.concepts[concept].name),
        Candidate::Type(ty) => format!("`{}`", cx.describe(ty)),
    }
}
