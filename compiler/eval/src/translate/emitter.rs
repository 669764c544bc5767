//! Hands out registers, and brings operands into them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use sparrow_ir::GlobalId;
use sparrow_syntax::Span;

use super::analysis::{FOREVER, UNUSED};
use crate::bytecode::{Code, FIRST_PARAMETER, Op, Register};

/// The scratch register for a result that is unused, or on its way beyond the window.
pub const DISCARD: Register = 0;

/// Where an operand is. Offsets wait here until a load or a store can absorb them.
#[derive(Clone, Copy)]
pub enum Location {
    Constant(u64),
    Register { register: u32, offset: u64 },
    Global { global: GlobalId, offset: u64 },
}

impl Location {
    pub fn register(register: u32) -> Self {
        Self::Register { register, offset: 0 }
    }

    pub fn plus(mut self, more: u64) -> Self {
        let (Self::Constant(offset) | Self::Register { offset, .. } | Self::Global { offset, .. }) = &mut self;
        *offset = offset.wrapping_add(more);
        self
    }

    /// Takes off the offset, if an op can hold it.
    fn split_offset(self) -> (Self, u32) {
        match self {
            Self::Register { offset, .. } | Self::Global { offset, .. } if offset <= u32::MAX.into() => {
                (self.plus(offset.wrapping_neg()), offset as u32)
            }
            _ => (self, 0),
        }
    }
}

pub struct Emitter<'a> {
    pub code: &'a mut Code,
    /// Of the instruction being translated.
    pub span: Span,
    pub register_count: u32,
    /// The registers of values that stay within a block, each after the position of its last use.
    temporaries: BinaryHeap<Reverse<(u32, u32)>>,
    next_scratch: Register,
}

impl<'a> Emitter<'a> {
    pub fn new(code: &'a mut Code, span: Span, parameter_count: usize) -> Self {
        let register_count = (FIRST_PARAMETER + parameter_count) as u32;
        Self { code, span, register_count, temporaries: BinaryHeap::new(), next_scratch: 0 }
    }

    pub fn here(&self) -> u32 {
        self.code.ops.len() as u32
    }

    pub fn new_register(&mut self) -> u32 {
        self.register_count += 1;
        self.register_count - 1
    }

    /// A register for a value made at `position`. Ops read before they write, so it may be an operand's.
    pub fn register_until(&mut self, position: u32, last_use: u32) -> u32 {
        let register = match (last_use, self.temporaries.peek()) {
            (UNUSED, _) => return DISCARD.into(),
            (FOREVER, _) => return self.new_register(),
            (_, Some(&Reverse((expiry, register)))) if expiry <= position => {
                self.temporaries.pop();
                register
            }
            _ => self.new_register(),
        };
        self.temporaries.push(Reverse((last_use, register)));
        register
    }

    /// Appends an op, which uses up the scratch registers of its operands.
    pub fn emit(&mut self, op: Op) {
        self.code.push(op, self.span);
        self.next_scratch = 0;
    }

    /// Appends the op that `make` builds to give its result in `register`.
    pub fn emit_into(&mut self, register: u32, make: impl FnOnce(Register) -> Op) {
        if let Ok(to) = Register::try_from(register) {
            self.emit(make(to));
        } else {
            self.emit(make(DISCARD));
            self.emit(Op::Spill { far: register, from: DISCARD });
        }
    }

    pub fn assign(&mut self, register: u32, location: Location) {
        if let Ok(to) = Register::try_from(register) {
            self.materialise(to, location);
        } else {
            let from = self.read(location);
            self.emit(Op::Spill { far: register, from });
        }
    }

    /// A register that holds the operand until the next op has run.
    pub fn read(&mut self, location: Location) -> Register {
        if let Location::Register { register, offset: 0 } = location
            && let Ok(register) = Register::try_from(register)
        {
            return register;
        }
        let scratch = self.next_scratch;
        self.next_scratch += 1;
        self.materialise(scratch, location);
        scratch
    }

    /// Like `read`, for an op that adds an offset itself.
    pub fn read_address(&mut self, location: Location) -> (Register, u32) {
        let (base, offset) = location.split_offset();
        (self.read(base), offset)
    }

    fn materialise(&mut self, to: Register, location: Location) {
        let mut push = |op| self.code.push(op, self.span);
        let (from, offset) = match location {
            Location::Constant(bits) => return push(Op::Constant { to, bits }),
            Location::Global { global, offset } => {
                push(Op::Global { to, global });
                (to, offset)
            }
            Location::Register { register, offset } => {
                let near = Register::try_from(register).unwrap_or_else(|_| {
                    push(Op::Fill { to, far: register });
                    to
                });
                (near, offset)
            }
        };
        if offset != 0 {
            push(Op::AddConstant { to, left: from, bits: offset, unused: 0 });
        } else if from != to {
            push(Op::Move { to, from });
        }
    }
}
