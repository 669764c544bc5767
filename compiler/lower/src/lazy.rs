//! Lazy parameters. Where the callee is not inlined, it gets a closure on the caller's stack: the address of a
//! function that evaluates the argument, followed by what that needs of the caller's frame.

use sparrow_hir::*;
use sparrow_ir::{Layout, Operand, Operation, Passing, Returning, Scalar, Signature};
use sparrow_syntax::Span;

use crate::reserved::Room;
use crate::{Binding, Frame, Lowerer, NOTHING};

/// The room for the function's address, and for each capture.
const WORD: u32 = 8;

/// What an argument needs of the frame that it is written in.
struct Captures {
    /// Each is bound to an operand.
    locals: Vec<(LocalId, Binding)>,
    rooms: Vec<(ExprId, Room)>,
}

impl Lowerer<'_> {
    pub(crate) fn force(&mut self, local: LocalId, ty: Type, destination: Option<Operand>, span: Span) -> Operand {
        match self.binding(local, span) {
            Some(Binding::Deferred { argument, frame }) => {
                let callee = std::mem::replace(&mut self.frame, frame);
                let value = self.evaluate_argument(argument, destination, span);
                self.frame = callee;
                value
            }
            Some(Binding::Operand(closure, ..)) => {
                let code = self.load(Scalar::Pointer, closure, span);
                let signature = Box::new(self.thunk_signature(ty, span));
                self.emit(Operation::CallIndirect { signature, arguments: [code, closure].into(), destination }, span)
            }
            _ => self.fail(),
        }
    }

    fn evaluate_argument(&mut self, argument: ExprId, destination: Option<Operand>, span: Span) -> Operand {
        self.scoped(span, |this| match destination {
            Some(destination) => {
                this.build(destination, argument);
                NOTHING
            }
            None => this.value(argument),
        })
    }

    fn thunk_signature(&mut self, result: Type, span: Span) -> Signature {
        Signature { parameters: vec![Passing::Scalar(Scalar::Pointer)], result: self.returning(result, span) }
    }

    /// A closure that evaluates `argument`, which is written in `frame` and gives a `ty`.
    pub(crate) fn closure(&mut self, argument: ExprId, frame: usize, ty: Type) -> Operand {
        let span = self.hir().expr(argument).span;
        let Captures { locals, rooms } = self.captures(argument, frame);
        let (signature, blamed) = (self.thunk_signature(ty, span), self.frames[frame].blamed);

        let mut thunk = Lowerer::new(self.source, self.target, span);
        thunk.enter_frame(Frame { blamed, ..Frame::default() }, argument);
        thunk.frame().savings = self.frames[frame].savings.clone();
        let mut fields = Vec::new();
        let mut capture = |thunk: &mut Lowerer<'_>, scalar: Scalar, value: Operand| {
            fields.push((scalar, value));
            let field = thunk.offset(Operand::Parameter(0), WORD * fields.len() as u32, span);
            thunk.load(scalar, field, span)
        };
        for (local, binding) in locals {
            let binding = match binding {
                Binding::Operand(value, scalar, region) => {
                    Binding::Operand(capture(&mut thunk, scalar, value), scalar, region)
                }
                Binding::Contents(value, scalar) => Binding::Contents(capture(&mut thunk, scalar, value), scalar),
                Binding::Deferred { .. } => binding,
            };
            thunk.frame().locals.insert(local, binding);
        }
        for (temporary, Room { object, occupancy }) in rooms {
            let object = capture(&mut thunk, Scalar::Pointer, object);
            let occupancy =
                occupancy.map(|(destructor, flag)| (destructor, capture(&mut thunk, Scalar::Pointer, flag)));
            thunk.frame().reserved.rooms.insert(temporary, Room { object, occupancy });
        }
        let destination =
            matches!(signature.result, Returning::Aggregate(_) | Returning::InPlace(_)).then_some(Operand::Result);
        let value = with_stack(|| thunk.evaluate_argument(argument, destination, span));
        thunk.builder.ret(matches!(signature.result, Returning::Scalar(_)).then_some(value), span);
        let Some(code) = thunk.finish_anonymous("lazy argument", signature, span) else { return self.fail() };

        let closure = self.builder.slot(Layout { size: WORD * (1 + fields.len() as u32), align: WORD });
        self.store(Scalar::Pointer, closure, Operand::Function(code), span);
        for ((scalar, value), position) in fields.into_iter().zip(1..) {
            let field = self.offset(closure, WORD * position, span);
            self.store(scalar, field, value, span);
        }
        closure
    }

    fn captures(&mut self, argument: ExprId, frame: usize) -> Captures {
        let (mut used, mut own, mut rooms, mut pending) = (Vec::new(), Vec::new(), Vec::new(), vec![argument]);
        while let Some(expr) = pending.pop() {
            match self.hir().expr(expr).kind {
                ExprKind::Local(local) | ExprKind::Force(local) => used.push(local),
                ExprKind::Bind { local, .. } | ExprKind::Declare { local, .. } => own.push(local),
                _ => rooms.extend(self.frames[frame].reserved.rooms.remove_entry(&expr)),
            }
            self.hir().for_each_child(expr, |child| pending.push(child));
        }
        used.sort_unstable();
        used.dedup();
        own.sort_unstable();
        used.retain(|local| own.binary_search(local).is_err());
        let capture = |local: LocalId| {
            let binding = match *self.frames[frame].locals.get(&local)? {
                Binding::Deferred { argument, frame } => {
                    let closure = self.closure(argument, frame, self.hir().locals[local].ty.eager());
                    Binding::Operand(closure, Scalar::Pointer, sparrow_ir::Region::GENERAL)
                }
                binding => binding,
            };
            Some((local, binding))
        };
        Captures { locals: used.into_iter().filter_map(capture).collect(), rooms }
    }
}
