//! Making instances of generics. Equal arguments give the same instance.

use std::rc::Rc;

use smallvec::SmallVec;
use sparrow_syntax::{Node, Span, Symbol};

use super::{Rank, Rejection};
use crate::Compilation;
use crate::declarations::{Flag, Modifiers};
use crate::limits::Limit;
use crate::model::*;

/// The parameters of a generic, as far as a call's arguments have been matched with them.
pub(super) struct Binding {
    pub template: TemplateId,
    pub span: Span,
    pub is_written_ct: bool,
    pub is_ct: bool,
    pub bound: SmallVec<[Bound; 4]>,
    /// Each written parameter that is complete, with the end of its part of `bound`.
    finished: SmallVec<[(WrittenParameter, usize); 4]>,
    /// Made only when something must be checked in it.
    scope: Option<ScopeId>,
    declared: usize,
    parameters: Vec<Parameter>,
}

#[derive(Clone, Copy)]
pub(super) struct Bound {
    pub ty: Type,
    pub argument: ExprId,
    pub is_deduced: bool,
    /// Its value, and a number that only equal values share.
    pub constant: Option<(ExprId, u64)>,
}

impl Bound {
    /// The rank of an argument that converts to the deduced type with `rank`.
    pub fn rank(&self, rank: Rank) -> Rank {
        match rank {
            _ if !self.is_deduced => rank,
            Rank::Direct => Rank::Concept,
            _ => Rank::ConceptWithImplicit,
        }
    }
}

impl Binding {
    pub fn new(template: TemplateId, is_ct: bool, span: Span) -> Self {
        let (bound, finished, parameters) = Default::default();
        Self { template, span, is_written_ct: is_ct, is_ct, bound, finished, scope: None, declared: 0, parameters }
    }

    pub fn finish_parameter(&mut self, written: WrittenParameter) {
        self.finished.push((written, self.bound.len()));
    }
}

impl Compilation {
    /// A scope for the parameters of something that the present code has asked for.
    pub(crate) fn instance_scope(&mut self, name: Symbol, parent: ScopeId, span: Span) -> ScopeId {
        let asker = self.current_instantiation();
        let depth = asker.map_or(0, |asker| self.instantiations[asker].depth) + 1;
        if self.within_limit(Limit::InstantiationDepth, depth as usize, span) {
            self.within_limit(Limit::Instances, self.instantiations.len(), span);
        }
        let instantiation =
            self.instantiations.push(Instantiation { instance: None, name, span, parent: asker, depth });
        let scope = self.new_scope(ScopeKind::Parameters, parent);
        let new = &mut self.scopes[scope];
        (new.instantiation, new.function, new.in_ct) = (Some(instantiation), None, false);
        scope
    }

    /// A scope that holds the parameters matched so far.
    pub(super) fn binding_scope(&mut self, binding: &mut Binding) -> ScopeId {
        let Template { name, scope: parent, .. } = self.templates[binding.template];
        let scope = *binding.scope.get_or_insert_with(|| self.instance_scope(name, parent, binding.span));
        self.scopes[scope].in_ct = binding.is_ct;
        for &(written, end) in &binding.finished[binding.declared..] {
            let WrittenParameter { name, span, .. } = written;
            let mut elements = Vec::new();
            for bound in &binding.bound[binding.parameters.len()..end] {
                let (passed, kind) = match bound.constant {
                    Some((value, _)) => (Passed::Constant(value), DeclKind::Constant(value)),
                    None => {
                        let local = self.parameter_local(Some(name), bound.ty, span);
                        (Passed::AtRunTime(local), DeclKind::Variable(self.local_value(local, span)))
                    }
                };
                binding.parameters.push(Parameter { ty: bound.ty, passed });
                match written.is_pack {
                    true => elements.push(self.new_decl(scope, name, span, kind)),
                    false => _ = self.add_decl(scope, name, span, kind),
                }
            }
            if written.is_pack {
                let pack = self.packs.push(elements);
                self.add_decl(scope, name, span, DeclKind::Pack(pack));
            }
        }
        binding.declared = binding.finished.len();
        scope
    }

    /// The instance for a complete binding, if the generic's clause holds for it.
    pub(super) fn instance(&mut self, binding: &mut Binding) -> Result<Instance, Rejection> {
        let template = binding.template;
        let key: InstanceKey =
            binding.bound.iter().map(|bound| (bound.ty, bound.constant.map_or(0, |c| c.1))).collect();
        let (_, clause) = self.template_header(template);
        let rejection = |scope| clause.map_or(Rejection::Broken, |clause| Rejection::Clause { clause, scope });
        let known =
            |this: &mut Self| this.templates[template].generic.get_or_insert_default().by_arguments.get(&key).copied();
        if let Some(instance) = known(self) {
            return instance.map_err(rejection);
        }
        let scope = self.binding_scope(binding);
        if self.halted {
            return Err(Rejection::Broken);
        }
        if let Some(clause) = clause {
            // A clause that asks about this very call finds it not viable.
            if self.calls.open_clauses.contains(&(template, key.clone())) {
                self.assume_open_question_fails();
                return Err(rejection(scope));
            }
            let before = self.provisional;
            self.calls.open_clauses.insert((template, key.clone()));
            let holds = self.clause_holds(clause, scope);
            self.calls.open_clauses.remove(&(template, key.clone()));
            if !holds {
                if self.provisional == before {
                    self.templates[template].generic.get_or_insert_default().by_arguments.insert(key, Err(scope));
                }
                return Err(rejection(scope));
            }
        }
        let instance = self.new_instance(binding, scope);
        if let Some(instantiation) = self.scopes[scope].instantiation {
            self.instantiations[instantiation].instance = Some(instance);
        }
        self.templates[template].generic.get_or_insert_default().by_arguments.insert(key, Ok(instance));
        Ok(instance)
    }

    fn new_instance(&mut self, binding: &mut Binding, scope: ScopeId) -> Instance {
        let template = binding.template;
        let Template { name, span, node, scope: home, modifiers, .. } = self.templates[template];
        let is_ct = binding.is_ct || modifiers.has(Flag::Ct);
        match self.ast.node(node) {
            Node::Datatype { .. } => {
                let modifiers = if is_ct { modifiers.with(Flag::Ct) } else { modifiers };
                let datatype = self.within(scope, |this| this.written_datatype(name, span, node, scope, modifiers));
                let constants = binding.bound.iter().filter_map(|bound| Some(bound.constant?.0)).collect();
                self.datatypes[datatype].home = home;
                self.datatypes[datatype].instance_of = Some((template, constants));
                self.add_decl(scope, name, span, DeclKind::OwnInstance(datatype));
                Instance::Datatype(datatype)
            }
            Node::Package { body, .. } => {
                self.scopes[scope].in_ct = false;
                let package = self.package_scope(scope, body, is_ct);
                self.templates[template].generic.get_or_insert_default().packages.push(package);
                Instance::Package(self.new_decl(home, name, span, DeclKind::Package(package)))
            }
            _ => {
                let (source, parameters) =
                    (FunctionSource::Written(template), std::mem::take(&mut binding.parameters).into());
                Instance::Function(self.new_function(name, span, source, modifiers, scope, parameters, is_ct))
            }
        }
    }

    /// The one instance of a function that is not generic.
    #[inline]
    pub(crate) fn only_instance(&mut self, template: TemplateId, parameters: &Parameters) -> FunctionId {
        self.templates[template].only_instance.unwrap_or_else(|| self.make_only_instance(template, parameters))
    }

    fn make_only_instance(&mut self, template: TemplateId, written: &Parameters) -> FunctionId {
        let Template { name, span, scope: parent, modifiers, .. } = self.templates[template];
        let scope = self.new_scope(ScopeKind::Parameters, parent);
        let mut parameters = Vec::with_capacity(written.list.len());
        for &WrittenParameter { name, span, ty, .. } in &written.list {
            let ParameterType::Known(ty) = ty else { continue };
            let ty = self.passed_to(template, parameters.len(), ty);
            let local = self.parameter_local(Some(name), ty, span);
            let value = self.local_value(local, span);
            self.add_decl(scope, name, span, DeclKind::Variable(value));
            parameters.push(Parameter { ty, passed: Passed::AtRunTime(local) });
        }
        // Deciding how a parameter is passed may already have needed this function.
        if let Some(function) = self.templates[template].only_instance {
            return function;
        }
        let source = FunctionSource::Written(template);
        let function = self.new_function(name, span, source, modifiers, scope, parameters.into(), written.is_ct);
        self.templates[template].only_instance = Some(function);
        function
    }

    #[expect(clippy::too_many_arguments, reason = "they are the fields that differ between functions")]
    pub(crate) fn new_function(
        &mut self,
        name: Symbol,
        span: Span,
        source: FunctionSource,
        modifiers: Modifiers,
        scope: ScopeId,
        parameters: Rc<[Parameter]>,
        is_ct: bool,
    ) -> FunctionId {
        let (result, body) = (Query::Fresh, Query::Fresh);
        let function = self.functions.push(Function {
            name,
            span,
            source,
            modifiers,
            scope,
            parameters,
            is_ct,
            result,
            body,
            shortcut: None,
            refuses: false,
            is_reached: false,
            held: None,
        });
        let own = &mut self.scopes[scope];
        (own.function, own.in_ct) = (Some(function), is_ct);
        function
    }

    pub(crate) fn parameter_local(&mut self, name: Option<Symbol>, ty: Type, span: Span) -> LocalId {
        let ty = if ty.is_place() || ty.is_lazy() { ty } else { ty.mutable() };
        self.hir.locals.push(Local { name, ty, span })
    }

    /// Each parameter of `function` as an expression.
    pub(crate) fn parameter_values(&mut self, function: FunctionId) -> Vec<ExprId> {
        let Function { span, ref parameters, .. } = self.functions[function];
        let parameters = parameters.clone();
        let value = |parameter: &Parameter| match parameter.passed {
            Passed::AtRunTime(local) => {
                let variable = self.local_value(local, span);
                self.use_variable(variable, span)
            }
            Passed::Constant(value) => value,
        };
        parameters.iter().map(value).collect()
    }
}
