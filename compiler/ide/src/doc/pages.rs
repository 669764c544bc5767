//! The files of a site. It needs no server, and loads nothing from elsewhere.

use rustc_hash::FxHashSet;
use serde_json::{Value, json};
use sparrow_advice::listed;
use sparrow_hir::{ImportSource, Program, ScopeId};
use sparrow_sema::Checker;

use super::html::{classed, code, escaped, link, url_part};
use super::items::Item;
use super::links::{Links, Standpoint, page_path, url};
use super::outline::ModuleOutline;
use super::{Subject, chart, markdown};

pub const INDEX: &str = "index.html";
const CHART: &str = "operators.html";

/// A second guard: were markup to slip through, it could still run no script and load nothing.
const POLICY: &str = "default-src 'none'; script-src 'self' file:; style-src 'self' file: 'unsafe-inline'";

struct Site<'a> {
    subject: &'a Subject,
    modules: &'a [ModuleOutline],
    links: Links,
}

pub fn all(cx: &mut Checker, subject: &Subject, modules: &[ModuleOutline]) -> Vec<(String, String)> {
    let site = Site { subject, modules, links: Links::new(modules) };
    let mut files: Vec<_> = modules.iter().map(|module| (page_path(module), site.module_page(cx, module))).collect();
    let chart = chart::chart(cx, &subject.title, modules);
    let others = [
        (CHART, site.page("Operators", "", &site.module_list(), &chart)),
        ("style.css", include_str!("style.css").to_owned()),
        ("search.js", include_str!("search.js").to_owned()),
        ("names.js", format!("const NAMES = {};\n", site.names())),
        (INDEX, site.page("Modules", "", &site.module_list(), &site.index(cx))),
    ];
    files.extend(others.map(|(path, text)| (path.to_owned(), text)));
    files
}

impl Site<'_> {
    fn page(&self, title: &str, top: &str, contents: &str, body: &str) -> String {
        let (title, site) = (escaped(title), escaped(&self.subject.title));
        format!(
            r#"<!DOCTYPE html>
<html lang="en" data-top="{top}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<title>{title} – {site}</title>
<link rel="stylesheet" href="{top}style.css">
<script defer src="{top}names.js"></script>
<script defer src="{top}search.js"></script>
</head>
<body>
<header>
<a class="site" href="{top}{INDEX}">{site}</a>
<a href="{top}{CHART}">Operators</a>
<input type="search" aria-label="Search" placeholder="Search names and operators (press /)" autocomplete="off" spellcheck="false">
</header>
<nav>{contents}</nav>
<section class="results" aria-live="polite" hidden></section>
<main>
{body}</main>
</body>
</html>
"#
        )
    }

    fn module_list(&self) -> String {
        self.modules.iter().map(|module| link(&url(module, None), &escaped(&module.name())) + "\n").collect()
    }

    fn index(&self, cx: &mut Checker) -> String {
        let row = |module: &ModuleOutline| {
            let first = module.comment.split("\n\n").next().unwrap_or_default();
            let summary = self.comment(cx, first, Standpoint { module, item: None, top: "" });
            format!("<tr><th>{}</th><td>{summary}</td></tr>\n", link(&url(module, None), &code(&module.name())))
        };
        let rows: String = self.modules.iter().map(row).collect();
        let (title, description) = (escaped(&self.subject.title), escaped(&self.subject.description));
        format!("<h1>{title}</h1>\n<p>{description}</p>\n<table class=\"modules\">\n{rows}</table>\n")
    }

    fn module_page(&self, cx: &mut Checker, module: &ModuleOutline) -> String {
        let top = &"../".repeat(page_path(module).matches('/').count());
        let at = Standpoint { module, item: None, top };
        let mut body = format!("<h1>{}</h1>\n{}", escaped(&module.name()), self.comment(cx, &module.comment, at));
        let imports = module.passed_on.iter().map(|(scope, names)| {
            let names = names.iter().map(|names| Vec::from_iter(names.iter().map(|name| name.as_str())).join(", "));
            let names: String = names.map(|names| format!("({names})")).collect();
            match self.modules.iter().find(|other| other.scope == *scope) {
                Some(other) => link(&format!("{top}{}", url(other, None)), &code(&(other.name() + &names))),
                None => code(&(written_path(cx, *scope) + &names)),
            }
        });
        if !module.passed_on.is_empty() {
            body += &format!("<p>Importing it also imports {}.</p>\n", Vec::from_iter(imports).join(", "));
        }
        for item in &module.items {
            body += &self.entry(cx, item, Standpoint { module, item: Some(item), top });
        }
        let listed = first_of_each_name(module).filter(|item| !item.keyword.is_empty());
        let contents = listed.map(|it| link(&format!("#{}", url_part(&it.anchor)), &escaped(&it.anchor)) + "\n");
        self.page(&module.name(), top, &String::from_iter(contents), &body)
    }

    fn entry(&self, cx: &mut Checker, item: &Item, at: Standpoint) -> String {
        let operators = at.module.operators.iter().map(|entry| &entry.0);
        let forms = operators
            .filter(|it| it.fixity.name == item.operator() && it.overloads.iter().any(|it| it.span == item.span));
        let forms: Vec<String> = forms.map(|operator| chart::description(&operator.fixity)).collect();
        let grouping = match forms.is_empty() {
            true => String::new(),
            false => format!("<a class=\"fixity\" href=\"{}{CHART}\">{}</a>", at.top, escaped(&forms.join("; "))),
        };
        let choices = item.choices.iter().map(|(parameter, types)| format!("{parameter} is {}", listed(types, "or")));
        let choices: String = choices.map(|text| classed("fixity", &text)).collect();
        format!(
            "<article id=\"{}\"{}><div class=\"header\"><code>{}</code>{choices}{grouping}</div>\n{}</article>\n",
            escaped(&item.anchor),
            if item.around.qualifier.is_empty() { "" } else { " class=\"member\"" },
            self.links.header(cx, item, at),
            self.comment(cx, &item.comment, at)
        )
    }

    fn comment(&self, cx: &mut Checker, comment: &str, at: Standpoint) -> String {
        markdown::to_html(comment, &mut |name| self.links.find(cx, name, at))
    }

    /// What `search.js` searches: each has a name, its owners, where it is, a URL and a summary.
    fn names(&self) -> Value {
        let mut names = Vec::new();
        for module in self.modules {
            names.push(json!([module.name(), "", "module", url(module, None), markdown::summary(&module.comment)]));
            for Item { name, around, anchor, comment, .. } in first_of_each_name(module) {
                names.push(json!([
                    name,
                    around.qualifier,
                    module.name(),
                    url(module, Some(anchor)),
                    markdown::summary(comment)
                ]));
            }
            // A module may give an operator nothing but its level.
            for (operator, _) in module.operators.iter().filter(|entry| entry.1.is_none()) {
                names.push(json!([
                    operator.fixity.name,
                    "",
                    module.name(),
                    CHART,
                    chart::description(&operator.fixity)
                ]));
            }
        }
        names.into()
    }
}

fn first_of_each_name(module: &ModuleOutline) -> impl Iterator<Item = &Item> {
    let mut seen = FxHashSet::default();
    module.items.iter().filter(move |item| seen.insert((&item.around.qualifier, &item.name)))
}

/// How an import names the module whose top scope is `scope`.
fn written_path(hir: &Program, scope: ScopeId) -> String {
    let paths = hir.imports.values().iter().filter_map(|import| match import.source {
        ImportSource::Module(path) if import.sources.contains(&scope) => Some(hir.sources.text(hir.span(path))),
        _ => None,
    });
    paths.max_by_key(|path| path.len()).unwrap_or_default().to_owned()
}
