//! Variables of modules and packages.

use sparrow_syntax::{Span, Symbol};

use crate::Compilation;
use crate::driver::Job;
use crate::model::*;

impl Compilation {
    pub(crate) fn new_global(&mut self, name: Symbol, span: Span, written: WrittenVariable) -> GlobalId {
        self.globals.push(Global {
            name,
            span,
            scope: self.context.scope,
            written,
            shape: Query::Fresh,
            build: Query::Fresh,
            is_destroyed: true,
            address: Query::Fresh,
            is_queued: false,
            is_table: false,
        })
    }

    /// The global's name as an expression.
    pub(crate) fn global_value(&mut self, global: GlobalId, used: Span) -> ExprId {
        self.adopt_around(self.globals[global].scope);
        let Some(shape) = self.global_shape(global, used).filter(|shape| !shape.ty.is_error()) else {
            return self.error_expr(used);
        };
        if shape.is_ct {
            return match self.global_address(global, used) {
                Some(address) => self.constant(ExprKind::Object(address), shape.ty, used),
                None => self.error_expr(used),
            };
        }
        if !std::mem::replace(&mut self.globals[global].is_queued, true) {
            self.queue(Job::Global(global));
        }
        self.run_time_expr(ExprKind::Global(global), shape.ty, used)
    }

    pub(crate) fn global_shape(&mut self, global: GlobalId, used: Span) -> Option<VariableShape> {
        let Global { name, span, scope, written, shape, .. } = self.globals[global];
        match shape {
            Query::Done(shape) => return Some(shape),
            Query::Running => {
                self.report_cycle("the type of", name, span, used);
                return None;
            }
            Query::Fresh => self.globals[global].shape = Query::Running,
        }
        let shape = self.within(scope, |this| {
            let shape = this.variable_shape(written, span);
            shape.value.into_iter().for_each(|value| this.excuse_untaken_faults(value));
            shape
        });
        self.globals[global].shape = Query::Done(shape);
        Some(shape)
    }

    /// What builds the global at the destination.
    pub(crate) fn global_build(&mut self, global: GlobalId) -> Option<ExprId> {
        let Global { name, span, scope, written, build, .. } = self.globals[global];
        match build {
            Query::Done(build) => return Some(build),
            Query::Running => {
                self.report_cycle("the value of", name, span, span);
                return None;
            }
            Query::Fresh => {}
        }
        let shape = self.global_shape(global, span)?;
        self.globals[global].build = Query::Running;
        let build = self.within(scope, |this| {
            let build = this.variable_build(written, shape, span);
            this.finish_code(build);
            if !shape.is_ct {
                this.destructor(shape.ty, span);
            }
            build
        });
        self.globals[global].build = Query::Done(build);
        Some(build)
    }

    /// Where compile-time code finds the global, which is constructed on first use.
    pub(crate) fn global_address(&mut self, global: GlobalId, used: Span) -> Option<u64> {
        let Global { name, span, scope, address, .. } = self.globals[global];
        match address {
            Query::Done(address) => return address,
            Query::Running => {
                self.report_cycle("the value of", name, span, used);
                return None;
            }
            Query::Fresh => self.globals[global].address = Query::Running,
        }
        let address = self.within(scope, |this| {
            let (shape, build) = (this.global_shape(global, span)?, this.global_build(global)?);
            let address = this.allocate(shape.ty, span)?;
            // Its constructor may refer to it, as it may at run time.
            this.globals[global].address = Query::Done(Some(address));
            this.build_at(address, shape.ty, build).then_some(address)
        });
        self.globals[global].address = Query::Done(address);
        address
    }
}
