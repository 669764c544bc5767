//! Finding the function for an operator: overrides, the six stages, and the right operand's side.

use rustc_hash::FxHashSet;
use sparrow_ir::Scalar;
use sparrow_syntax::{FileId, Span, Symbol, sym};

use super::Form;
use crate::Compilation;
use crate::calls::{Attempt, Callees, Choice, Only, Request, Rules};
use crate::declarations::Flag;
use crate::model::*;
use crate::report::Searched;
use crate::scopes::Reach;

/// One search for an operator, whose operands may be those of a fallback.
#[derive(Clone, Copy)]
pub(super) struct Selection<'a> {
    pub name: Symbol,
    pub form: Form,
    pub operands: &'a [ExprId],
    pub attempt: Attempt,
    pub only: Only,
    /// The file of a catch-all refusal that is being passed over. Only another file's function may take its place.
    pub past_refusal: Option<FileId>,
    pub span: Span,
}

impl Compilation {
    /// The prefixed name, if the form has one, and then the plain name.
    #[inline]
    pub(super) fn searched_names(&mut self, name: Symbol, form: Form) -> impl Iterator<Item = Symbol> + Clone + use<> {
        let prefixed = match form {
            Form::Prefix => Some(self.operator_names(name).prefix),
            Form::Postfix => Some(self.operator_names(name).postfix),
            Form::Infix | Form::Ternary => None,
        };
        prefixed.into_iter().chain([name])
    }

    /// Overrides, then the right operand if it has priority, then the six stages.
    pub(super) fn select(&mut self, selection: Selection<'_>) -> Option<Choice> {
        if self.visible(selection.name, selection.form, selection.span).has_override
            && let Some(choice) = self.select_override(selection)
        {
            return Some(choice);
        }
        if self.right_operand_has_priority(selection)
            && let Some(choice) = self.select_beside(selection, 1)
        {
            return Some(choice);
        }
        self.select_beside(selection, 0).or_else(|| self.select_around(selection))
    }

    /// [`Self::select`], then the right operand's side.
    pub(super) fn select_on_either_side(&mut self, selection: Selection<'_>) -> Option<Choice> {
        self.select(selection).or_else(|| self.select_beside_right(selection))
    }

    pub(super) fn select_beside_right(&mut self, selection: Selection<'_>) -> Option<Choice> {
        let &[left, right] = selection.operands else { return None };
        (self.ty(left).datatype() != self.ty(right).datatype()).then(|| self.select_beside(selection, 1)).flatten()
    }

    fn right_operand_has_priority(&mut self, selection: Selection<'_>) -> bool {
        let Selection { name, operands: &[left, right], span, .. } = selection else { return false };
        let (left, right) = (self.ty(left).datatype(), self.ty(right).datatype());
        left != right
            && self.operand_traits(right, span).priority > self.operand_traits(left, span).priority
            && name != sym::ASSIGN
            && self.operator_names(name).assigned.is_none()
    }

    fn select_override(&mut self, selection: Selection<'_>) -> Option<Choice> {
        let current = self.context.function.map(|function| &self.functions[function]);
        let own_name = current.filter(|function| function.modifiers.has(Flag::Override)).map(|function| function.name);
        if selection.only != Only::Any {
            return None;
        }
        self.searched_names(selection.name, selection.form).find_map(|name| {
            if own_name == Some(name) {
                return None;
            }
            let mut next = Some(self.context.scope);
            while let Some(scope) = next {
                let decls = self.lookup_in(scope, name, Reach::SameFile);
                let decls = self.without_aliases(decls, selection.span);
                if self.any_decl(decls, |kind| self.is_override(kind))
                    && let Some(choice) = self.try_stage(
                        Selection { only: Only::Overriding, ..selection },
                        name,
                        decls,
                        Searched::Overrides,
                    )
                {
                    return Some(choice);
                }
                next = self.scopes[scope].parent;
            }
            None
        })
    }

    /// Stages 1 to 4, for the datatype of the operand at `index`.
    #[inline]
    pub(super) fn select_beside(&mut self, selection: Selection<'_>, index: usize) -> Option<Choice> {
        let datatype = self.ty(selection.operands[index]).datatype();
        let Datatype { body, home, .. } = self.datatypes[datatype];
        let names = self.searched_names(selection.name, selection.form);
        for (scope, searched) in [(body, Searched::Body(datatype)), (home, Searched::Beside(datatype))] {
            for name in names.clone() {
                let decls = self.lookup_inside(scope, name);
                let decls = self.without_aliases(decls, selection.span);
                if let Some(choice) = self.try_stage(selection, name, decls, searched) {
                    return Some(choice);
                }
            }
        }
        None
    }

    /// Stages 5 and 6.
    fn select_around(&mut self, selection: Selection<'_>) -> Option<Choice> {
        self.searched_names(selection.name, selection.form).find_map(|name| {
            let decls = self.lookup_operator_name(name, selection.span);
            self.try_stage(selection, name, decls, Searched::Around)
        })
    }

    pub(crate) fn lookup_operator_name(&mut self, name: Symbol, span: Span) -> Decls {
        let mut decls = self.lookup(name);
        if decls != Decls::None && !self.any_decl(decls, |kind| !self.is_override(kind)) {
            decls = self.lookup_past_overrides(name);
        }
        // No convenience name is made of symbols, and most programs need none of them.
        if !self.any_decl(decls, |kind| !matches!(kind, DeclKind::ModuleName(_))) && self.may_be_convenient(name) {
            decls = self.lookup_convenience(name);
        }
        self.without_aliases(decls, span)
    }

    /// Overrides have had their turn, so a scope that has nothing else hides nothing.
    fn lookup_past_overrides(&mut self, name: Symbol) -> Decls {
        let scopes: Vec<ScopeId> = self.scope_chain(self.context.scope).collect();
        let found = scopes.into_iter().find_map(|scope| {
            let decls = self.lookup_in(scope, name, Reach::SameFile);
            self.any_decl(decls, |kind| !self.is_override(kind)).then_some(decls)
        });
        found.unwrap_or_else(|| self.lookup(name))
    }

    fn is_override(&self, kind: DeclKind) -> bool {
        matches!(kind, DeclKind::Function(template) if self.templates[template].modifiers.has(Flag::Override))
    }

    pub(super) fn may_be_convenient(&self, name: Symbol) -> bool {
        name.as_str().bytes().all(|byte| byte.is_ascii_alphanumeric())
    }

    #[inline]
    fn try_stage(
        &mut self,
        selection: Selection<'_>,
        name: Symbol,
        decls: Decls,
        searched: Searched,
    ) -> Option<Choice> {
        let Selection { operands, attempt, only, span, .. } = selection;
        let first = self.ty(operands[0]).datatype();
        let with_generated =
            only == Only::Any && searched == Searched::Beside(first) && self.has_generated(first, name);
        if decls == Decls::None && !with_generated && self.context.trace.is_none() {
            return None;
        }
        let rules = Rules { with_generated, only, ..Rules::new(attempt) };
        let request = Request { name, callees: Callees::Named(decls), arguments: operands, rules, searched, span };
        let choice = self.resolve(request).choice()?;
        selection.past_refusal.is_none_or(|file| self.may_replace_refusal(choice, file)).then_some(choice)
    }

    /// `this <=> other`, if the datatype of both has one beside it that gives an integer.
    pub(crate) fn own_ordering(&mut self, this: ExprId, other: ExprId, span: Span) -> Option<ExprId> {
        let operands = [this, other];
        let mut request = self.request_beside(sym::COMPARE, &operands, span);
        request.rules.allows_custom = false;
        let choice = self.resolve(request).choice()?;
        let result = self.result_type(choice.function()?, span);
        let is_integer = self
            .scalar_of(result)
            .is_some_and(|scalar| !scalar.is_float() && !matches!(scalar, Scalar::Bool | Scalar::Pointer));
        (is_integer && result.base() != self.known.char).then(|| {
            let order = self.apply(choice, &operands, span.into());
            self.load(order)
        })
    }

    /// `this != other`, if the datatype of both has a reflective one beside it, which does not itself need the
    /// function that is being checked.
    pub(crate) fn own_inequality(&mut self, this: ExprId, other: ExprId, span: Span) -> Option<ExprId> {
        let operands = [this, other];
        let mut request = self.request_beside(sym::NOT_EQUAL, &operands, span);
        request.rules = Rules { allows_custom: false, only: Only::Reflective, ..request.rules };
        let choice = self.resolve(request).choice()?;
        let (asking, mut seen, mut is_circular) = (self.context.function?, FxHashSet::default(), false);
        self.search_code(None, choice.function(), |expr, kind| {
            is_circular |= matches!(kind, ExprKind::Call { function, .. } if function == asking);
            seen.insert(expr)
        });
        (!is_circular && self.result_type(choice.function()?, span) == self.known.bool)
            .then(|| self.apply(choice, &operands, span.into()))
    }
}
