//! Which element a call means. `rows(i)` is the same element twice as long as `i` has not changed, and `rows.back` as
//! long as `rows` has not. Any other two are taken to be different.

use sparrow_hir::*;
use sparrow_syntax::Symbol;
use sparrow_syntax::ast::TextId;

use super::places::{Place, Step};
use super::walker::Walker;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    /// In a summary: one that each call picks anew.
    Any,
    New(u32),
    Number(u64),
    Text(TextId),
    /// With the version that it had.
    Variable(LocalId, u32),
    /// What was passed for the parameter at this position.
    Argument(u8),
    /// What the function of this name gives, after so many changes to the container.
    End(Symbol, u32),
}

impl Key {
    /// What a caller can make of it.
    pub fn for_caller(self) -> Self {
        match self {
            Self::Number(_) | Self::Text(_) | Self::Argument(_) | Self::End(_, 0) => self,
            _ => Self::Any,
        }
    }
}

impl Walker<'_, '_> {
    /// Notes that the variable that `place` is a part of may have changed.
    #[inline]
    pub fn note_change(&mut self, mut place: ExprId) {
        loop {
            place = match self.hir.expr(place).kind {
                ExprKind::Local(local) => return self.an.bindings[local.index()].version += 1,
                ExprKind::Field { base: inner, .. } | ExprKind::Retype(inner) => inner,
                ExprKind::Follow(inner) | ExprKind::Load(inner) => inner,
                _ => return,
            }
        }
    }

    /// The element of `run` that a summary's `key` means, in a call whose arguments are `nodes`.
    pub fn element_in_caller(&mut self, run: Place, key: Key, nodes: &[ExprId]) -> Place {
        let key = match (key, self.an.places.node(run).last) {
            (Key::Argument(index), _) => nodes.get(usize::from(index)).and_then(|&node| self.key_of(node)),
            (Key::End(name, _), Some((owner, Step::Contents))) => {
                Some(Key::End(name, self.changes.get(&owner).copied().unwrap_or(0)))
            }
            (Key::Number(_) | Key::Text(_), _) => Some(key),
            _ => None,
        };
        match key {
            Some(key) => self.an.places.step(run, Step::Element(key)),
            None => self.an.places.new_element(run),
        }
    }

    fn key_of(&mut self, mut node: ExprId) -> Option<Key> {
        loop {
            node = match self.hir.expr(node).kind {
                ExprKind::Scalar(bits) => return Some(Key::Number(bits)),
                ExprKind::Text(text) => {
                    return Some(Key::Text(*self.an.texts.entry(self.hir.ast.text(text)).or_insert(text)));
                }
                ExprKind::Local(local) => return Some(self.key_of_variable(local)),
                ExprKind::Load(inner) | ExprKind::Retype(inner) | ExprKind::Spill(inner) => inner,
                ExprKind::Follow(inner) => inner,
                // Such as the `String` that a literal converts to.
                ExprKind::Temporary(build) if let ExprKind::Call { arguments, .. } = self.hir.expr(build).kind => {
                    let &[destination, source] = self.hir.list(arguments) else { return None };
                    (self.hir.expr(destination).kind == ExprKind::Destination).then_some(source)?
                }
                _ => return None,
            };
        }
    }

    fn key_of_variable(&self, local: LocalId) -> Key {
        let binding = self.an.bindings[local.index()];
        let position = self.hir.functions[self.function].passed_parameters().take(8).position(|it| it.0 == local);
        match position.filter(|_| binding.version == binding.first_version) {
            Some(position) => Key::Argument(position as u8),
            None => Key::Variable(local, binding.version),
        }
    }
}
