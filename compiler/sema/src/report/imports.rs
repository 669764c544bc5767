//! Which module of the library has a missing name.

use sparrow_syntax::{Diagnostic, Span, Symbol};

use crate::Compilation;
use crate::model::*;
use crate::scopes::Reach;

/// Modules in folders of these names are not for programs to import.
const CLOSED_FOLDERS: [&str; 2] = ["internal", "prelude"];
const MOST_MODULES_TRIED: usize = 4;

/// The whole library, loaded apart so that nothing in it can affect the program.
pub(super) struct Catalogue {
    compilation: Compilation,
    /// The path of each module, without its extension.
    modules: Vec<(String, ScopeId)>,
}

impl Catalogue {
    fn load(program: &Compilation) -> Option<Self> {
        let mut modules = Vec::new();
        let compilation = program.side_compilation(Default::default(), |side| {
            for path in side.loader.library_modules() {
                if path.split('/').all(|part| !CLOSED_FOLDERS.contains(&part)) {
                    let module = side.load_library_module(&path)?;
                    modules.push((path.trim_end_matches(".spr").to_owned(), side.modules.all[module].scope));
                }
            }
            Some(())
        })?;
        modules.sort_by_key(|(path, _)| path.matches('/').count());
        Some(Self { compilation, modules })
    }

    /// For each file that declares `name`, the module through which a program imports it.
    fn providers(&mut self, name: Symbol) -> Vec<String> {
        let library = &mut self.compilation;
        let implicit =
            library.known.implicit_imports.first().copied().map(|it| library.lookup_in(it, name, Reach::Public));
        let implicit = library.entries(implicit.unwrap_or(Decls::None));
        // Each declaring file, the best module so far, and whether the file is that module or a part of it.
        let mut found: Vec<(_, &str, bool)> = Vec::new();
        for (path, scope) in &self.modules {
            let decls = library.lookup_in(*scope, name, Reach::Public);
            for (decl, _) in library.entries(decls) {
                let file = library.decls[decl].span.file;
                let declared_in = library.sources.file(file).name.split_once('/').map_or("", |parts| parts.1);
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

impl Compilation {
    /// Proposes each module that has one of `names`, which are the forms of what is written at `span`.
    ///
    /// If the program knows no such name at all, the first module is worth naming whether or not it cures the error.
    pub(super) fn with_imports(
        &mut self,
        mut diagnostic: Diagnostic,
        names: &[Symbol],
        span: Span,
        is_unknown: bool,
    ) -> Diagnostic {
        // The modules that imitate other languages have such words too, and change what much else means.
        if names.iter().any(|name| self.is_foreign_word(name.as_str())) {
            return diagnostic;
        }
        let modules = self.modules_with(names);
        let (written, another) = (self.quote(span), if is_unknown { "" } else { "another " });
        for (index, module) in modules.iter().take(MOST_MODULES_TRIED).enumerate() {
            let Some(change) = self.line_at_top(span.file, &format!("import {module}")) else { break };
            let title = format!("the library has {another}`{written}`; add `import {module}`");
            diagnostic = if is_unknown && index == 0 {
                diagnostic.fix(title, [change])
            } else {
                diagnostic.guess(title, [change])
            };
        }
        diagnostic
    }

    pub(super) fn modules_with(&mut self, names: &[Symbol]) -> Vec<String> {
        if self.lessons.catalogue.is_none() {
            self.lessons.catalogue = Catalogue::load(self).map(Box::new);
        }
        let mut modules: Vec<String> = Vec::new();
        for catalogue in self.lessons.catalogue.iter_mut() {
            for module in names.iter().flat_map(|&name| catalogue.providers(name)) {
                if !modules.contains(&module) {
                    modules.push(module);
                }
            }
        }
        self.restore_file_names();
        modules
    }

    /// How the present module can write the path of a module that has `decl`.
    pub(super) fn import_path_of(&mut self, decl: DeclId) -> Option<String> {
        let (Decl { name, span, .. }, module) = (self.decls[decl], self.scopes[self.context.scope].module);
        for import in self.imports.ids().collect::<Vec<_>>() {
            if let Import { scope, source: ImportSource::Module(path), resolved: Query::Done(Some(ref from)), .. } =
                self.imports[import]
                && let Some(&from) = from.first().filter(|_| self.scopes[scope].module == module)
                && self.lookup_in(from, name, Reach::Protected) != Decls::None
            {
                return Some(self.sources.text(self.span(path)).to_owned());
            }
        }
        let (_, path) = self.sources.file(span.file).name.split_once('/').filter(|_| self.sources.is_library(span))?;
        Some(path.trim_end_matches(".spr").replace('/', "."))
    }
}
