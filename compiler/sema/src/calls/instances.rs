//! Making instances of generics. Equal arguments give the same instance.

use std::rc::Rc;

use smallvec::SmallVec;
use sparrow_hir::*;
use sparrow_syntax::{Node, Span, Symbol};

use super::matching::Rejection;
use crate::conversions::Rank;
use crate::errors::Limit;
use crate::{Checker, datatypes, declarations, errors, expressions, functions, scopes};

/// The parameters of a generic, as far as a call's arguments have been matched with them.
pub struct Binding {
    pub template: TemplateId,
    pub span: Span,
    pub is_written_ct: bool,
    pub is_ct: bool,
    pub bound: SmallVec<[BoundArgument; 4]>,
    /// Each written parameter that is complete, with the end of its part of `bound`.
    finished: SmallVec<[(WrittenParameter, usize); 4]>,
    /// Made only when something must be checked in it.
    scope: Option<ScopeId>,
    declared: usize,
    parameters: SmallVec<[Parameter; 4]>,
}

#[derive(Clone, Copy)]
pub struct BoundArgument {
    pub ty: Type,
    pub argument: ExprId,
    pub is_deduced: bool,
    /// Its value, and a number that only equal values share.
    pub constant: Option<(ExprId, u64)>,
}

impl BoundArgument {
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

/// A scope for the parameters of something that the present code has asked for.
pub fn instance_scope(cx: &mut Checker, name: Symbol, parent: ScopeId, span: Span) -> ScopeId {
    let asker = cx.current_instantiation();
    let depth = asker.map_or(0, |asker| cx.instantiations[asker].depth) + 1;
    if errors::within_limit(cx, Limit::InstantiationDepth, depth as usize, span) {
        errors::within_limit(cx, Limit::Instances, cx.instantiations.len(), span);
    }
    let instantiation = cx.hir.instantiations.push(Instantiation { instance: None, name, span, parent: asker, depth });
    let scope = cx.hir.new_scope(ScopeKind::Parameters, parent);
    let new = &mut cx.hir.scopes[scope];
    (new.instantiation, new.function, new.in_ct) = (Some(instantiation), None, false);
    scope
}

/// A scope that holds the parameters matched so far.
pub fn binding_scope(cx: &mut Checker, binding: &mut Binding) -> ScopeId {
    let Template { name, scope: parent, .. } = cx.templates[binding.template];
    let scope = *binding.scope.get_or_insert_with(|| instance_scope(cx, name, parent, binding.span));
    cx.hir.scopes[scope].in_ct = binding.is_ct;
    for &(written, end) in &binding.finished[binding.declared..] {
        let WrittenParameter { name, span, .. } = written;
        let mut elements = Vec::new();
        for bound in &binding.bound[binding.parameters.len()..end] {
            let (passed, kind) = match bound.constant {
                Some((value, _)) => (Passed::Constant(value), DeclKind::Constant(value)),
                None => {
                    let local = cx.hir.parameter_local(Some(name), bound.ty, span);
                    (Passed::AtRunTime(local), DeclKind::Variable(cx.hir.local_value(local, span)))
                }
            };
            binding.parameters.push(Parameter { ty: bound.ty, passed });
            match written.is_pack {
                true => elements.push(scopes::new_decl(cx, scope, name, span, kind)),
                false => _ = scopes::add_decl(cx, scope, name, span, kind),
            }
        }
        if written.is_pack {
            let pack = cx.hir.packs.push(elements);
            scopes::add_decl(cx, scope, name, span, DeclKind::Pack(pack));
        }
    }
    binding.declared = binding.finished.len();
    scope
}

/// The instance for a complete binding, if the generic's clause holds for it.
pub fn instance_for(cx: &mut Checker, binding: &mut Binding) -> Result<Instance, Rejection> {
    let template = binding.template;
    let key: SmallVec<[(Type, u64); 4]> =
        binding.bound.iter().map(|bound| (bound.ty, bound.constant.map_or(0, |c| c.1))).collect();
    if let Some(&instance) = cx.templates[template].generic.as_ref().and_then(|it| it.by_arguments.get(&key[..])) {
        return Ok(instance);
    }
    let key = InstanceKey::from(&key[..]);
    if let (_, Some(clause)) = cx.template_header(template) {
        let verdict = cx.query(
            |it| &mut it.calls.clauses,
            (template, key.clone()),
            |cx| {
                let scope = binding_scope(cx, binding);
                if datatypes::clause_holds(cx, clause, scope) { Ok(()) } else { Err(scope) }
            },
        );
        // A clause that asks about this very call finds it not viable.
        let verdict = verdict.unwrap_or_else(|| Err(binding_scope(cx, binding)));
        verdict.map_err(|scope| Rejection::Clause { clause, scope })?;
    }
    let scope = binding_scope(cx, binding);
    if cx.is_halted() {
        return Err(Rejection::Broken);
    }
    let instance = new_instance(cx, binding, scope);
    if let Some(instantiation) = cx.scopes[scope].instantiation {
        cx.hir.instantiations[instantiation].instance = Some(instance);
    }
    cx.hir.templates[template].generic.get_or_insert_default().by_arguments.insert(key, instance);
    Ok(instance)
}

fn new_instance(cx: &mut Checker, binding: &mut Binding, scope: ScopeId) -> Instance {
    let template = binding.template;
    let Template { name, span, node, scope: home, modifiers, .. } = cx.templates[template];
    let is_ct = binding.is_ct || modifiers.has(Flag::Ct);
    match cx.ast.node(node) {
        Node::Datatype { .. } => {
            let modifiers = if is_ct { modifiers.with(Flag::Ct) } else { modifiers };
            let datatype = cx.within(scope, |cx| datatypes::written_datatype(cx, name, span, node, scope, modifiers));
            let constants = binding.bound.iter().filter_map(|bound| Some(bound.constant?.0)).collect();
            cx.hir.datatypes[datatype].home = home;
            cx.hir.datatypes[datatype].instance_of = Some((template, constants));
            scopes::add_decl(cx, scope, name, span, DeclKind::OwnInstance(datatype));
            Instance::Datatype(datatype)
        }
        Node::Package { body, .. } => {
            cx.hir.scopes[scope].in_ct = false;
            let package = declarations::package_scope(cx, scope, body, is_ct);
            cx.hir.templates[template].generic.get_or_insert_default().packages.push(package);
            Instance::Package(scopes::new_decl(cx, home, name, span, DeclKind::Package(package)))
        }
        _ => {
            let (source, parameters) = (FunctionSource::Written(template), binding.parameters[..].into());
            Instance::Function(new_function(cx.hir, name, span, source, modifiers, scope, parameters, is_ct))
        }
    }
}

/// The one instance of a function that is not generic.
#[inline]
pub fn only_instance(cx: &mut Checker, template: TemplateId, parameters: &Parameters) -> FunctionId {
    cx.templates[template].only_instance.unwrap_or_else(|| make_only_instance(cx, template, parameters))
}

fn make_only_instance(cx: &mut Checker, template: TemplateId, written: &Parameters) -> FunctionId {
    let Template { name, span, scope: parent, modifiers, .. } = cx.templates[template];
    let scope = cx.hir.new_scope(ScopeKind::Parameters, parent);
    let mut parameters = Vec::with_capacity(written.list.len());
    for &WrittenParameter { name, span, ty, .. } in &written.list {
        let ParameterType::Known(ty) = ty else { continue };
        let ty = functions::passed_to(cx, template, parameters.len(), ty);
        let local = cx.hir.parameter_local(Some(name), ty, span);
        let value = cx.hir.local_value(local, span);
        scopes::add_decl(cx, scope, name, span, DeclKind::Variable(value));
        parameters.push(Parameter { ty, passed: Passed::AtRunTime(local) });
    }
    // Deciding how a parameter is passed may already have needed this function.
    if let Some(function) = cx.templates[template].only_instance {
        return function;
    }
    let source = FunctionSource::Written(template);
    let function = new_function(cx.hir, name, span, source, modifiers, scope, parameters.into(), written.is_ct);
    cx.hir.templates[template].only_instance = Some(function);
    function
}

#[expect(clippy::too_many_arguments, reason = "they are the fields that differ between functions")]
pub fn new_function(
    hir: &mut Program,
    name: Symbol,
    span: Span,
    source: FunctionSource,
    modifiers: Modifiers,
    scope: ScopeId,
    parameters: Rc<[Parameter]>,
    is_ct: bool,
) -> FunctionId {
    let function = hir.functions.push(Function {
        name,
        span,
        source,
        modifiers,
        scope,
        parameters,
        is_ct,
        shortcut: None,
        refuses: false,
        is_reached: false,
    });
    let own = &mut hir.scopes[scope];
    (own.function, own.in_ct) = (Some(function), is_ct);
    function
}

/// Each parameter of `function` as an expression.
pub fn parameter_values(cx: &mut Checker, function: FunctionId) -> Vec<ExprId> {
    let Function { span, ref parameters, .. } = cx.functions[function];
    let parameters = parameters.clone();
    let value = |parameter: &Parameter| match parameter.passed {
        Passed::AtRunTime(local) => {
            let variable = cx.hir.local_value(local, span);
            expressions::use_variable(cx, variable, span)
        }
        Passed::Constant(value) => value,
    };
    parameters.iter().map(value).collect()
}
