//! The functions that a call through a pointer may lead to.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sparrow_hir::*;

use super::Planner;
use super::effects::Effects;

/// More than this, and a call is not worth following.
const MOST_TARGETS: usize = 16;

/// The functions whose address is taken, by the datatypes of their parameters.
#[derive(Default)]
pub struct Addressed(FxHashMap<Vec<DatatypeId>, Vec<FunctionId>>);

impl Addressed {
    /// Empty if a pointer could also come from another language, or from a cast.
    fn find(hir: &Program) -> Self {
        let is_foreign =
            |it: &Function| it.is_reached && it.modifiers.native.is_some() && !hir.is_library_scope(it.scope);
        let mut addressed = Self::default();
        if !hir.backend_code.is_empty() || hir.functions.values().iter().any(is_foreign) {
            return addressed;
        }
        let is_code =
            |ty: Type| hir.scalar_of(ty.base()) == Some(sparrow_ir::Scalar::Pointer) && ty.base() != hir.known.null;
        for &Expr { kind, ty, .. } in hir.exprs.values() {
            match kind {
                ExprKind::FunctionAddress(function) if hir.functions[function].is_reached => {
                    let parameters = hir.functions[function].passed_parameters().map(|(_, ty)| ty.datatype());
                    let alike = addressed.0.entry(parameters.collect()).or_default();
                    alike.extend((alike.len() <= MOST_TARGETS && !alike.contains(&function)).then_some(function));
                }
                ExprKind::Retype(inner)
                    if ty.base() != hir.ty(inner).base() && (is_code(ty) || is_code(hir.ty(inner))) =>
                {
                    return Self::default();
                }
                _ => {}
            }
        }
        addressed
    }
}

impl Planner<'_> {
    /// In terms of the `arguments` after the pointer.
    pub(super) fn effects_through_pointer(&mut self, arguments: &[ExprId]) -> Rc<Effects> {
        let hir = self.definitions.program();
        let parameters: Vec<DatatypeId> = arguments.iter().map(|&argument| hir.ty(argument).datatype()).collect();
        let addressed = self.known.addressed.get_or_insert_with(|| Addressed::find(hir));
        let Some(targets) = addressed.0.get(&parameters).filter(|targets| targets.len() <= MOST_TARGETS) else {
            return Rc::new(Effects::any(arguments.len()));
        };
        let mut all = Effects::default();
        for target in targets.clone() {
            all.include(Effects::clone(&self.effects(target)));
        }
        Rc::new(all)
    }
}
