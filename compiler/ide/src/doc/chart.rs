//! The operators of some modules, level by level among the standard ones.

use sparrow_sema::{Checker, ask};

use super::html::{classed, code, escaped, link};
use super::links::url;
use super::outline::ModuleOutline;
use crate::query::{self, Associativity, Form, OperatorFixity};
use crate::wording;

/// The body of the chart's page, which is at the top of the site.
pub fn chart(cx: &mut Checker, title: &str, modules: &[ModuleOutline]) -> String {
    let Some(prelude) = ask::prelude(cx) else { return String::new() };
    let place = cx.span(cx.modules[cx.scopes[prelude].module].root);
    let table = query::operator_table_in(cx, prelude, place, &[]);
    let standard: Vec<&OperatorFixity> =
        table.operators.iter().map(|it| &it.fixity).filter(|it| it.precedence.is_some()).collect();

    let mut own = Vec::new();
    for module in modules {
        // So many of the library's modules overload `==` or `<<` that they would hide the rest.
        let is_library = cx.is_library_scope(module.scope);
        let is_news = |fixity: &OperatorFixity| !is_library || standard.iter().all(|it| gist(it) != gist(fixity));
        let operators = module.operators.iter().filter(|it| is_news(&it.0.fixity));
        own.extend(operators.map(|(operator, anchor)| (module, &operator.fixity, anchor.as_deref())));
    }
    let all = standard.iter().copied().chain(own.iter().map(|it| it.1)).chain([&table.default]);
    let mut levels: Vec<Option<f64>> = all.map(|fixity| fixity.precedence).collect();
    levels.sort_by(|a, b| b.unwrap_or(f64::MIN).total_cmp(&a.unwrap_or(f64::MIN)));
    levels.dedup();

    let row = |&level: &Option<f64>| {
        let mut usual: Vec<String> = standard.iter().filter(|it| it.precedence == level).map(|it| chip(it)).collect();
        usual.extend((level == table.default.precedence).then(|| classed("remark", "any name with no level")));
        let here: Vec<_> = own.iter().filter(|it| it.1.precedence == level).collect();
        let by_module = here.chunk_by(|a, b| a.0.path == b.0.path).map(|group| {
            let chips = group.iter().map(|(module, fixity, anchor)| link(&url(module, *anchor), &chip(fixity)));
            format!("<div>{} {}</div>", Vec::from_iter(chips).join(" "), classed("remark", &group[0].0.name()))
        });
        let class = if here.is_empty() { "" } else { " class=\"own\"" };
        let level = level.map_or("none".to_owned(), |level| level.to_string());
        format!(
            "<tr{class}><th>{level}</th><td>{}</td><td>{}</td></tr>\n",
            usual.join(" "),
            String::from_iter(by_module)
        )
    };
    format!(
        "<h1>Operators</h1>\n<p>A higher level binds tighter. Unless it is marked, an operator is infix and groups to the \
         left. Brackets have no level, and a postfix operator with none takes all that stands before it.</p>\n\
         <table class=\"chart\">\n<tr><th>level</th><th>everywhere</th><th>{}, by import</th></tr>\n{}</table>\n",
        escaped(title),
        String::from_iter(levels.iter().map(row))
    )
}

fn gist(fixity: &OperatorFixity) -> (&str, Form, Option<f64>, Option<Associativity>) {
    (&fixity.name, fixity.form, fixity.precedence, fixity.associativity)
}

fn chip(fixity: &OperatorFixity) -> String {
    let name = fixity.second.as_ref().map_or(fixity.name.clone(), |second| format!("{} {second}", fixity.name));
    let mark = match fixity.associativity {
        _ if fixity.is_pattern => "pattern",
        Some(Associativity::Left) => "",
        Some(other) => wording::associativity(other),
        None => wording::form(fixity.form),
    };
    let mark = if mark.is_empty() { String::new() } else { format!("<small>{mark}</small>") };
    format!("<span class=\"chip\">{}{mark}</span>", code(&name))
}

/// How an operator groups, for the entry of one of its functions.
pub fn description(fixity: &OperatorFixity) -> String {
    let level = fixity.precedence.map(|level| format!("level {level}"));
    let side = fixity.associativity.map(|side| wording::associativity(side).to_owned());
    let parts = [wording::form(fixity.form).to_owned()].into_iter().chain(level).chain(side);
    Vec::from_iter(parts).join(", ")
}
