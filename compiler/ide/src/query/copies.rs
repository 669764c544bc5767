//! Whether each operand is copied or moved, and why.

use sparrow_hir::*;
use sparrow_sema::Checker;
use sparrow_sema::ask::{self, Fate, Obstacle};
use sparrow_syntax::Span;

#[derive(Clone, Debug)]
pub struct Transfer {
    pub operand: Span,
    /// `moved`, `shared` or `copied`.
    pub how: &'static str,
    pub reason: String,
    /// The later use that is the reason.
    pub next_use: Option<Span>,
}

/// Those of the operands within `span`, which was checked in `scope`, in the order written.
pub(super) fn transfers(cx: &mut Checker, scope: ScopeId, span: Span) -> Vec<Transfer> {
    let Some(function) = cx.scope_chain(scope).find_map(|scope| cx.scopes[scope].function) else { return Vec::new() };
    let fates = ask::fates_in(cx, function).into_iter().filter(|&(operand, _)| span.contains(cx.expr(operand).span));
    let mut transfers: Vec<Transfer> = fates.map(|(operand, fate)| transfer(cx, operand, fate)).collect();
    transfers.sort_by_key(|it| (it.operand.end, !it.operand.start));
    // What `move` is given, and what it gives, are one operand to a reader.
    transfers.dedup_by_key(|it| it.operand);
    transfers
}

fn transfer(hir: &Program, operand: ExprId, fate: Fate) -> Transfer {
    let Expr { ty, span, .. } = *hir.expr(operand);
    let (how, reason) = match fate {
        Fate::MovedAsTemporary => ("moved", "it is a temporary".to_owned()),
        Fate::MovedAsWritten => ("moved", "it is returned, or given to `move`".to_owned()),
        Fate::MovedAtLastUse => ("moved", "this is its last use".to_owned()),
        Fate::MovedIfArgumentDies => ("moved", "this is its last use, if the caller's argument dies too".to_owned()),
        Fate::Lent => ("shared", "the copy is only read, and the original stays as it is".to_owned()),
        Fate::Copied(obstacle) => ("copied", why_copied(obstacle, &hir.describe(ty.plain()))),
    };
    let next_use = match fate {
        Fate::Copied(Obstacle::UsedAgain(user)) => user.map(|user| hir.expr(user).span),
        _ => None,
    };
    Transfer { operand: span, how, reason, next_use }
}

fn why_copied(obstacle: Obstacle, ty: &str) -> String {
    match obstacle {
        Obstacle::UsedAgain(Some(_)) => "it is used again",
        Obstacle::UsedAgain(None) => "another object's destructor may read it",
        Obstacle::PassedTwice => "another argument refers to it",
        Obstacle::ReferredTo => "something may still refer to it",
        Obstacle::NotOwned => "it is not a variable of this function",
        Obstacle::Watched => {
            return format!("a written copy or destructor would see a {ty} move; `[moves]` allows that");
        }
        Obstacle::Borrows => "it shares the storage of what it was copied from",
        Obstacle::NeededByCallee => "the function still needs it after making its copy",
        Obstacle::ShowsRoom => "the program asks for a capacity, which a move would change",
        Obstacle::NotAsked => "moves are turned off",
        Obstacle::Intricate => "this function is too large to follow",
    }
    .to_owned()
}
