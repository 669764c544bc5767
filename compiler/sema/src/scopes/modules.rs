//! Finding, reading and parsing files.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use smallvec::smallvec;
use sparrow_syntax::arena::Arena;
use sparrow_syntax::ast::Literal;
use sparrow_syntax::{Diagnostic, FileId, Node, NodeId, Origin, Parsed, Severity, Span, Symbol};

use crate::Compilation;
use crate::declarations::Modifiers;
use crate::driver::Job;
use crate::model::*;

#[derive(Default)]
pub(crate) struct Modules {
    pub all: Arena<ModuleId, Module>,
    pub main: Option<ModuleId>,
    pub files_read: Vec<PathBuf>,
    /// `None` for a file that could not be read.
    by_identity: FxHashMap<PathBuf, Option<ModuleId>>,
    by_library_path: FxHashMap<String, ModuleId>,
    /// Modules whose declarations are still to be entered. A queue keeps a long chain of imports off the stack.
    undeclared: Vec<ModuleId>,
    is_declaring: bool,
}

impl Compilation {
    pub(crate) fn load_main_module(&mut self, path: &Path) -> Option<ModuleId> {
        let identity = self.loader.identity(path).unwrap_or_else(|| path.to_owned());
        self.modules.main = self.load_user_module(path, identity, None);
        self.modules.main
    }

    /// A main module that exists only as `text`.
    pub(crate) fn load_text(&mut self, name: &str, text: String) -> ModuleId {
        let file = self.sources.add(name, text, Origin::User);
        self.add_module(file, PathBuf::new())
    }

    /// The top scope of the module that an import names. A backend file has none.
    pub(super) fn import_module(&mut self, written: NodeId) -> Option<ScopeId> {
        let span = self.span(written);
        let relative = self.import_path(written)?;
        let importer = self.scopes[self.context.scope].module;
        let module = match self.find_user_file(importer, &relative) {
            Some((path, _)) if path.extension().is_some_and(|extension| extension == "llvm") => {
                let bytes = self.read_file(&path, Some(span))?;
                self.backend_code.push((String::from_utf8_lossy(&bytes).into_owned(), span));
                return Some(self.new_scope(ScopeKind::Package, self.context.scope));
            }
            Some((path, identity)) => self.load_user_module(&path, identity, Some(span))?,
            None => self.load_library_module(&relative).or_else(|| {
                self.report(|this| this.missing_module(importer, &relative, span));
                None
            })?,
        };
        self.modules.all[importer].imports.push((span.start, module));
        Some(self.modules.all[module].scope)
    }

    fn import_path(&self, written: NodeId) -> Option<String> {
        fn dotted(this: &Compilation, node: NodeId) -> Option<String> {
            match this.ast.node(node) {
                Node::Member { base, name } => {
                    crate::compilation::with_stack(|| Some(dotted(this, base)? + "/" + this.ast.symbol(name)?.as_str()))
                }
                _ => Some(this.ast.symbol(node)?.to_string()),
            }
        }
        match self.ast.node(written) {
            Node::Literal(Literal::String(text)) => Some(String::from_utf8_lossy(self.ast.text(text)).into_owned()),
            _ => Some(dotted(self, written)? + ".spr"),
        }
    }

    fn search_folders(&self, importer: ModuleId) -> Vec<PathBuf> {
        let Module { origin, folder, .. } = &self.modules.all[importer];
        // A user's `math.spr` must not stand in for the library's inside the library.
        if *origin == Origin::Library {
            return Vec::new();
        }
        let mut folders = vec![folder.clone(), PathBuf::new()];
        folders.dedup();
        folders.extend(self.options.include_folders.iter().cloned());
        folders
    }

    fn find_user_file(&self, importer: ModuleId, relative: &str) -> Option<(PathBuf, PathBuf)> {
        let paths = self.search_folders(importer).into_iter().map(|folder| folder.join(relative));
        let mut files = paths.filter_map(|path| self.loader.identity(&path).map(|identity| (path, identity)));
        // A program called `test.spr` that imports `test` means the library's.
        files.find(|(_, identity)| {
            self.modules.by_identity.get(identity) != Some(&Some(importer)) || self.loader.library(relative).is_none()
        })
    }

    fn missing_module(&self, importer: ModuleId, relative: &str, span: Span) -> Diagnostic {
        let folders = self.search_folders(importer).into_iter().map(|folder| match folder.as_os_str().is_empty() {
            true => "the current folder".to_owned(),
            false => format!("`{}`", folder.display()),
        });
        let places: Vec<String> = folders.chain(["the library".to_owned()]).collect();
        let diagnostic = Diagnostic::error("unknown-module", span, format!("cannot find the module `{relative}`"))
            .note(format!("searched {}", crate::report::listed(&places, "and")));
        let modules = self.loader.library_modules();
        let in_folder = modules.iter().find(|module| module.ends_with(&format!("/{relative}"))).map(String::as_str);
        match in_folder.or_else(|| crate::report::nearest(relative, modules.iter().map(String::as_str))) {
            Some(module) => {
                let path = module.trim_end_matches(".spr").replace('/', ".");
                diagnostic.fix(format!("the library has `{path}`"), [(span, path)])
            }
            None => diagnostic,
        }
    }

    fn read_file(&mut self, path: &Path, imported_at: Option<Span>) -> Option<Vec<u8>> {
        match self.loader.read(path) {
            Ok(bytes) => {
                self.modules.files_read.push(path.to_owned());
                Some(bytes)
            }
            Err(error) => {
                let reason = match error.kind() {
                    std::io::ErrorKind::NotFound => "there is no such file".to_owned(),
                    std::io::ErrorKind::IsADirectory => "it is a folder".to_owned(),
                    _ => error.to_string(),
                };
                let message = format!("cannot read `{}`: {reason}", path.display());
                self.diagnostics.push(match imported_at {
                    Some(span) => Diagnostic::error("cannot-read", span, message),
                    None => Diagnostic::unplaced(Severity::Error, "cannot-read", message),
                });
                None
            }
        }
    }

    fn load_user_module(&mut self, path: &Path, identity: PathBuf, imported_at: Option<Span>) -> Option<ModuleId> {
        if let Some(&module) = self.modules.by_identity.get(&identity) {
            return module;
        }
        self.modules.by_identity.insert(identity.clone(), None);
        let bytes = self.read_file(path, imported_at)?;
        let (file, problem) = self.sources.add_bytes(path.display().to_string(), bytes, Origin::User);
        if let Some(problem) = problem {
            self.has_syntax_errors = true;
            self.diagnostics.push(problem);
            return None;
        }
        self.modules.by_identity.insert(identity, Some(self.modules.all.next_id()));
        Some(self.add_module(file, path.parent().map(Path::to_owned).unwrap_or_default()))
    }

    pub(crate) fn load_library_module(&mut self, path: &str) -> Option<ModuleId> {
        if let Some(&module) = self.modules.by_library_path.get(path) {
            return Some(module);
        }
        let text = self.loader.library(path)?;
        let file = self.sources.add(format!("<stdlib>/{path}"), text, Origin::Library);
        self.modules.by_library_path.insert(path.to_owned(), self.modules.all.next_id());
        Some(self.add_module(file, PathBuf::new()))
    }

    pub(crate) fn accept_parsed(&mut self, parsed: Parsed) -> NodeId {
        self.has_syntax_errors |= parsed.diagnostics.iter().any(Diagnostic::is_error);
        self.diagnostics.extend(parsed.diagnostics);
        parsed.root
    }

    fn add_module(&mut self, file: FileId, folder: PathBuf) -> ModuleId {
        let source = self.sources.file(file);
        let origin = source.origin;
        crate::whereabouts::register_file(file, source);
        let parsed = sparrow_syntax::parse_file(&mut self.ast, file, &source.text);
        if origin == Origin::User {
            self.reserve_for_source(source.text.len());
        }
        let root = self.accept_parsed(parsed);
        let module = self.modules.all.next_id();
        let scope = self.module_scope(module, root);
        self.modules.all.push(Module { scope, root, origin, folder, imports: Vec::new() });
        self.import_prelude(scope, Span::new(file, 0, 0));
        if origin == Origin::Library {
            self.declare_module(module);
            return module;
        }
        self.modules.undeclared.push(module);
        if !std::mem::replace(&mut self.modules.is_declaring, true) {
            let mut declared = Vec::new();
            while let Some(next) = self.modules.undeclared.pop() {
                self.declare_module(next);
                declared.push(next);
            }
            self.modules.is_declaring = false;
            for module in self.in_start_order(&[module]).into_iter().filter(|module| declared.contains(module)) {
                self.queue(Job::Scope(self.modules.all[module].scope));
            }
        }
        module
    }

    fn declare_module(&mut self, module: ModuleId) {
        let Module { scope, root, .. } = self.modules.all[module];
        if let Node::File { statements, .. } = self.ast.node(root) {
            self.within(scope, |this| {
                for statement in this.nodes(statements) {
                    this.declare(statement, Modifiers::default());
                }
            });
        }
    }

    /// The module's top scope, inside one scope for each part of its name.
    fn module_scope(&mut self, module: ModuleId, root: NodeId) -> ScopeId {
        let start = Span::new(self.span(root).file, 0, 0);
        let mut parts: Vec<(Symbol, Span)> = match self.ast.node(root) {
            Node::File { module: path, .. } => {
                self.ast.list(path).iter().filter_map(|&part| Some((self.ast.symbol(part)?, self.span(part)))).collect()
            }
            _ => Vec::new(),
        };
        if parts.is_empty() {
            let file_name = self.sources.file(start.file).name.rsplit('/').next().unwrap_or_default();
            parts.push((Symbol::new(file_name.split('.').next().unwrap_or_default()), start));
        }
        let mut outer = self.scopes.push(Self::root_scope(ScopeKind::ModuleName, module));
        for (index, &(name, span)) in parts.iter().enumerate() {
            let kind = if index + 1 == parts.len() { ScopeKind::Module } else { ScopeKind::ModuleName };
            let inner = self.new_scope(kind, outer);
            self.add_decl(outer, name, span, DeclKind::ModuleName(inner));
            outer = inner;
        }
        outer
    }

    fn import_prelude(&mut self, scope: ScopeId, span: Span) {
        let source = ImportSource::Outer;
        for prelude in self.known.implicit_imports.clone() {
            let import = self.add_import(scope, span, Access::NotPassedOn, Selection::AllPublic, source);
            self.imports[import].route = Route::Prelude;
            self.imports[import].resolved = Query::Done(Some(smallvec![prelude]));
        }
    }

    /// `roots` and what they import, each after its imports. A cycle is cut where it closes.
    pub(crate) fn in_start_order(&self, roots: &[ModuleId]) -> Vec<ModuleId> {
        let mut order = Vec::new();
        let mut is_seen = vec![false; self.modules.all.len()];
        let mut stack: Vec<(ModuleId, bool)> = roots.iter().rev().map(|&root| (root, false)).collect();
        while let Some((module, has_imports_done)) = stack.pop() {
            if has_imports_done {
                order.push(module);
            } else if !std::mem::replace(&mut is_seen[module.index()], true) {
                stack.push((module, true));
                let mut imports = self.modules.all[module].imports.clone();
                imports.sort_unstable();
                stack.extend(imports.into_iter().rev().map(|(_, imported)| (imported, false)));
            }
        }
        order
    }
}
