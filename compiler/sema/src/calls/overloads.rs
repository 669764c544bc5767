//! Overload resolution: the best of the viable candidates.

use smallvec::SmallVec;
use sparrow_syntax::{Span, Symbol, sym};

use super::{Attempt, Callees, Choice, Match, Only, Outcome, Rank, Rejection, Request, Rules};
use crate::Compilation;
use crate::declarations::Flag;
use crate::model::*;
use crate::report::{Searched, Tried};
use crate::scopes::Reach;

/// Everything that a resolution depends on, unless it reads the values of constants.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Key {
    name: Symbol,
    callees: Callees,
    rules: Rules,
    in_ct: bool,
    /// A datatype's private constructors are candidates in its own file.
    module: ModuleId,
    arguments: SmallVec<[u64; 3]>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Candidate {
    Template(TemplateId),
    Generated(FunctionId),
    Concept(ConceptId),
    /// A type that is built without a constructor.
    Type(Type),
}

impl Compilation {
    #[inline]
    pub(crate) fn resolve(&mut self, request: Request<'_>) -> Outcome {
        let Request { name, callees, rules, .. } = request;
        let mut arguments = SmallVec::new();
        for &argument in request.arguments {
            let Expr { ty, is_constant, is_int_literal, kind, .. } = *self.expr(argument);
            // These two convert in ways that other values of their types do not.
            let is_special = is_int_literal
                || matches!(kind, ExprKind::Placeholder { is_result } if is_result || !ty.is_place() && ty != self.known.int);
            arguments.push(ty.bits() | u64::from(is_constant) << 62 | u64::from(is_special) << 63);
        }
        let (in_ct, module) = (self.context.in_ct, self.scopes[self.context.scope].module);
        let key = Key { name, callees, rules, in_ct, module, arguments };
        let is_traced = self.context.trace.is_some() && request.searched != Searched::Internally;
        match self.calls.resolutions.get(&key) {
            Some(&outcome) if !is_traced => outcome,
            _ => self.resolve_afresh(request, key, is_traced),
        }
    }

    fn resolve_afresh(&mut self, request: Request<'_>, key: Key, is_traced: bool) -> Outcome {
        let before = self.provisional;
        let had_read_values = std::mem::take(&mut self.context.read_values);
        let trace = self.context.trace.take();
        let mut tried = self.try_candidates(request);
        let (mut outcome, mut finalists) = self.best_of(&tried, request.span);
        while !is_lifetime_name(request.name) && self.reconsider(request, &mut tried, &finalists) {
            (outcome, finalists) = self.best_of(&tried, request.span);
        }
        self.context.trace = trace;
        let is_broken = tried.iter().any(|tried| matches!(tried.verdict, Err(Rejection::Broken)));
        if !self.context.read_values && self.provisional == before && !is_broken {
            self.calls.resolutions.insert(key, outcome);
        }
        self.context.read_values |= had_read_values;
        if is_traced && let Some(trace) = &mut self.context.trace {
            trace.add(request, tried, finalists, outcome);
        }
        outcome
    }

    /// A function's result can show that it is ct, or that it only refuses. Asking every candidate would make cycles,
    /// so only the finalists are asked. Gives whether that has changed any verdict.
    fn reconsider(&mut self, request: Request<'_>, tried: &mut [Tried], finalists: &[usize]) -> bool {
        let is_viable = |tried: &Tried| tried.verdict.is_ok();
        for &index in finalists {
            let (
                Candidate::Template(template),
                Ok(Match { choice: choice @ Choice::Function { function, at_ct }, .. }),
            ) = (tried[index].candidate, tried[index].verdict.clone())
            else {
                continue;
            };
            if self.functions[function].result == Query::Fresh {
                self.result_type(function, request.span);
            }
            if self.functions[function].is_ct && !at_ct && self.templates[template].only_instance == Some(function) {
                tried[index].verdict = self.match_template(template, request.arguments, request.rules, request.span);
                return true;
            }
            let Some(file) = self.catch_all_refusal(choice) else { continue };
            let is_rival =
                |tried: &Tried| tried.verdict.as_ref().is_ok_and(|it| self.may_replace_refusal(it.choice, file));
            if tried.iter().any(is_rival) {
                for other in tried.iter_mut().filter(|other| is_viable(other) && !is_rival(other)) {
                    other.verdict = Err(Rejection::GivesWay);
                }
                return true;
            }
        }
        false
    }

    /// Each candidate of `request`, with its verdict.
    pub(crate) fn try_candidates(&mut self, request: Request<'_>) -> Vec<Tried> {
        let Request { name, arguments, rules, .. } = request;
        let mut tried = Vec::new();
        match request.callees {
            Callees::Type(ty) => self.try_type(ty, request, &mut tried),
            Callees::Named(decls) => {
                let entries = self.entries(decls);
                for &(decl, route) in &entries {
                    // A concept takes any argument, so it would win over a nearer datatype's generated constructors.
                    let is_nearer_datatype = |&(other, own): &(DeclId, Route)| {
                        own < route && matches!(self.decls[other].kind, DeclKind::Datatype(_))
                    };
                    if !matches!(self.decls[decl].kind, DeclKind::Concept(_)) || !entries.iter().any(is_nearer_datatype)
                    {
                        self.try_declaration(decl, request, &mut tried);
                    }
                }
            }
        }
        if rules.with_generated
            && rules.only == Only::Any
            && let [subject, rest @ ..] = arguments
        {
            let datatype = self.ty(*subject).datatype();
            for function in self.generated_candidates(datatype, name, rest, rules.attempt) {
                let verdict = self.match_generated(function, arguments, rules);
                tried.push(Tried { candidate: Candidate::Generated(function), verdict, builds: None });
            }
            self.try_private_replacements(datatype, request, &mut tried);
        }
        tried
    }

    /// A written function takes the place of a generated one for every caller, even where its name is private.
    fn try_private_replacements(&mut self, datatype: DatatypeId, request: Request<'_>, tried: &mut Vec<Tried>) {
        let Datatype { home, modifiers, .. } = self.datatypes[datatype];
        let mut viable = tried.iter().filter(|tried| tried.verdict.is_ok()).map(|tried| tried.candidate).peekable();
        let stands_in_for_nothing =
            modifiers.has(Flag::NoDefault) && is_lifetime_name(request.name) && request.arguments.len() == 1;
        if self.scopes[home].module == self.scopes[self.context.scope].module
            || viable.peek().is_none() && !stands_in_for_nothing
            || viable.any(|candidate| !matches!(candidate, Candidate::Generated(_)))
        {
            return;
        }
        let [own, seen] = [Reach::SameFile, Reach::Inside].map(|reach| self.lookup_in(home, request.name, reach));
        if own != seen {
            let seen = self.entries(seen);
            for (decl, _) in self.entries(own).into_iter().filter(|own| seen.iter().all(|seen| seen.0 != own.0)) {
                self.try_declaration(decl, request, tried);
            }
        }
    }

    fn try_declaration(&mut self, decl: DeclId, request: Request<'_>, tried: &mut Vec<Tried>) {
        let Request { arguments, rules, span, .. } = request;
        let kind = self.decls[decl].kind;
        match kind {
            DeclKind::Function(template) if !self.takes_part(template, rules.only) => {}
            DeclKind::Function(template) => {
                let verdict = self.match_template(template, arguments, rules, span);
                tried.push(Tried { candidate: Candidate::Template(template), verdict, builds: None });
            }
            _ if rules.only != Only::Any => {}
            // Only a function builds or destroys. Trying a type of such a name would look for its constructors again.
            _ if is_lifetime_name(request.name) => {}
            DeclKind::GenericDatatype(template) | DeclKind::GenericPackage(template) => {
                let verdict = self.match_template(template, arguments, rules, span);
                tried.push(Tried { candidate: Candidate::Template(template), verdict, builds: None });
            }
            DeclKind::OwnInstance(datatype) => {
                self.try_type(Type::of(datatype), request, tried);
                let Datatype { name, home, .. } = self.datatypes[datatype];
                let generics = self.lookup_from(home, name);
                for (decl, _) in self.entries(generics) {
                    self.try_declaration(decl, request, tried);
                }
            }
            kind => {
                if let Some(ty) = self.named_type(kind, span) {
                    self.try_type(ty, request, tried);
                }
            }
        }
    }

    /// The type that a declaration stands for, if it is a datatype, a concept, or a constant that is a type.
    pub(crate) fn named_type(&mut self, kind: DeclKind, span: Span) -> Option<Type> {
        let value = match kind {
            DeclKind::Datatype(datatype) | DeclKind::OwnInstance(datatype) => return Some(Type::of(datatype)),
            DeclKind::Concept(concept) => return Some(Type::of_concept(concept)),
            DeclKind::Constant(value) => value,
            DeclKind::Using(using) => match self.using_meaning(using, span) {
                Meaning::Value(value) => value,
                Meaning::Decls(_) => return None,
            },
            _ => return None,
        };
        (self.ty(value) == self.known.ty && self.expr(value).is_constant).then(|| self.as_type(value))
    }

    fn takes_part(&mut self, template: TemplateId, only: Only) -> bool {
        let modifiers = self.templates[template].modifiers;
        match only {
            // These take their arguments unchecked, and are not called through overload resolution.
            _ if modifiers.intrinsic.is_some_and(|intrinsic| intrinsic.special().is_some()) => false,
            Only::Any | Only::Written => true,
            Only::Converting => modifiers.has(Flag::Convert),
            Only::Overriding => modifiers.has(Flag::Override),
            Only::Reflective => self.is_reflective(template),
        }
    }

    fn try_type(&mut self, ty: Type, request: Request<'_>, tried: &mut Vec<Tried>) {
        let Request { arguments, rules, span, .. } = request;
        let mut accept = |candidate, verdict| tried.push(Tried { candidate, verdict, builds: None });
        let only = |choice, rank| Ok(Match { choice, rank, declared: SmallVec::new(), has_pack: false });
        if let Some(concept) = ty.concept() {
            return match self.concepts[concept].definition {
                ConceptDefinition::InstanceOf(template) => {
                    accept(Candidate::Template(template), self.match_template(template, arguments, rules, span));
                }
                _ if arguments.len() == 1 => {
                    accept(Candidate::Concept(concept), only(Choice::Concept(concept), Rank::Custom))
                }
                _ => accept(Candidate::Concept(concept), Err(Rejection::Count { least: 1, most: Some(1) })),
            };
        }
        let built =
            Choice::Construct { ty: if ty.is_reference() { ty.plain().modeless() } else { ty.base() }, function: None };
        if ty.is_error() || ty.is_void() {
            return accept(Candidate::Type(ty), Err(Rejection::Broken));
        }
        if ty.is_reference() {
            let verdict = match *arguments {
                [] => only(built, Rank::Direct),
                [target] => match self.rank(target, ty.plain().modeless(), rules, self.context.in_ct) {
                    Some(rank) => only(built, rank),
                    None => Err(Rejection::Conversion { argument: 0, to: ty }),
                },
                _ => Err(Rejection::Count { least: 0, most: Some(1) }),
            };
            return accept(Candidate::Type(ty), verdict);
        }
        if arguments.is_empty() && self.has_no_ctor(ty.datatype()) {
            return accept(Candidate::Type(ty), only(built, Rank::Direct));
        }

        let ty = ty.base();
        let mut with_subject: SmallVec<[ExprId; 4]> = SmallVec::from_slice(arguments);
        with_subject.insert(0, self.destination(ty, span));
        let callees = self.associated(ty.datatype(), sym::CTOR, span);
        let rules = Rules { with_generated: true, is_member: false, ..rules };
        for mut ctor in
            self.try_candidates(Request { name: sym::CTOR, callees, arguments: &with_subject, rules, ..request })
        {
            if let Ok(viable) = &mut ctor.verdict {
                viable.choice = Choice::Construct { ty, function: viable.choice.function() };
            }
            tried.push(Tried { builds: Some(ty), ..ctor });
        }
    }

    pub(crate) fn has_no_ctor(&mut self, datatype: DatatypeId) -> bool {
        let modifiers = self.datatypes[datatype].modifiers;
        modifiers.has(Flag::NoDefault)
            && !modifiers.has(Flag::InitCtor)
            && !self.in_scope(self.datatypes[datatype].home, |this| this.has_written_ctor(datatype))
    }

    /// The declarations of `name` beside `datatype`.
    #[inline]
    pub(crate) fn associated(&mut self, datatype: DatatypeId, name: Symbol, span: Span) -> Callees {
        let decls = self.lookup_inside(self.datatypes[datatype].home, name);
        Callees::Named(self.without_aliases(decls, span))
    }

    /// The outcome, and the indices of the candidates that were left for the last step.
    pub(crate) fn best_of(&mut self, tried: &[Tried], span: Span) -> (Outcome, Vec<usize>) {
        let is_generated = |tried: &Tried| matches!(tried.candidate, Candidate::Generated(_));
        let viable = tried.iter().enumerate().filter_map(|(index, tried)| {
            tried.verdict.as_ref().ok().map(|viable| (index, (is_generated(tried), viable.rank), viable))
        });
        let Some(best) = viable.clone().map(|(_, standing, _)| standing).min() else {
            return (Outcome::NoneViable, Vec::new());
        };
        let finalists: Vec<_> =
            viable.filter(|entry| entry.1 == best).map(|(index, _, viable)| (index, viable)).collect();
        let winner = finalists.iter().find(|&&(index, a)| {
            finalists.iter().all(|&(other, b)| {
                index == other
                    || a.choice == b.choice
                    || self.beats((a, tried[index].builds), (b, tried[other].builds), span)
            })
        });
        let outcome = winner.map_or(Outcome::Ambiguous, |(_, winner)| Outcome::Chosen(winner.choice));
        (outcome, finalists.into_iter().map(|(index, _)| index).collect())
    }

    /// Whether `a` is more specialised than `b`. Each comes with the type that it builds, if it is a constructor.
    fn beats(&mut self, a: (&Match, Option<Type>), b: (&Match, Option<Type>), span: Span) -> bool {
        // Against a function, a constructor's first parameter does not count.
        let skipped = |own: Option<Type>, other: Option<Type>| usize::from(own.is_some() && other.is_none());
        let (ours, theirs) = (&a.0.declared[skipped(a.1, b.1)..], &b.0.declared[skipped(b.1, a.1)..]);
        let prefers_fixed = !a.0.has_pack && b.0.has_pack;
        if ours.len() != theirs.len() {
            return prefers_fixed;
        }
        let mut is_narrower = false;
        for (&own, &other) in ours.iter().zip(theirs) {
            let (Some(own), Some(other)) = (own, other) else { continue };
            if own == other {
                continue;
            }
            if self.type_converts(other, own, span) {
                return false;
            }
            is_narrower |= self.type_converts(own, other, span);
        }
        is_narrower || prefers_fixed
    }

    /// A request for the functions called `name` beside the first argument's datatype.
    pub(crate) fn request_beside<'a>(&mut self, name: Symbol, arguments: &'a [ExprId], span: Span) -> Request<'a> {
        let datatype = self.ty(arguments[0]).datatype();
        let callees = self.associated(datatype, name, span);
        let rules = Rules { with_generated: true, ..Rules::new(Attempt::First) };
        Request { name, callees, arguments, rules, searched: Searched::Beside(datatype), span }
    }
}
