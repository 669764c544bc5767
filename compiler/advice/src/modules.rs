//! Modules that are not found, or are found twice.

use std::path::PathBuf;

use sparrow_sema::{Checker, Package, import_name};
use sparrow_syntax::{Diagnostic, Span};

use crate::wording::{listed, nearest};

pub(crate) fn missing_module(cx: &Checker, relative: &str, searched: &[PathBuf], span: Span) -> Diagnostic {
    let folders = searched.iter().map(|folder| match folder.as_os_str().is_empty() {
        true => "the current folder".to_owned(),
        false => format!("`{}`", folder.display()),
    });
    let places: Vec<String> = folders.chain(["the library".to_owned()]).collect();
    let diagnostic = Diagnostic::error("unknown-module", span, format!("cannot find the module `{relative}`"))
        .note(format!("searched {}", listed(&places, "and")));
    let has_module = |package: &&Package| cx.loader().identity(&package.sources.join(relative)).is_some();
    if let Some(Package { name, .. }) = cx.options().packages.iter().find(has_module) {
        return diagnostic.help(format!("the package `{name}` has it, but is not among this one's `[dependencies]`"));
    }
    let modules = cx.loader().library_modules();
    let in_folder = modules.iter().find(|module| module.ends_with(&format!("/{relative}"))).map(String::as_str);
    match in_folder.or_else(|| nearest(relative, modules.iter().map(String::as_str))) {
        Some(module) => {
            let path = dotted(module);
            diagnostic.fix(format!("the library has `{path}`"), [(span, path)])
        }
        None => diagnostic,
    }
}

pub(crate) fn ambiguous_module(relative: &str, packages: &[String], span: Span) -> Diagnostic {
    let names: Vec<String> = packages.iter().map(|name| format!("`{name}`")).collect();
    let message = format!("the dependencies {} each have the module `{relative}`", listed(&names, "and"));
    packages.iter().fold(Diagnostic::error("ambiguous-module", span, message), |error, package| {
        let path = format!("{}.{}", import_name(package), dotted(relative));
        error.fix(format!("import `{path}`"), [(span, path)])
    })
}

fn dotted(path: &str) -> String {
    path.trim_end_matches(".spr").replace('/', ".")
}
