//! Modules that are not found.

use std::path::PathBuf;

use sparrow_sema::Checker;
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
    let modules = cx.loader().library_modules();
    let in_folder = modules.iter().find(|module| module.ends_with(&format!("/{relative}"))).map(String::as_str);
    match in_folder.or_else(|| nearest(relative, modules.iter().map(String::as_str))) {
        Some(module) => {
            let path = module.trim_end_matches(".spr").replace('/', ".");
            diagnostic.fix(format!("the library has `{path}`"), [(span, path)])
        }
        None => diagnostic,
    }
}
