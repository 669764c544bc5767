//! When an instance of a generic datatype or package becomes part of the program.
//!
//! A probe may be all that ever asks about one, so it holds its errors until real code names it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::Compilation;
use crate::driver::Job;
use crate::model::*;

/// Instances are known by the scopes of their bodies.
#[derive(Default)]
pub(crate) struct Adoption {
    adopted: FxHashSet<ScopeId>,
    held: FxHashMap<ScopeId, Held>,
}

impl Compilation {
    /// Notes that the code being checked needs the instance whose body is `scope`.
    pub(crate) fn adopt(&mut self, scope: ScopeId) {
        if self.adoption.adopted.contains(&scope) {
            return;
        }
        if self.context.is_probe {
            return self.context.tentative.extend((!self.context.is_unevaluated).then_some(scope));
        }
        match self.holder() {
            Some(held) => held.adoptions.push(scope),
            None => self.release(Held { adoptions: vec![scope], ..Held::default() }),
        }
    }

    /// Notes that the code being checked rests on a declaration of `scope`, whose errors must then be heard.
    pub(crate) fn adopt_around(&mut self, scope: ScopeId) {
        self.unadopted_around(scope).into_iter().for_each(|instance| self.adopt(instance));
    }

    pub(crate) fn unadopted_around(&self, scope: ScopeId) -> Vec<ScopeId> {
        let in_instances = self.scope_chain(scope).take_while(|&scope| self.scopes[scope].instantiation.is_some());
        let instances = in_instances.filter_map(|scope| self.instance_around(scope));
        instances.filter(|instance| !self.adoption.adopted.contains(instance)).collect()
    }

    /// Where the errors and needs of the code being checked wait, if the program may never need that code.
    pub(crate) fn holder(&mut self) -> Option<&mut Held> {
        if let Some(function) = self.context.function {
            let function = &mut self.functions[function];
            return (!function.is_reached).then(|| &mut **function.held.get_or_insert_default());
        }
        let instance = self.instance_around(self.context.scope).filter(|it| !self.adoption.adopted.contains(it))?;
        Some(self.adoption.held.entry(instance).or_default())
    }

    fn instance_around(&self, scope: ScopeId) -> Option<ScopeId> {
        match self.instantiations[self.scopes.get(scope)?.instantiation?].instance? {
            Instance::Datatype(datatype) => Some(self.datatypes[datatype].body),
            Instance::Package(decl) if let DeclKind::Package(body) = self.decls[decl].kind => Some(body),
            _ => None,
        }
    }

    /// Publishes the errors of `held`, and adopts its instances.
    pub(crate) fn release(&mut self, held: Held) {
        let mut pending = vec![held];
        while let Some(Held { diagnostics, adoptions, .. }) = pending.pop() {
            diagnostics.into_iter().for_each(|(diagnostic, within)| self.publish(diagnostic, within));
            for scope in adoptions {
                if self.adoption.adopted.insert(scope) && !self.is_library_scope(scope) {
                    self.queue(Job::Scope(scope));
                }
                pending.extend(self.adoption.held.remove(&scope));
            }
        }
    }

    /// The scopes of the instances of a generic package that the program uses, in the order made.
    pub(crate) fn package_instances(&self, template: TemplateId) -> Vec<ScopeId> {
        let made = self.templates[template].generic.iter().flat_map(|generic| &generic.packages);
        made.copied().filter(|scope| self.adoption.adopted.contains(scope)).collect()
    }
}
