//! The code that starts and ends a program, and its globals.

use sparrow_hir::*;
use sparrow_ir::{self as ir, Operand, Operation, Passing, Returning, Scalar, Signature};
use sparrow_syntax::Span;

use crate::linker::GlobalKey;
use crate::startup::Startup;
use crate::{Frame, Lowerer};

const PROCEDURE: Signature = Signature { parameters: Vec::new(), result: Returning::Nothing };

impl Lowerer<'_> {
    /// C's `main`, or for a program with no `sprMain`, the function that runs when it is loaded.
    pub(crate) fn entry(
        mut self,
        startups: &[ir::FunctionId],
        main: Option<ir::FunctionId>,
        span: Span,
    ) -> Option<ir::FunctionId> {
        let passed = [(GlobalKey::ArgumentCount, Scalar::I32), (GlobalKey::ArgumentVector, Scalar::Pointer)];
        for ((key, scalar), index) in passed.into_iter().zip(0..) {
            if let (Some(global), Some(_)) = (self.linker().find_global(key), main) {
                self.store(scalar, Operand::Global(global), Operand::Parameter(index), span);
            }
        }
        for &function in startups.iter().chain(&main) {
            self.emit(Operation::Call { function, arguments: [].into(), destination: None }, span);
        }
        self.builder.ret(main.map(|_| Operand::Constant(Scalar::I32, 0)), span);
        if main.is_none() {
            return self.finish_anonymous("load", PROCEDURE, span);
        }
        let signature = Signature {
            parameters: passed.map(|(_, scalar)| Passing::Scalar(scalar)).into(),
            result: Returning::Scalar(Scalar::I32),
        };
        let main = self.finish("main", signature, span, true)?;
        Some(self.linker().add_anonymous(ir::Function { linkage: ir::Linkage::Exported, ..main }))
    }

    pub(crate) fn test_choice(mut self, selector: FunctionId, calls: &[ExprId], span: Span) -> Option<ir::FunctionId> {
        let function = self.linker().function(selector);
        let left = self.emit(Operation::Call { function, arguments: [].into(), destination: None }, span);
        for (&call, index) in calls.iter().zip(0..) {
            let (op, right) = (ir::Comparison::Equal, Operand::Constant(Scalar::I32, index));
            let is_selected = self.emit(Operation::Compare { op, ty: Scalar::I32, left, right }, span);
            let (run, next) = (self.builder.label(), self.builder.label());
            self.builder.branch(is_selected, run, next, span);
            self.builder.place(run);
            self.lone_statement(call);
            self.builder.jump(next, span);
            self.builder.place(next);
        }
        self.builder.ret(None, span);
        // No call stack should show it.
        let choice = ir::Function { in_library: true, ..self.finish("run test", PROCEDURE, span, true)? };
        Some(self.linker().add_anonymous(choice))
    }

    /// A function that does `items`, if there is anything to do.
    pub(crate) fn startup(mut self, items: &[Startup], span: Span) -> Option<Option<ir::FunctionId>> {
        items.iter().try_for_each(|&item| self.startup_item(item))?;
        if self.instructions == 0 {
            return (!self.failed).then_some(None);
        }
        self.builder.ret(None, span);
        self.finish_anonymous("construct globals", PROCEDURE, span).map(Some)
    }

    fn startup_item(&mut self, item: Startup) -> Option<()> {
        match item {
            Startup::Global(global) => {
                let span = self.hir().globals[global].span;
                let (shape, build) = self.source.global(global)?;
                if shape.is_ct {
                    return Some(());
                }
                let object = Operand::Global(self.linker().global(GlobalKey::Variable(global)));
                if !self.only_zeroes(build) {
                    self.enter_frame(Frame::default(), build);
                    self.scoped(span, |this| this.build(object, build));
                }
                if let Some(destructor) =
                    self.destructor(shape.ty, span).filter(|_| self.hir().globals[global].is_destroyed)
                {
                    self.at_exit(span, |exit| exit.destroy(object, destructor, span))?;
                }
            }
            Startup::Call { call, at_exit: false, .. } => self.lone_statement(call),
            Startup::Call { call, .. } => self.at_exit(self.hir().expr(call).span, |exit| exit.lone_statement(call))?,
        }
        Some(())
    }

    /// Globals start as zero bytes, and a large one should not be touched just to stay so.
    fn only_zeroes(&mut self, build: ExprId) -> bool {
        match self.hir().expr(build).kind {
            ExprKind::Zero(_) => true,
            ExprKind::Call { function, .. } => self.shortcut(function) == Some(Shortcut::Zero),
            _ => false,
        }
    }

    fn lone_statement(&mut self, statement: ExprId) {
        self.enter_frame(Frame::default(), statement);
        self.statement(statement);
    }

    /// Registers what `lower` emits with C's `atexit`, so that it also runs after `exit`, in reverse order.
    fn at_exit(&mut self, span: Span, lower: impl FnOnce(&mut Lowerer<'_>)) -> Option<()> {
        let mut handler = Lowerer::new(self.source, self.target, span);
        lower(&mut handler);
        handler.builder.ret(None, span);
        let handler = handler.finish_anonymous("destroy global", PROCEDURE, span)?;
        let signature =
            Signature { parameters: vec![Passing::Scalar(Scalar::Pointer)], result: Returning::Scalar(Scalar::I32) };
        let at_exit = Lowerer::new(self.source, self.target, span).finish("atexit", signature, span, false)?;
        let function = self.linker().add_anonymous(ir::Function { linkage: ir::Linkage::Imported, ..at_exit });
        self.emit(
            Operation::Call { function, arguments: [Operand::Function(handler)].into(), destination: None },
            span,
        );
        Some(())
    }

    pub(crate) fn global(&mut self, key: GlobalKey) -> ir::Global {
        let word = |name: &str, imported| ir::Global {
            name: name.to_owned(),
            layout: Scalar::Pointer.layout(),
            imported,
            variable: None,
        };
        let global = match key {
            GlobalKey::Variable(global) => global,
            GlobalKey::Symbol(name) => return word(name.as_str(), true),
            GlobalKey::ArgumentCount => return word("argc", false),
            GlobalKey::ArgumentVector => return word("argv", false),
        };
        let Global { name, span, .. } = self.hir().globals[global];
        let ty = self.source.global(global).map_or(Type::ERROR, |(shape, _)| shape.ty.plain());
        let variable = (self.target.options.debug_info).then(|| ir::Variable {
            name,
            ty: self.debug_type(ty, span),
            span,
            scope: span,
            parameter: None,
        });
        ir::Global { name: name.to_string(), layout: self.layout(ty, span), imported: false, variable }
    }
}
