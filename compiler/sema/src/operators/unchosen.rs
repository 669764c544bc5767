//! Operators that are declared where selection never arrives.

use smallvec::SmallVec;
use sparrow_hir::*;
use sparrow_syntax::{Span, Symbol, is_operator_char, sym};

use super::Form;
use super::dot::transparent_operand;
use super::fixity::is_reflective;
use super::resolve::Search;
use super::stages::{select, select_beside, try_stage};
use crate::calls::{Attempt, Searched};
use crate::{Checker, calls};

/// Why a function is passed over.
#[derive(Clone, Copy)]
pub enum Loss {
    /// The compiler handles its operator itself.
    Direct,
    /// An earlier stage has this one.
    To(FunctionId),
    /// Only the scope that declares its object's type is searched. This is that type's declaration.
    Away(Span),
    /// It takes a reference, where a generated function takes the object.
    ByReference,
    /// Its parameters do not take just a mutable object, or another's do so better.
    Unfit,
}

/// Why the function `decl` is not what an operator call on `operands` selects, although it takes them.
pub fn loss_of_operator(cx: &mut Checker, decl: DeclId, operands: &[Type]) -> Option<Loss> {
    let Decl { name: declared, span, kind: DeclKind::Function(template), .. } = cx.decls[decl] else { return None };
    let (name, forms): (_, &[Form]) = match (declared.as_str(), operands.len()) {
        (text, 1) if let Some(name) = text.strip_prefix("pre_") => (name, &[Form::Prefix]),
        (text, 1) if let Some(name) = text.strip_prefix("post_") => (name, &[Form::Postfix]),
        (name, 1) => (name, &[Form::Prefix, Form::Postfix]),
        (name, 2) => (name, &[Form::Infix]),
        _ => return None,
    };
    // A word can also be called as `f(a, b)`.
    let name = Some(name).filter(|name| name.starts_with(is_operator_char)).map(Symbol::new)?;
    if forms == [Form::Infix] && matches!(name, sym::SAME | sym::NOT_SAME | sym::REBIND) {
        return Some(Loss::Direct);
    }
    let has_two_types = operands.iter().any(|ty| ty.base() != operands[0].base());
    if cx.templates[template].modifiers.has(Flag::Override) || has_two_types && is_reflective(cx, template) {
        return None;
    }
    let operands: SmallVec<[ExprId; 2]> = operands.iter().map(|&ty| cx.hir.placeholder(ty, span)).collect();
    let mut winner_in = |form| {
        let search = Search::new(name, form, &operands, span.into(), Attempt::First);
        let own = try_stage(cx, search, declared, Decls::One(decl), Searched::Around)?.function()?;
        let choice = select(cx, search).filter(|_| transparent_operand(cx, search).is_none())?;
        let winner = choice.function().filter(|&it| it != own && calls::catch_all_refusal(cx, choice).is_none())?;
        // A function that is found around one call may be out of another's sight, and neighbours overload on purpose.
        let is_neighbour = matches!(cx.functions[winner].source,
            FunctionSource::Written(other) if cx.templates[other].scope == cx.templates[template].scope);
        (!is_neighbour && select_beside(cx, search, 0) == Some(choice)).then_some(winner)
    };
    let winners: Option<Vec<FunctionId>> = forms.iter().map(|&form| winner_in(form)).collect();
    Some(Loss::To(winners?[0]))
}
