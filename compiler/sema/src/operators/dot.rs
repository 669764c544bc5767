//! The dot operator, which makes a datatype a stand-in for what it gives.

use sparrow_syntax::sym;

use crate::Compilation;
use crate::calls::{Attempt, Callees, Choice, Request, Rules, Site};
use crate::compilation::with_stack;
use crate::model::*;
use crate::report::{Searched, Tried};

type Search<'a, T> = &'a mut dyn FnMut(&mut Compilation, ExprId, &mut Vec<DatatypeId>) -> Option<T>;

/// A generic wrapper could otherwise unwrap to a new datatype for ever.
pub(super) const MAX_WRAPPERS: usize = 64;

impl Compilation {
    /// Runs `search` on the result of each dot operator of `wrapper`, in the order declared, until one succeeds.
    /// Member access looks only beside the datatype. Without an `attempt`, both are made.
    pub(crate) fn through_dot_operators<T>(
        &mut self,
        wrapper: ExprId,
        is_member: bool,
        attempt: Option<Attempt>,
        site: Site,
        visited: &mut Vec<DatatypeId>,
        search: Search<'_, T>,
    ) -> Option<T> {
        let choices = match attempt {
            Some(attempt) => self.dot_operators(wrapper, is_member, attempt, site),
            None => self.attempts(|this, attempt| this.dot_operators(wrapper, is_member, attempt, site)),
        }?;
        visited.push(self.ty(wrapper).datatype());
        choices.into_iter().find_map(|choice| {
            let first_use = self.work.uses.len();
            let target = self.apply(choice, &[wrapper], site);
            let is_new = !visited.contains(&self.ty(target).datatype())
                && visited.len() < MAX_WRAPPERS
                && !self.is_error(target);
            let found = is_new.then(|| with_stack(|| search(self, target, visited))).flatten();
            if found.is_none() && !self.is_error(target) {
                self.work.uses.truncate(first_use);
            }
            found
        })
    }

    /// From the first place that has any for `wrapper`, the best one for each datatype that they give.
    fn dot_operators(&mut self, wrapper: ExprId, is_member: bool, attempt: Attempt, site: Site) -> Option<Vec<Choice>> {
        let Datatype { body, home, .. } = self.datatypes[self.ty(wrapper).datatype()];
        let places = if is_member { &[Some(home)][..] } else { &[Some(body), Some(home), None] };
        places.iter().find_map(|&place| {
            let decls = match place {
                Some(scope) => self.lookup_inside(scope, sym::DOT),
                None => self.lookup(sym::DOT),
            };
            if decls == Decls::None {
                return None;
            }
            let (span, rules) = (site.focus, Rules { is_member, allows_custom: false, ..Rules::new(attempt) });
            let callees = Callees::Named(self.without_aliases(decls, span));
            let request =
                Request { name: sym::DOT, callees, arguments: &[wrapper], rules, searched: Searched::Internally, span };
            let mut groups: Vec<(DatatypeId, Vec<Tried>)> = Vec::new();
            for tried in self.try_candidates(request) {
                let Some(function) = tried.verdict.as_ref().ok().and_then(|viable| viable.choice.function()) else {
                    continue;
                };
                // Its own body, or its result type, may be what is asking.
                if self.functions[function].result == Query::Running {
                    continue;
                }
                let result = self.result_type(function, span).datatype();
                match groups.iter_mut().find(|group| group.0 == result) {
                    Some(group) => group.1.push(tried),
                    None => groups.push((result, vec![tried])),
                }
            }
            let choices: Vec<Choice> =
                groups.iter().filter_map(|group| self.best_of(&group.1, span).0.choice()).collect();
            (!choices.is_empty()).then_some(choices)
        })
    }
}
