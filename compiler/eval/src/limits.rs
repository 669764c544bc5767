//! Budgets. They count work and never time, so a program is accepted or refused alike on every machine.

use crate::Fault;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// For one outermost evaluation. A step is the work of one simple instruction.
    pub steps: u64,
    /// For each activation.
    pub call_depth: u32,
    /// In bytes, for everything that the machine holds at once.
    pub memory: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { steps: 1_200_000_000, call_depth: 100_000, memory: 1 << 30 }
    }
}

impl Limits {
    /// Multiplies every budget. The depth is never lowered, as it bounds no work that the others do not.
    pub fn scaled(self, factor: f64) -> Self {
        Self {
            steps: (self.steps as f64 * factor) as u64,
            call_depth: (f64::from(self.call_depth) * factor.max(1.0)) as u32,
            memory: (self.memory as f64 * factor) as u64,
        }
    }
}

/// The steps charged for work that takes longer than a simple instruction, in rough proportion to its time.
pub(crate) mod cost {
    pub const JUMP: i64 = 1;
    pub const CALL: i64 = 4;
    pub const MEMORY_ACCESS: i64 = 1;
    /// An access that probably misses the host's caches.
    pub const DISTANT_ACCESS: i64 = 100;
    /// An operation that has no opcode of its own.
    pub const GENERAL_OPERATION: i64 = 4;
    pub const BULK_OPERATION: u64 = 6;
    pub const BYTES_PER_STEP: u64 = 4;
    pub const NATIVE_CALL: u64 = 40;
    pub const FLOAT_REMAINDER: u64 = 200;
    /// For each byte that is parsed, formatted or printed.
    pub const TEXT_BYTE: u64 = 8;
    pub const NUMBER_CONVERSION: u64 = 300;
    /// Whatever the machine's owner does about an event, such as a system call.
    pub const EVENT: u64 = 2000;
}

/// What is left of the step budget.
pub(crate) struct Fuel {
    /// Straight-line code is charged after it has run, so this can be negative.
    pub left: i64,
    limit: u64,
}

impl Fuel {
    /// Far enough from the ends of `i64` that no charge overflows.
    const MAX: u64 = 1 << 61;

    pub fn new(limit: u64) -> Self {
        Self { left: limit.min(Self::MAX) as i64, limit }
    }

    #[inline]
    pub fn charge(&mut self, steps: u64) -> Result<(), Fault> {
        self.left = (self.left - steps.min(Self::MAX) as i64).max(-1);
        if self.left < 0 { Err(self.exhausted()) } else { Ok(()) }
    }

    /// Charges for copying, filling or scanning `length` bytes.
    #[inline]
    pub fn charge_bytes(&mut self, length: u64) -> Result<(), Fault> {
        self.charge(cost::BULK_OPERATION + length / cost::BYTES_PER_STEP)
    }

    pub fn charge_text(&mut self, length: usize) -> Result<(), Fault> {
        self.charge(cost::TEXT_BYTE.saturating_mul(length as u64))
    }

    pub fn spent(&self) -> u64 {
        self.limit.min(Self::MAX).saturating_sub(self.left.max(0) as u64)
    }

    pub fn exhausted(&self) -> Fault {
        Fault::OutOfSteps { limit: self.limit }
    }
}
