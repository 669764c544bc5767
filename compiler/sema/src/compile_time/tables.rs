//! Compile-time objects that run-time code looks into. Each becomes one global, which outlives every use.

use sparrow_syntax::{Span, Symbol, sym};

use super::Sameness;
use crate::Compilation;
use crate::compilation::with_stack;
use crate::model::*;

impl Compilation {
    /// Whether the object that the ct `expr` gives is worth a global. A few plain fields are better known as constants.
    pub(super) fn is_table(&mut self, expr: ExprId) -> bool {
        let Expr { ty, span, kind, .. } = *self.expr(expr);
        let ty = ty.base();
        if self.context.function.is_some_and(|it| self.functions[it].name == sym::CTOR_FROM_CT) {
            return false;
        }
        if self.is_bitwise(ty) {
            return self.holds_array(ty, span);
        }
        // A program's own datatype can tell when it is built and destroyed, so its temporaries stay temporaries.
        let is_temporary =
            matches!(kind, ExprKind::Temporary(_)) && !self.sources.is_library(self.datatypes[ty.datatype()].span);
        !is_temporary && !self.is_plain_data(ty, span)
    }

    fn holds_array(&mut self, ty: Type, span: Span) -> bool {
        match self.datatypes[ty.datatype()].representation {
            _ if self.scalar_of(ty).is_some() => false,
            Representation::Fields => self.field_indices(ty.datatype()).any(|index| {
                let field = self.field_type(ty.datatype(), index, span);
                with_stack(|| self.holds_array(field, span))
            }),
            _ => true,
        }
    }

    /// The value of the global for the object at `address`, as that object is now.
    pub(super) fn table(&mut self, address: u64, ty: Type, span: Span) -> Option<ExprId> {
        let is_bitwise = self.is_bitwise(ty);
        // Each use makes the build again, so that it needs the constructor whether or not the first use is reached.
        let build = match is_bitwise {
            true => self.blob(address, ty, 1, span).map(|blob| self.run_time_expr(ExprKind::Blob(blob), ty, span))?,
            false => {
                self.destructor(ty, span);
                self.build_by_ctor_from_ct(address, ty, span).filter(|&build| !self.is_error(build))?
            }
        };
        let object = self.constant(ExprKind::Object(address), ty.constant(), span);
        let key = (address, self.canonical_constant(object, Sameness::Contents)?.1);
        let global = self.interpreter.tables.get(&key).copied().unwrap_or_else(|| {
            let written = WrittenVariable { is_let: true, is_marked_ct: false, ty: None, value: None };
            let global = self.new_global(Symbol::new("table"), span, written);
            let table = &mut self.globals[global];
            table.shape = Query::Done(VariableShape { ty: ty.constant(), is_ct: false, value: None });
            (table.build, table.is_table, table.is_destroyed) = (Query::Done(build), true, !is_bitwise);
            self.interpreter.tables.insert(key, global);
            global
        });
        let table = self.run_time_expr(ExprKind::Global(global), ty.constant(), span);
        Some(self.load(table))
    }
}
