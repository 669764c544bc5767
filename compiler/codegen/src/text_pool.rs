//! A program that checks its writes keeps all its literals side by side, so that one comparison recognises them.

use sparrow_ir::{DataId, Primitive, Program};

use crate::plan::uses;

pub struct TextPool {
    pub bytes: Vec<u8>,
    offsets: Vec<Option<u64>>,
}

impl TextPool {
    /// `None` if the program never asks whether an address is writable.
    pub fn new(program: &Program) -> Option<Self> {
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
        Some(pool)
    }

    /// Where `data` lies, if it is in the pool.
    pub fn offset(&self, data: DataId) -> Option<u64> {
        self.offsets[data.index()]
    }
}
