//! What gets checked: the user's modules whole, and of the library whatever they reach.

use std::collections::VecDeque;
use std::path::Path;

use rustc_hash::FxHashSet;
use sparrow_syntax::{Diagnostic, NodeId};

use crate::Compilation;
use crate::model::*;

#[derive(Default)]
pub(crate) struct Work {
    queue: VecDeque<Job>,
    /// The uses met by the queries under way, innermost last.
    pub uses: Vec<Use>,
    pub main: Option<FunctionId>,
    /// The `[test]` functions of the main file.
    pub tests: Vec<FunctionId>,
    pub starts_at_tests: bool,
    /// The uses of each instance after its first.
    pub later_uses: Vec<Use>,
    /// What each instance has said through `refuse` or `warn` to its first user, and must say to the others.
    pub refusals: Vec<(FunctionId, Diagnostic)>,
}

#[derive(Clone, Copy)]
pub(crate) enum Job {
    /// Every declaration of a module, a package or a datatype.
    Scope(ScopeId),
    Body(FunctionId),
    Global(GlobalId),
}

impl Compilation {
    /// Checks the program whose main file is `path`. Gives that file's tree, if it could be read.
    pub fn check_file(&mut self, path: &Path) -> Option<NodeId> {
        let module = self.load_main_module(path)?;
        self.finish_work();
        if !self.has_errors() {
            self.exported_functions();
        }
        self.finish_diagnostics(path);
        Some(self.modules.all[module].root)
    }

    pub(crate) fn queue(&mut self, job: Job) {
        self.work.queue.push_back(job);
    }

    pub(crate) fn finish_work(&mut self) {
        while let Some(job) = self.work.queue.pop_front()
            && !self.halted
        {
            match job {
                Job::Scope(scope) => self.within(scope, |this| this.check_scope(scope)),
                Job::Body(function) => _ = self.body(function),
                Job::Global(global) => _ = self.global_build(global),
            }
        }
        self.repeat_refusals();
        // The same mistake is met once for each instance of a generic.
        let mut seen = FxHashSet::default();
        self.diagnostics.retain(|diagnostic| seen.insert((diagnostic.span(), diagnostic.message.clone())));
        self.drop_library_echoes();
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.span().map(|span| (span.file, span.start)));
    }

    /// The scope's own declarations, in source order.
    pub(crate) fn declarations_of(&mut self, scope: ScopeId) -> Vec<DeclId> {
        self.prepare(scope);
        let mut decls: Vec<DeclId> = self.scopes[scope].names.entries().iter().map(|entry| entry.1).collect();
        decls.sort_by_key(|&decl| self.decls[decl].order);
        decls
    }

    fn check_scope(&mut self, scope: ScopeId) {
        let decls = self.declarations_of(scope);
        self.check_imports(scope);
        for decl in decls {
            self.check_declaration(decl);
        }
        if let ScopeKind::Datatype(datatype) = self.scopes[scope].kind {
            self.layout(Type::of(datatype), self.datatypes[datatype].span);
        }
    }

    pub(crate) fn check_declaration(&mut self, decl: DeclId) {
        let Decl { kind, span, .. } = self.decls[decl];
        crate::whereabouts::set_current_place(span);
        match kind {
            DeclKind::Function(template) => self.check_function_declaration(template),
            DeclKind::GenericDatatype(template) | DeclKind::GenericPackage(template) => _ = self.parameters(template),
            DeclKind::Datatype(datatype) => self.queue(Job::Scope(self.datatypes[datatype].body)),
            DeclKind::Package(scope) => self.within(scope, |this| this.check_scope(scope)),
            DeclKind::ImportAlias(scope) => self.check_imports(scope),
            DeclKind::Concept(concept) => _ = self.concept_base(concept),
            DeclKind::Global(global) => {
                self.global_value(global, span);
                self.global_build(global);
            }
            DeclKind::Using(using) => {
                self.check_setting_name(self.usings[using].name, span);
                self.using_meaning(using, span);
            }
            DeclKind::Field(datatype, index) => {
                self.field_type(datatype, index, span);
                self.field_initialiser(datatype, index);
            }
            _ => {}
        }
    }

    pub(crate) fn note_main(&mut self, function: FunctionId) {
        let span = self.functions[function].span;
        if let Some(first) = self.work.main.map(|first| self.functions[first].span) {
            return self.report(|_| {
                Diagnostic::error("bad-main", span, "a program has only one `sprMain`")
                    .label(first, "the other is here")
            });
        }
        self.work.main = Some(function);
        let result = self.result_type(function, span);
        let Function { ref parameters, is_ct, .. } = self.functions[function];
        if !parameters.is_empty() || is_ct || !result.is_void() && !result.is_error() {
            self.report(|_| {
                Diagnostic::error("bad-main", span, "`sprMain` is a run-time function with no parameters and no result")
                    .help("the arguments are in `programArgs`, and `exit` in `os` sets the status")
            });
        }
    }
}
