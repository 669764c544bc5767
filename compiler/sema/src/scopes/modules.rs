//! Reading and parsing files.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use smallvec::smallvec;
use sparrow_hir::*;
use sparrow_syntax::ast::Literal;
use sparrow_syntax::{Diagnostic, FileId, Node, NodeId, Origin, Severity, Span, Symbol, crash_site};

use super::declare::add_decl;
use super::imports::{add_import, give_sources};
use super::search::{self, Found, Wanted};
use crate::errors::Finding;
use crate::reach::Job;
use crate::{Checker, declarations, reach};

pub fn load_main_module(cx: &mut Checker, path: &Path) -> Option<ModuleId> {
    let identity = cx.parts.loader.identity(path).unwrap_or_else(|| path.to_owned());
    let home = search::home_of(cx, path, &identity, OWN_PACKAGE);
    cx.hir.main_module = load_user_module(cx, path, identity, home, None);
    cx.main_module
}

/// A main module that exists only as `text`.
pub fn load_text(cx: &mut Checker, name: &str, text: String) -> ModuleId {
    let file = cx.hir.sources.add(name, text, Origin::User);
    add_module(cx, file, Origin::User, search::home_of_text(cx))
}

/// The top scope of the module that an import names. A backend file has none.
pub fn import_module(cx: &mut Checker, written: NodeId) -> Option<ScopeId> {
    let span = cx.span(written);
    let relative = import_path(cx, written)?;
    let importer = cx.scopes[cx.scope].module;
    let is_quoted = matches!(cx.ast.node(written), Node::Literal(_));
    let module = match search::find(cx, importer, Wanted { path: &relative, is_quoted }) {
        Found::File { path, .. } if path.extension().is_some_and(|extension| extension == "llvm") => {
            let bytes = read_file(cx, &path, Some(span))?;
            cx.hir.backend_code.push((String::from_utf8_lossy(&bytes).into_owned(), span));
            return Some(cx.hir.new_scope(ScopeKind::Package, cx.scope));
        }
        Found::File { path, identity } => {
            let home = search::home_of(cx, &path, &identity, cx.modules[importer].home.package);
            load_user_module(cx, &path, identity, home, Some(span))?
        }
        Found::Library => load_library_module(cx, &relative).or_else(|| {
            let searched = &search::searched_folders(cx, importer);
            cx.report_as(Finding::MissingModule { path: &relative, searched, span });
            None
        })?,
        Found::Several(packages) => {
            cx.report_as(Finding::AmbiguousModule { path: &relative, packages: &packages, span });
            return None;
        }
    };
    cx.hir.modules[importer].imports.push((span.start, module));
    Some(cx.modules[module].scope)
}

fn import_path(cx: &Checker, written: NodeId) -> Option<String> {
    fn dotted(cx: &Program, node: NodeId) -> Option<String> {
        match cx.ast.node(node) {
            Node::Member { base, name } => with_stack(|| Some(dotted(cx, base)? + "/" + cx.ast.symbol(name)?.as_str())),
            _ => Some(cx.ast.symbol(node)?.to_string()),
        }
    }
    match cx.ast.node(written) {
        Node::Literal(Literal::String(text)) => Some(String::from_utf8_lossy(cx.ast.text(text)).into_owned()),
        _ => Some(dotted(cx, written)? + ".spr"),
    }
}

fn read_file(cx: &mut Checker, path: &Path, imported_at: Option<Span>) -> Option<Vec<u8>> {
    match cx.parts.loader.read(path) {
        Ok(bytes) => {
            cx.parts.scopes.files_read.push(path.to_owned());
            Some(bytes)
        }
        Err(error) => {
            let reason = match error.kind() {
                std::io::ErrorKind::NotFound => "there is no such file".to_owned(),
                std::io::ErrorKind::IsADirectory => "it is a folder".to_owned(),
                _ => error.to_string(),
            };
            let message = format!("cannot read `{}`: {reason}", path.display());
            cx.report_outright(match imported_at {
                Some(span) => Diagnostic::error("cannot-read", span, message),
                None => Diagnostic::unplaced(Severity::Error, "cannot-read", message),
            });
            None
        }
    }
}

fn load_user_module(
    cx: &mut Checker,
    path: &Path,
    identity: PathBuf,
    home: Home,
    imported_at: Option<Span>,
) -> Option<ModuleId> {
    if let Some(&module) = cx.parts.scopes.by_identity.get(&identity) {
        return module;
    }
    cx.parts.scopes.by_identity.insert(identity.clone(), None);
    let bytes = read_file(cx, path, imported_at)?;
    let (file, problem) = cx.hir.sources.add_bytes(path.display().to_string(), bytes, Origin::User);
    if let Some(problem) = problem {
        cx.report_syntax(vec![problem]);
        return None;
    }
    cx.parts.scopes.by_identity.insert(identity, Some(cx.modules.next_id()));
    Some(add_module(cx, file, Origin::User, home))
}

pub fn load_library_module(cx: &mut Checker, path: &str) -> Option<ModuleId> {
    if let Some(&module) = cx.parts.scopes.by_library_path.get(path) {
        return Some(module);
    }
    let text = cx.parts.loader.library(path)?;
    let shown_as = if cx.options().warns_in_library { Origin::User } else { Origin::Library };
    let file = cx.hir.sources.add(format!("<stdlib>/{path}"), text, shown_as);
    cx.parts.scopes.by_library_path.insert(path.to_owned(), cx.modules.next_id());
    Some(add_module(cx, file, Origin::Library, Home::default()))
}

fn add_module(cx: &mut Checker, file: FileId, origin: Origin, home: Home) -> ModuleId {
    cx.options().cancellation.unwind_if_cancelled();
    let source = cx.hir.sources.file(file);
    crash_site::register_file(file, source);
    let parsed = sparrow_syntax::parse_file(&mut cx.hir.ast, file, &source.text);
    let root = parsed.root;
    cx.report_syntax(parsed.diagnostics);
    let module = cx.modules.next_id();
    let scope = module_scope(cx, module, root);
    cx.hir.modules.push(Module { scope, root, origin, home, imports: Vec::new() });
    import_prelude(cx, scope, Span::new(file, 0, 0));
    if origin == Origin::Library {
        declare_module(cx, module);
        return module;
    }
    cx.parts.scopes.undeclared.push(module);
    if !std::mem::replace(&mut cx.parts.scopes.is_declaring, true) {
        let mut declared = FxHashSet::default();
        while let Some(next) = cx.parts.scopes.undeclared.pop() {
            declare_module(cx, next);
            declared.insert(next);
        }
        cx.parts.scopes.is_declaring = false;
        for module in cx.in_start_order(&[module]).into_iter().filter(|module| declared.contains(module)) {
            reach::queue(cx, Job::Scope(cx.modules[module].scope));
        }
    }
    module
}

fn declare_module(cx: &mut Checker, module: ModuleId) {
    let Module { scope, root, .. } = cx.modules[module];
    if let Node::File { statements, .. } = cx.ast.node(root) {
        cx.within(scope, |cx| {
            for statement in cx.nodes(statements) {
                declarations::declare(cx, statement, Modifiers::default());
            }
        });
    }
}

/// The module's top scope, inside one scope for each part of its name.
fn module_scope(cx: &mut Checker, module: ModuleId, root: NodeId) -> ScopeId {
    let start = Span::new(cx.span(root).file, 0, 0);
    let mut parts: Vec<(Symbol, Span)> = match cx.ast.node(root) {
        Node::File { module: path, .. } => {
            cx.ast.list(path).iter().filter_map(|&part| Some((cx.ast.symbol(part)?, cx.span(part)))).collect()
        }
        _ => Vec::new(),
    };
    if parts.is_empty() {
        let file_name = cx.sources.file(start.file).name.rsplit('/').next().unwrap_or_default();
        parts.push((Symbol::new(file_name.split('.').next().unwrap_or_default()), start));
    }
    let mut outer = cx.hir.scopes.push(Scope::root(ScopeKind::ModuleName, module));
    for (index, &(name, span)) in parts.iter().enumerate() {
        let kind = if index + 1 == parts.len() { ScopeKind::Module } else { ScopeKind::ModuleName };
        let inner = cx.hir.new_scope(kind, outer);
        add_decl(cx, outer, name, span, DeclKind::ModuleName(inner));
        outer = inner;
    }
    outer
}

fn import_prelude(cx: &mut Checker, scope: ScopeId, span: Span) {
    let source = ImportSource::Outer;
    for prelude in cx.parts.scopes.implicit_imports.clone() {
        let import = add_import(cx, scope, span, Access::NotPassedOn, Selection::AllPublic, source);
        cx.hir.imports[import].route = Route::Prelude;
        give_sources(cx, import, smallvec![prelude]);
    }
}
