//! The prelude, and the few of its declarations that the language itself refers to.

use sparrow_syntax::{Diagnostic, Origin, Severity, Span, Symbol};

use super::Reach;
use crate::Compilation;
use crate::declarations::Modifiers;
use crate::model::*;

pub(crate) struct Known {
    /// What every module imports: the prelude, and the `-D` names if there are any.
    pub implicit_imports: Vec<ScopeId>,
    pub ty: Type,
    pub bool: Type,
    pub int: Type,
    pub uint32: Type,
    pub int64: Type,
    pub uint64: Type,
    pub float32: Type,
    pub float: Type,
    pub char: Type,
    pub null: Type,
    pub uninitialised: Type,
    pub string_ref: Type,
    pub ast_node: Type,
    pub any_type: Type,
    pub range: Type,
}

impl Default for Known {
    fn default() -> Self {
        let unknown = Type::ERROR;
        Self {
            implicit_imports: Vec::new(),
            ty: unknown,
            bool: unknown,
            int: unknown,
            uint32: unknown,
            int64: unknown,
            uint64: unknown,
            float32: unknown,
            float: unknown,
            char: unknown,
            null: unknown,
            uninitialised: unknown,
            string_ref: unknown,
            ast_node: unknown,
            any_type: unknown,
            range: unknown,
        }
    }
}

const PRELUDE: &str = "prelude.spr";
const CONVENIENCE: &str = "prelude/convenience.spr";

impl Compilation {
    pub(crate) fn load_prelude(&mut self) {
        let start = Span::new(self.sources.add("<compiler>", "", Origin::Library), 0, 0);
        // Stands in until the prelude is loaded, and is the home of the datatypes that no file declares.
        let nowhere = self.scopes.push(Self::root_scope(ScopeKind::Package, ModuleId::from_index(0)));
        for name in ["Void", "<error>"] {
            self.new_datatype(Symbol::new(name), start, nowhere, Modifiers::generating_nothing());
        }
        let Some(prelude) = self.load_library_module(PRELUDE) else { return self.missing_from_library(PRELUDE) };
        let prelude = self.modules.all[prelude].scope;
        self.known.implicit_imports.push(prelude);
        let parts: Vec<ScopeId> = self.scopes[prelude]
            .imports()
            .to_vec()
            .into_iter()
            .flat_map(|import| self.import_sources(import))
            .collect();
        // Nothing can be evaluated before these are known, so they are found without a lookup.
        let mut find = |name: &str| {
            let mut decls = parts.iter().flat_map(|&part| self.scopes[part].names.get(Symbol::new(name)));
            match decls.next().map(|decl| self.decls[decl].kind) {
                Some(DeclKind::Datatype(datatype)) => Type::of(datatype),
                Some(DeclKind::Concept(concept)) => Type::of_concept(concept),
                _ => {
                    self.missing_from_library(name);
                    Type::ERROR
                }
            }
        };
        self.known = Known {
            ty: find("Type"),
            bool: find("Bool"),
            int: find("Int"),
            uint32: find("UInt32"),
            int64: find("Int64"),
            uint64: find("UInt64"),
            float32: find("Float32"),
            float: find("Float"),
            char: find("Char"),
            null: find("Null"),
            uninitialised: find("Uninitialized"),
            string_ref: find("StringRef"),
            ast_node: find("CompilerAstNode"),
            any_type: find("AnyType"),
            range: find("Range"),
            implicit_imports: vec![prelude],
        };
        for part in parts {
            self.prepare(part);
        }
        self.declare_defines();
    }

    fn declare_defines(&mut self) {
        if self.options.defines.is_empty() {
            return;
        }
        let mut defines = self.options.defines.clone();
        // The last `-D` of a name holds.
        defines.reverse();
        defines.sort_by(|a, b| a.0.cmp(&b.0));
        defines.dedup_by(|a, b| a.0 == b.0);
        let usings =
            defines.iter().map(|(name, value)| format!("using {name} = {}\n", value.as_deref().unwrap_or("true")));
        let module = self.load_text("<command line>", usings.collect());
        self.known.implicit_imports.push(self.modules.all[module].scope);
    }

    fn missing_from_library(&mut self, what: &str) {
        self.halt(Diagnostic::unplaced(Severity::Error, "broken-library", format!("the library has no `{what}`")));
    }

    /// What the convenience names offer, when ordinary lookup has found nothing.
    pub(crate) fn lookup_convenience(&mut self, name: Symbol) -> Decls {
        self.convenience_scope().map_or(Decls::None, |scope| self.lookup_in(scope, name, Reach::Public))
    }

    pub(crate) fn convenience_scope(&mut self) -> Option<ScopeId> {
        self.load_library_module(CONVENIENCE).map(|module| self.modules.all[module].scope)
    }

    /// The declarations of `name` in the library module at `path`.
    pub(crate) fn library_declaration(&mut self, path: &str, name: &str) -> Option<DeclKind> {
        let module = self.load_library_module(path)?;
        let decl = self.scopes[self.modules.all[module].scope].names.get(Symbol::new(name)).first().copied();
        if decl.is_none() {
            self.missing_from_library(name);
        }
        Some(self.decls[decl?].kind)
    }
}
