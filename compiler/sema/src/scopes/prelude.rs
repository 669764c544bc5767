//! The prelude, and the few of its declarations that the language itself refers to.

use sparrow_hir::*;
use sparrow_syntax::{Diagnostic, Origin, Severity, Span, Symbol};

use super::imports::{check_imports, import_sources, prepare};
use super::lookup::{Visibility, lookup_in};
use super::modules::{load_library_module, load_text};
use crate::{Checker, datatypes};

const PRELUDE: &str = "prelude.spr";
const CONVENIENCE: &str = "prelude/convenience.spr";

pub fn load_prelude(cx: &mut Checker) {
    let start = Span::new(cx.hir.sources.add("<compiler>", "", Origin::Library), 0, 0);
    // Stands in until the prelude is loaded, and is the home of the datatypes that no file declares.
    let nowhere = cx.hir.scopes.push(Scope::root(ScopeKind::Package, ModuleId::from_index(0)));
    for name in ["Void", "<error>"] {
        datatypes::new_datatype(cx.hir, Symbol::new(name), start, nowhere, Modifiers::generating_nothing());
    }
    let Some(prelude) = load_library_module(cx, PRELUDE) else { return missing_from_library(cx, PRELUDE) };
    let prelude = cx.modules[prelude].scope;
    cx.parts.scopes.implicit_imports.push(prelude);
    let parts: Vec<ScopeId> =
        cx.scopes[prelude].imports.clone().into_iter().flat_map(|import| import_sources(cx, import)).collect();
    // Nothing can be evaluated before these are known, so they are found without a lookup.
    let mut find = |name: &str| {
        let mut decls = parts.iter().flat_map(|&part| cx.scopes[part].names.get(Symbol::new(name)));
        match decls.next().map(|decl| cx.decls[decl].kind) {
            Some(DeclKind::Datatype(datatype)) => Type::of(datatype),
            Some(DeclKind::Concept(concept)) => Type::of_concept(concept),
            _ => {
                missing_from_library(cx, name);
                Type::ERROR
            }
        }
    };
    let known = Known {
        ty: find("Type"),
        bool: find("Bool"),
        int: find("Int"),
        uint8: find("UInt8"),
        uint16: find("UInt16"),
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
    };
    cx.hir.known = known;
    for part in parts {
        prepare(cx, part);
    }
    declare_defines(cx);
    if cx.parts.options.loads_whole_library {
        load_whole_library(cx);
    }
}

pub fn prelude(cx: &Checker) -> Option<ScopeId> {
    cx.parts.scopes.implicit_imports.first().copied()
}

/// Whether `scope` is in one of the modules that make up the prelude.
pub fn is_in_prelude(cx: &Checker, scope: ScopeId) -> bool {
    let imports = prelude(cx).map_or(&[][..], |prelude| &cx.scopes[prelude].imports);
    let mut parts = imports.iter().flat_map(|&import| &cx.imports[import].sources);
    parts.any(|&part| cx.scopes[part].module == cx.scopes[scope].module)
}

fn load_whole_library(cx: &mut Checker) {
    for path in cx.parts.loader.library_modules() {
        let Some(module) = load_library_module(cx, &path) else { continue };
        check_imports(cx, cx.modules[module].scope);
    }
}

fn declare_defines(cx: &mut Checker) {
    if cx.parts.options.defines.is_empty() {
        return;
    }
    let mut defines = cx.parts.options.defines.clone();
    // The last `-D` of a name holds.
    defines.reverse();
    defines.sort_by(|a, b| a.0.cmp(&b.0));
    defines.dedup_by(|a, b| a.0 == b.0);
    let usings = defines.iter().map(|(name, value)| format!("using {name} = {}\n", value.as_deref().unwrap_or("true")));
    let module = load_text(cx, "<command line>", usings.collect());
    cx.parts.scopes.implicit_imports.push(cx.modules[module].scope);
}

fn missing_from_library(cx: &mut Checker, what: &str) {
    cx.halt(Diagnostic::unplaced(Severity::Error, "broken-library", format!("the library has no `{what}`")));
}

/// What the convenience names offer, when ordinary lookup has found nothing.
pub fn lookup_convenience(cx: &mut Checker, name: Symbol) -> Decls {
    convenience_scope(cx).map_or(Decls::None, |scope| lookup_in(cx, scope, name, Visibility::Public))
}

pub fn convenience_scope(cx: &mut Checker) -> Option<ScopeId> {
    load_library_module(cx, CONVENIENCE).map(|module| cx.modules[module].scope)
}

/// What the library module at `path` offers under `name`.
pub fn lookup_in_library(cx: &mut Checker, path: &str, name: Symbol) -> Decls {
    load_library_module(cx, path)
        .map_or(Decls::None, |it| lookup_in(cx, cx.modules[it].scope, name, Visibility::Public))
}

/// The declarations of `name` in the library module at `path`.
pub fn library_declaration(cx: &mut Checker, path: &str, name: &str) -> Option<DeclKind> {
    let module = load_library_module(cx, path)?;
    let decl = cx.scopes[cx.modules[module].scope].names.get(Symbol::new(name)).first().copied();
    if decl.is_none() {
        missing_from_library(cx, name);
    }
    Some(cx.decls[decl?].kind)
}
