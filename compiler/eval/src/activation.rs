//! The state of one evaluation between two events.

use sparrow_ir::Scalar;

use crate::Fault;
use crate::bytecode::{FIRST_PARAMETER, FRAME_ADDRESS, INLINE_ARGUMENTS, Register, WINDOW};
use crate::memory::Memory;

/// The registers that an activation has without charge. Most are never touched, and so take no real memory.
const INITIAL_REGISTERS: usize = WINDOW + 4096;
const REGISTER_SIZE: u64 = size_of::<u64>() as u64;

/// An evaluation in progress. It counts as live until it finishes or is [abandoned](crate::Machine::abandon).
#[must_use]
pub struct Activation {
    pub(crate) registers: Vec<u64>,
    /// The calls that wait for a result, outermost first.
    pub(crate) callers: Vec<Caller>,
    /// The addresses of the frames in memory, outermost first.
    pub(crate) frames: Vec<u64>,
    /// The current op.
    pub(crate) position: usize,
    /// The current call's registers are `base..top`, and a whole window exists from `top` on.
    pub(crate) base: usize,
    pub(crate) top: usize,
    pub(crate) state: State,
    /// The result type of the host call that awaits its answer.
    pub(crate) answer_type: Option<Scalar>,
    /// The bytes of the memory budget that the registers take.
    reserved: u64,
}

#[derive(Clone, Copy)]
pub(crate) enum State {
    /// The current op runs next.
    Ready,
    /// The current op is a call that was carried out elsewhere, with its result in this register.
    Called(Register),
    Finished(u64),
}

#[derive(Clone, Copy)]
pub(crate) struct Caller {
    pub base: usize,
    /// The op after the call.
    pub next: u32,
    pub result: Register,
}

impl Activation {
    /// Sets the registers up for the launcher. `registers` is empty, or comes from [`Self::dismantle`].
    pub(crate) fn new(mut registers: Vec<u64>, function_address: u64, arguments: &[u64]) -> Self {
        let top = FIRST_PARAMETER;
        let first_argument = top + FIRST_PARAMETER;
        let length = INITIAL_REGISTERS.max(first_argument + arguments.len());
        if registers.len() < length {
            registers = vec![0; length];
        }
        let inline = arguments.len().min(INLINE_ARGUMENTS);
        registers[..inline].copy_from_slice(&arguments[..inline]);
        registers[usize::from(FRAME_ADDRESS) - 1] = function_address;
        registers[first_argument..][..arguments.len()].copy_from_slice(arguments);
        let (callers, frames) = (Vec::new(), Vec::new());
        Self {
            registers,
            callers,
            frames,
            position: 0,
            base: 0,
            top,
            state: State::Ready,
            answer_type: None,
            reserved: 0,
        }
    }

    /// The arguments of the call that the interpreter stopped at, followed by meaningless values.
    pub(crate) fn arguments(&self) -> &[u64] {
        &self.registers[self.top + FIRST_PARAMETER..]
    }

    pub(crate) fn set(&mut self, register: Register, bits: u64) {
        self.registers[self.base + usize::from(register)] = bits;
    }

    /// Makes room for a callee that needs `reach` registers.
    pub(crate) fn grow(&mut self, memory: &mut Memory, reach: usize) -> Result<(), Fault> {
        let length = (self.top + reach).max(self.registers.len() + self.registers.len() / 4);
        let more = length - self.registers.len();
        memory.reserve(more as u64 * REGISTER_SIZE)?;
        self.reserved += more as u64 * REGISTER_SIZE;
        self.registers.reserve_exact(more);
        self.registers.resize(length, 0);
        Ok(())
    }

    /// Gives back all that the activation holds. Its registers can serve another.
    pub(crate) fn dismantle(&mut self, memory: &mut Memory) -> Vec<u64> {
        self.frames.drain(..).rev().for_each(|frame| memory.release(frame));
        memory.refund(std::mem::take(&mut self.reserved));
        let mut registers = std::mem::take(&mut self.registers);
        registers.truncate(INITIAL_REGISTERS);
        registers.shrink_to_fit();
        registers
    }
}
