//! What becomes of each argument that its callee would copy, for those who explain a program.

use sparrow_hir::*;

use super::survey::{Holder, Pass};
use super::{Mobility, Planner, Thrift, last_uses};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fate {
    /// It is a temporary, or the result of a call.
    MovedAsTemporary,
    /// It is given to `move`, or returned.
    MovedAsWritten,
    MovedAtLastUse,
    /// It is a parameter at its last use, so it is moved in the calls whose argument dies.
    MovedIfArgumentDies,
    /// Its copy is only read, and shares its storage.
    Lent,
    Copied(Obstacle),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    /// With the use, unless it is a destructor's.
    UsedAgain(Option<ExprId>),
    /// Another argument of the call refers to it.
    PassedTwice,
    ReferredTo,
    /// It is a global, an element, or behind a reference.
    NotOwned,
    /// A function that the program wrote would see a move.
    Watched,
    /// It shares another object's storage, and so has none to give.
    Borrows,
    /// The callee reads it again after copying it.
    NeededByCallee,
    /// The program asks a container for its capacity.
    ShowsRoom,
    NotAsked,
    /// Its function is too large to follow.
    Intricate,
}

impl Planner<'_> {
    pub(super) fn fates(&mut self, function: FunctionId) -> Vec<(ExprId, Fate)> {
        let survey = self.survey(function);
        let (passes, borrowers) = (self.movable_passes(&survey, !0), self.possible_borrowers(&survey));
        let Some(mut trace) = self.trace(function) else { return Vec::new() };
        let loans = self.loans(&mut trace, &borrowers);
        let obstacles = last_uses::obstacles(&trace, &loans, &passes);
        let fate = |pass: &Pass| {
            let (ty, is_temporary) = (self.hir().ty(pass.argument), pass.holder == Holder::Temporary);
            let (_, parameter) = self.hir().functions[pass.callee].passed_parameters().nth(pass.position)?;
            let mobility = Some(self.definitions.mobility(ty)).filter(|&it| it != Mobility::Quiet)?;
            let index = passes.iter().position(|it| (it.call, it.position) == (pass.call, pass.position));
            let fate = match index.map(|index| obstacles[index]) {
                _ if parameter.category() == Category::Temporary && is_temporary => Fate::MovedAsTemporary,
                _ if parameter.category() == Category::Temporary => Fate::MovedAsWritten,
                _ if !self.copies(pass.callee, pass.position) => return None,
                _ if loans.savings.calls.contains_key(&pass.call) => Fate::Lent,
                Some(Some(obstacle)) => Fate::Copied(obstacle),
                Some(None) if !self.can_move_into(pass) => Fate::Copied(Obstacle::NeededByCallee),
                Some(None) if is_temporary => Fate::MovedAsTemporary,
                Some(None) if matches!(pass.holder, Holder::Parameter(..)) => Fate::MovedIfArgumentDies,
                Some(None) => Fate::MovedAtLastUse,
                None => Fate::Copied(match mobility {
                    Mobility::Watched => Obstacle::Watched,
                    _ if pass.holder == Holder::Other => Obstacle::NotOwned,
                    Mobility::Movable if self.known.thrift == Thrift::Asked => Obstacle::NotAsked,
                    Mobility::Movable if self.known.shows_room => Obstacle::ShowsRoom,
                    _ => Obstacle::Watched,
                }),
            };
            Some((pass.argument, fate))
        };
        survey.passes.iter().filter_map(fate).collect()
    }

    fn can_move_into(&mut self, pass: &Pass) -> bool {
        let mut savings = Savings::default();
        self.add_moves(std::iter::once(*pass), &mut savings);
        !savings.calls.is_empty()
    }
}
