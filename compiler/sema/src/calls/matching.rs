//! Whether one candidate is viable for some arguments, and with what rank.

use smallvec::{SmallVec, smallvec};
use sparrow_hir::*;
use sparrow_syntax::{NodeId, Span, sym};

use super::instances::{Binding, BoundArgument, binding_scope, instance_for, only_instance};
use super::{Attempt, Choice, Rules};
use crate::compile_time::Sameness;
use crate::conversions::Rank;
use crate::errors::Limit;
use crate::expressions::Expanded;
use crate::{Checker, compile_time, conversions, datatypes, errors, expressions, functions};

#[derive(Clone)]
pub struct Match {
    pub choice: Choice,
    pub rank: Rank,
    /// The type written for each parameter; `None` for a dependent one.
    pub declared: SmallVec<[Option<Type>; 4]>,
    pub has_pack: bool,
}

/// Why a candidate is not viable. Arguments are counted from 0.
#[derive(Clone, Copy, Debug)]
pub enum Rejection {
    /// Its declaration has an error.
    Broken,
    /// It is a catch-all refusal, or one of the overloads that such a refusal stops, and another file's function fits.
    GivesWay,
    Count {
        least: usize,
        most: Option<usize>,
    },
    Conversion {
        argument: usize,
        to: Type,
    },
    NotConstant {
        argument: usize,
    },
    Concept {
        argument: usize,
        concept: ConceptId,
    },
    Dependent {
        ty: NodeId,
        scope: ScopeId,
    },
    Clause {
        clause: NodeId,
        scope: ScopeId,
    },
}

pub type Verdict = Result<Match, Rejection>;

pub fn match_call(cx: &mut Checker, template: TemplateId, arguments: &[ExprId], rules: Rules, span: Span) -> Verdict {
    let parameters = functions::parameters_of(cx, template).ok_or(Rejection::Broken)?;
    let is_for_itself = rules.attempt == Attempt::ForLibrary && cx.is_library_scope(cx.templates[template].scope);
    let rules = if is_for_itself { Rules { attempt: Attempt::First, ..rules } } else { rules };
    let has_pack = parameters.list.last().is_some_and(|last| last.is_pack);
    let most = (!has_pack).then_some(parameters.list.len());
    if arguments.len() < parameters.required || most.is_some_and(|most| arguments.len() > most) {
        return Err(Rejection::Count { least: parameters.required, most });
    }
    if parameters.is_generic {
        return match_generic(cx, template, &parameters, arguments, rules, span);
    }
    // Most candidates of a large overload set fail here, and need no instance.
    if let (Some(&first), Some(ParameterType::Known(to))) = (arguments.first(), parameters.list.first().map(|p| p.ty))
        && cx.ty(first).datatype() != to.datatype()
        && matches!(cx.templates[template].name, sym::CTOR | sym::DTOR)
    {
        return Err(Rejection::Conversion { argument: 0, to });
    }
    let function = only_instance(cx, template, &parameters);
    functions::learn_whether_result_is_ct(cx, function);
    match_parameters(cx, function, arguments, rules)
}

pub fn match_generated(cx: &mut Checker, function: FunctionId, arguments: &[ExprId], rules: Rules) -> Verdict {
    let count = cx.functions[function].parameters.len();
    if count != arguments.len() {
        return Err(Rejection::Count { least: count, most: Some(count) });
    }
    match_parameters(cx, function, arguments, rules)
}

fn match_parameters(cx: &mut Checker, function: FunctionId, arguments: &[ExprId], rules: Rules) -> Verdict {
    let Function { is_ct, modifiers, ref parameters, .. } = cx.functions[function];
    let parameters = parameters.clone();
    let at_ct = runs_at_ct(cx, is_ct, modifiers.has(Flag::AutoCt), arguments, rules)?;
    let mut rank = Rank::Direct;
    for (index, (&argument, parameter)) in arguments.iter().zip(parameters.iter()).enumerate() {
        rank = rank.max(rank_argument(cx, index, argument, parameter.ty, rules, at_ct)?);
    }
    let declared = parameters.iter().map(|parameter| Some(parameter.ty)).collect();
    Ok(Match { choice: Choice::Function { function, at_ct }, rank, declared, has_pack: false })
}

fn runs_at_ct(cx: &Checker, is_ct: bool, is_auto: bool, arguments: &[ExprId], rules: Rules) -> Result<bool, Rejection> {
    match arguments.iter().position(|&argument| !cx.expr(argument).is_constant) {
        _ if cx.in_ct => Ok(true),
        Some(argument) if is_ct => Err(Rejection::NotConstant { argument }),
        Some(_) => Ok(false),
        None => Ok(is_ct || is_auto || rules.is_member),
    }
}

fn rank_argument(
    cx: &mut Checker,
    index: usize,
    argument: ExprId,
    to: Type,
    rules: Rules,
    at_ct: bool,
) -> Result<Rank, Rejection> {
    let target = if to.is_lazy() && !to.is_void() { functions::passed_as(cx, to.eager()) } else { to.eager() };
    conversions::rank_of(cx, argument, target, rules, at_ct).ok_or(Rejection::Conversion { argument: index, to })
}

fn match_generic(
    cx: &mut Checker,
    template: TemplateId,
    parameters: &Parameters,
    arguments: &[ExprId],
    rules: Rules,
    span: Span,
) -> Verdict {
    let modifiers = cx.templates[template].modifiers;
    let mut binding = Binding::new(template, parameters.is_ct, span);
    let mut declared = SmallVec::new();
    let mut rank = Rank::Direct;
    for (position, &written) in parameters.list.iter().enumerate() {
        let remaining = arguments.len().saturating_sub(position);
        let types = written_types(cx, &mut binding, written, remaining)?;
        if written.is_pack
            && (types.len() != remaining || !errors::within_limit(cx, Limit::PackLength, remaining, span))
        {
            return Err(Rejection::Count { least: position + types.len(), most: Some(position + types.len()) });
        }
        for (index, ty) in (position..).zip(types) {
            let argument = match (arguments.get(index), written.default) {
                (Some(&argument), _) => argument,
                (None, Some(default)) => functions::default_argument(cx, template, default),
                (None, None) => {
                    return Err(Rejection::Count { least: index + 1, most: Some(parameters.list.len()) });
                }
            };
            let (bound, own_rank) = bind_argument(cx, &mut binding, written, ty, index, argument, rules)?;
            rank = rank.max(own_rank.filter(|_| index < arguments.len()).unwrap_or(Rank::Direct));
            declared.push(match written.ty {
                ParameterType::Dependent(_) => None,
                _ if bound.constant.is_some() => Some(ty.plain().marked_ct(!cx.is_ct_only(ty))),
                _ => Some(functions::passed_as(cx, ty)),
            });
            binding.bound.push(bound);
        }
        binding.finish_parameter(written);
    }

    let is_function = cx.is_function(template);
    let has_concept = binding.bound.iter().any(|bound| bound.is_deduced);
    let at_ct = runs_at_ct(cx, binding.is_ct, modifiers.has(Flag::AutoCt) && !has_concept, arguments, rules)?;
    for (index, bound) in binding.bound.iter().enumerate().filter(|(_, bound)| bound.constant.is_none()) {
        let is_subject = index == 0 && matches!(cx.templates[template].name, sym::CTOR | sym::DTOR);
        let rules = Rules { allows_custom: rules.allows_custom && !is_subject, ..rules };
        let own_rank = rank_argument(cx, index, bound.argument, bound.ty, rules, at_ct)?;
        if index < arguments.len() {
            rank = rank.max(bound.rank(own_rank));
        }
    }
    let choice = match instance_for(cx, &mut binding)? {
        Instance::Function(function) if is_function => Choice::Function { function, at_ct },
        Instance::Function(_) => return Err(Rejection::Broken),
        Instance::Datatype(datatype) => Choice::Datatype(datatype),
        Instance::Package(package) => Choice::Package(package),
    };
    Ok(Match { choice, rank, declared, has_pack: parameters.list.last().is_some_and(|last| last.is_pack) })
}

/// The type written for a parameter, or for each of the `remaining` arguments that a pack takes.
fn written_types(
    cx: &mut Checker,
    binding: &mut Binding,
    written: WrittenParameter,
    remaining: usize,
) -> Result<SmallVec<[Type; 2]>, Rejection> {
    let node = match written.ty {
        ParameterType::Known(ty) => return Ok(smallvec![ty]),
        ParameterType::Dependent(node) | ParameterType::Pattern(node) => node,
    };
    let scope = binding_scope(cx, binding);
    let types = cx.within(scope, |cx| {
        cx.probe(|cx| {
            let types: SmallVec<[Type; 2]> = match written.is_pack.then(|| expressions::expand(cx, node)) {
                Some(Expanded::Pack(types)) => types.into_iter().map(|ty| expressions::as_type(cx, ty)).collect(),
                Some(Expanded::Single(ty)) => smallvec![expressions::as_type(cx, ty); remaining],
                None => smallvec![expressions::type_expression(cx, node)],
            };
            cx.failed |= types.iter().any(|ty| ty.is_error() || ty.is_void() && !ty.is_lazy());
            types
        })
    });
    types.ok_or(Rejection::Dependent { ty: node, scope })
}

/// Deduces a parameter's type from its argument. For a constant, also evaluates and ranks the argument.
fn bind_argument(
    cx: &mut Checker,
    binding: &mut Binding,
    written: WrittenParameter,
    ty: Type,
    index: usize,
    argument: ExprId,
    rules: Rules,
) -> Result<(BoundArgument, Option<Rank>), Rejection> {
    let Template { modifiers, .. } = cx.templates[binding.template];
    let Expr { ty: given, is_constant, span, .. } = *cx.expr(argument);
    if given.is_error() {
        return Err(Rejection::Broken);
    }
    let takes_constants =
        !cx.is_function(binding.template) || modifiers.has(Flag::CtGeneric) || modifiers.has(Flag::Macro);
    let is_deferred = match written.ty {
        ParameterType::Dependent(_) => binding.is_ct,
        _ => binding.is_written_ct,
    };
    let is_constant_parameter = takes_constants && !ty.is_lazy() || cx.is_ct_type(ty) && !is_deferred;
    let mut bound = BoundArgument { ty, argument, is_deduced: ty.concept().is_some(), constant: None };
    if let Some(concept) = ty.concept() {
        let takes_void = ty.is_lazy() && ty.base() == cx.known.any_type;
        if !(takes_void && given.is_void() || datatypes::satisfies(cx, given.datatype(), concept)) {
            return Err(Rejection::Concept { argument: index, concept });
        }
        binding.is_ct |= cx.is_ct_only(given) && !is_constant_parameter;
        let is_operand = matches!(written.name, sym::SOLE_OPERAND | sym::LEFT_OPERAND | sym::RIGHT_OPERAND);
        let forwards = is_operand || written.is_pack && modifiers.has(Flag::Forwards);
        bound.ty = match () {
            () if forwards && is_constant && !cx.in_ct => given.base(),
            () if forwards && given.is_reference() => given.plain(),
            () if forwards => given,
            () if ty.is_place() || ty.is_reference() || ty.is_lazy() => ty.with_base(given),
            () => ty.constant().with_base(given),
        };
    }
    if !is_constant_parameter {
        bound.ty = functions::passed_to(cx, binding.template, index, bound.ty);
        return Ok((bound, None));
    }

    bound.ty = bound.ty.base();
    let rank = rank_argument(cx, index, argument, bound.ty, rules, true)?;
    if !is_constant {
        return Err(Rejection::NotConstant { argument: index });
    }
    cx.depend_on_values();
    let value = match given.base() == bound.ty {
        true => argument,
        false => cx.in_ct_if(true, |cx| conversions::convert(cx, argument, bound.ty.constant())),
    };
    let sameness = if cx.is_function(binding.template) { Sameness::Contents } else { Sameness::Equality };
    let (mut value, mut key) = compile_time::canonical_constant(cx, value, sameness).ok_or(Rejection::Broken)?;
    if bound.ty == cx.known.ty {
        let given = expressions::as_type(cx, value);
        let ty = expressions::type_argument(cx, binding.template, given);
        (value, key) = (cx.hir.type_constant(ty, span), ty.bits());
        // For a datatype or a package, a type that is merely written `ct` counts too.
        binding.is_ct |= if cx.is_function(binding.template) { cx.is_ct_only(ty) } else { cx.is_ct_type(ty) };
    }
    bound.constant = Some((value, key));
    Ok((bound, Some(bound.rank(rank))))
}
