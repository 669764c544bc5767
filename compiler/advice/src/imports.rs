//! Which module of the library has a missing name.

use sparrow_hir::*;
use sparrow_sema::ask::{self, Visibility};
use sparrow_sema::{Checker, Compilation};
use sparrow_syntax::{Diagnostic, Node, Span, Symbol};

use crate::Advice;
use crate::fixes::{restore_file_names, side_compilation};
use crate::foreign::is_foreign_word;
use crate::surroundings::{enclosing_nodes, line_at_top};

/// Modules in folders of these names are not for programs to import.
const CLOSED_FOLDERS: [&str; 2] = ["internal", "prelude"];

const MOST_MODULES_TRIED: usize = 4;

/// The whole library, loaded apart so that nothing in it can affect the program.
pub(crate) struct Catalogue {
    compilation: Compilation,
    /// The path of each module, without its extension.
    modules: Vec<(String, ScopeId)>,
}

impl Catalogue {
    fn load(mut compilation: Compilation) -> Self {
        let (mut modules, cx) = (Vec::new(), &mut compilation.checker());
        for path in cx.loader().library_modules() {
            if path.split('/').all(|part| !CLOSED_FOLDERS.contains(&part))
                && let Some(module) = ask::load_library_module(cx, &path)
            {
                modules.push((path.trim_end_matches(".spr").to_owned(), cx.modules[module].scope));
            }
        }
        modules.sort_by_key(|(path, _)| path.matches('/').count());
        Self { compilation, modules }
    }

    /// For each file that declares `name`, the module through which a program imports it.
    fn providers(&mut self, name: Symbol) -> Vec<String> {
        let cx = &mut self.compilation.checker();
        let implicit = ask::prelude(cx).map(|it| ask::lookup_in(cx, it, name, Visibility::Public));
        let implicit = cx.entries(implicit.unwrap_or(Decls::None));
        // Each declaring file, the best module so far, and whether the file is that module or a part of it.
        let mut found: Vec<(_, &str, bool)> = Vec::new();
        for (path, scope) in &self.modules {
            let decls = ask::lookup_in(cx, *scope, name, Visibility::Public);
            let mut entries = cx.entries(decls);
            for (derivers, _) in ask::ask_in(cx, *scope, |cx| ask::fitting_patterns(cx, name)) {
                entries.extend(cx.entries(derivers.decls));
            }
            for (decl, _) in entries {
                let file = cx.decls[decl].span.file;
                let declared_in = cx.sources.file(file).name.split_once('/').map_or("", |parts| parts.1);
                let is_owner = declared_in.strip_prefix(path).is_some_and(|rest| rest.starts_with(['.', '/']));
                match found.iter_mut().find(|entry| entry.0 == file) {
                    _ if implicit.iter().any(|entry| entry.0 == decl) => {}
                    Some(entry) if is_owner && !entry.2 => *entry = (file, path, true),
                    Some(_) => {}
                    None => found.push((file, path, is_owner)),
                }
            }
        }
        found.into_iter().map(|(_, path, _)| path.replace('/', ".")).collect()
    }
}

/// Proposes each module that has one of `names`, which are the forms of what is written at `span`.
///
/// If the program knows no such name at all, the first module is worth naming whether or not it cures the error.
pub(crate) fn with_imports(
    cx: &mut Checker,
    advice: &Advice,
    mut diagnostic: Diagnostic,
    names: &[Symbol],
    span: Span,
    is_unknown: bool,
) -> Diagnostic {
    // The modules that imitate other languages have such words too, and change what much else means.
    if names.iter().any(|name| is_foreign_word(cx, name.as_str())) {
        return diagnostic;
    }
    let modules = modules_with(cx, advice, names);
    let (written, another) = match (cx.quote(span), names.last()) {
        // The place of a pair of brackets is the opening one.
        (open, Some(pair)) if pair.as_str().starts_with(&open) && pair.as_str() != open => (pair.to_string(), ""),
        (written, _) => (written, if is_unknown { "" } else { "another " }),
    };
    for (index, module) in modules.iter().take(MOST_MODULES_TRIED).enumerate() {
        let Some(change) = line_at_top(cx, span.file, &format!("import {module}")) else { break };
        let title = match is_imported_around_lambda(cx, module, span) {
            true => format!("a lambda sees no operator that its function imports; add `import {module}` to the file"),
            false => format!("the library has {another}`{written}`; add `import {module}`"),
        };
        diagnostic =
            if is_unknown && index == 0 { diagnostic.fix(title, [change]) } else { diagnostic.guess(title, [change]) };
    }
    diagnostic
}

/// Whether `span` is in a lambda, and a function around that imports `module` for itself.
fn is_imported_around_lambda(hir: &Program, module: &str, span: Span) -> bool {
    let around = enclosing_nodes(hir, span);
    let outer = around.iter().skip_while(|&&node| !matches!(hir.ast.node(node), Node::Lambda { .. }));
    let Some(&function) = outer.filter(|&&node| matches!(hir.ast.node(node), Node::Function { .. })).last() else {
        return false;
    };
    hir.imports.values().iter().any(|it| hir.span(function).contains(it.span) && hir.sources.text(it.span) == module)
}

pub(crate) fn modules_with(cx: &Checker, advice: &Advice, names: &[Symbol]) -> Vec<String> {
    let mut catalogue = advice.catalogue.borrow_mut();
    let catalogue = catalogue.get_or_insert_with(|| Catalogue::load(side_compilation(cx, Default::default())));
    let mut modules: Vec<String> = Vec::new();
    for module in names.iter().flat_map(|&name| catalogue.providers(name)) {
        if !modules.contains(&module) {
            modules.push(module);
        }
    }
    restore_file_names(cx);
    modules
}

/// How the present module can write the path of a module that has `decl`.
pub(crate) fn import_path_of(cx: &mut Checker, decl: DeclId) -> Option<String> {
    let (Decl { name, span, .. }, module) = (cx.decls[decl], cx.scopes[cx.scope()].module);
    for import in cx.imports.ids().collect::<Vec<_>>() {
        if let Import { scope, source: ImportSource::Module(path), sources: ref from, .. } = cx.imports[import]
            && let Some(&from) = from.first().filter(|_| cx.scopes[scope].module == module)
            && ask::lookup_in(cx, from, name, Visibility::Protected) != Decls::None
        {
            return Some(cx.sources.text(cx.span(path)).to_owned());
        }
    }
    let (_, path) = cx.sources.file(span.file).name.split_once('/').filter(|_| cx.sources.is_library(span))?;
    Some(path.trim_end_matches(".spr").replace('/', "."))
}
