//! The generated `=` of a datatype that can own objects of its own type, so that one side may be a part of the other.

use rustc_hash::FxHashSet;
use sparrow_syntax::Span;

use crate::Compilation;
use crate::model::*;

impl Compilation {
    /// Copies the owning fields of `other` aside, assigns the other fields, and then assigns the copies. So all of
    /// `other` is read before any of it can be freed or changed. `None` if no field owns such objects.
    pub(super) fn assignment_of_recursive(&mut self, this: ExprId, other: ExprId, span: Span) -> Option<ExprId> {
        let datatype = self.ty(this).datatype();
        let (owning, plain): (Vec<u32>, Vec<u32>) =
            self.field_indices(datatype).partition(|&index| self.may_own_its_holder(datatype, index));
        if owning.is_empty() {
            return None;
        }
        let (mut statements, mut last) = (Vec::new(), Vec::new());
        for index in owning {
            let mut source = self.source_field(other, index);
            let Expr { ty, span, .. } = *self.expr(source);
            if self.has_own_copy(ty, span) {
                let local = self.hir.locals.push(Local { name: None, ty: ty.with_category(Category::Temporary), span });
                let build = self.build_from(ty, &[source], span);
                statements.push(self.declaration(local, build, span));
                source = self.local_value(local, span);
            }
            last.push(self.assign_field(this, index, source));
        }
        for index in plain {
            let source = self.source_field(other, index);
            statements.push(self.assign_field(this, index, source));
        }
        let statements = self.hir.add_list(&[statements, last].concat());
        Some(self.void(ExprKind::Block(statements), span))
    }

    /// Whether the field has something to destroy, and its type leads back to `holder`.
    fn may_own_its_holder(&mut self, holder: DatatypeId, index: u32) -> bool {
        let span = self.field(holder, index).span;
        let ty = self.field_type(holder, index, span);
        if !self.unevaluated(|this| this.needs_destructor(ty, span)) {
            return false;
        }
        let (mut seen, mut pending) = (FxHashSet::default(), vec![ty.datatype()]);
        while let Some(datatype) = pending.pop() {
            if datatype == holder {
                return true;
            }
            if !seen.insert(datatype) {
                continue;
            }
            let Datatype { span, ref instance_of, .. } = self.datatypes[datatype];
            let arguments = instance_of.iter().flat_map(|it| &it.1).filter_map(|&it| self.evaluated_type(it));
            pending.extend(arguments.map(Type::datatype));
            // The library's datatypes hold nothing of a program's but their arguments.
            if !self.sources.is_library(span) || self.sources.is_library(self.datatypes[holder].span) {
                pending.extend(
                    self.field_indices(datatype).map(|index| self.field_type(datatype, index, span).datatype()),
                );
            }
        }
        false
    }

    /// False if a copy is refused, or would share what a written destructor releases.
    fn has_own_copy(&mut self, ty: Type, span: Span) -> bool {
        let (Some(copier), Some(destructor)) = (self.copy_constructor(ty, span), self.destructor(ty, span)) else {
            return false;
        };
        let is_written = |this: &Self, it: FunctionId| matches!(this.functions[it].source, FunctionSource::Written(_));
        self.body(copier);
        !self.functions[copier].refuses && (is_written(self, copier) || !is_written(self, destructor))
    }
}
