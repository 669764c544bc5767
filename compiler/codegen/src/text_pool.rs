//! A program that checks its writes keeps all its literals side by side, so that one comparison recognises them.

use sparrow_ir::{DataId, Primitive, Program};

use crate::plan::uses;

const LEAST_SIZE_STEP: usize = 16 << 10;

pub struct TextPool {
    pub bytes: Vec<u8>,
    offsets: Vec<Option<u64>>,
}

impl TextPool {
    /// `None` if the program never asks whether an address is writable.
    pub fn new(program: &Program, is_shared: bool) -> Option<Self> {
        if !uses(program, Primitive::IsWritable) {
            return None;
        }
        let mut pool = Self { bytes: Vec::new(), offsets: Vec::new() };
        for data in program.data.values() {
            let is_text = data.align == 1 && data.relocations.is_empty();
            pool.offsets.push(is_text.then_some(pool.bytes.len() as u64));
            if is_text {
                pool.bytes.extend(&data.bytes);
            }
        }
        // The code of every part holds the size, which a new literal should seldom change.
        if is_shared {
            let step = (pool.bytes.len().next_power_of_two() / 8).max(LEAST_SIZE_STEP);
            pool.bytes.resize(pool.bytes.len().next_multiple_of(step), 0);
        }
        Some(pool)
    }

    /// Where `data` lies, if it is in the pool.
    pub fn offset(&self, data: DataId) -> Option<u64> {
        self.offsets[data.index()]
    }
}
