//! Which bytes of memory have never been given a value.

use std::ops::Range;

/// By record. Bytes past the end of a record's flags are written, so most records need none.
#[derive(Default)]
pub struct Unwritten {
    records: Vec<Vec<bool>>,
}

impl Unwritten {
    /// The flags of as many of `bytes` as have one.
    pub fn flags(&self, record: usize, bytes: Range<usize>) -> &[bool] {
        let flags = self.records.get(record).map_or(&[][..], Vec::as_slice);
        &flags[bytes.start.min(flags.len())..bytes.end.min(flags.len())]
    }

    pub fn note_written(&mut self, record: usize, bytes: Range<usize>) {
        if let Some(flags) = self.records.get_mut(record) {
            let end = bytes.end.min(flags.len());
            flags[bytes.start.min(end)..end].fill(false);
        }
    }

    pub fn flags_mut(&mut self, record: usize, bytes: Range<usize>) -> &mut [bool] {
        if self.records.len() <= record {
            self.records.resize_with(record + 1, Vec::new);
        }
        let flags = &mut self.records[record];
        if flags.len() < bytes.end {
            flags.resize(bytes.end, false);
        }
        &mut flags[bytes]
    }

    /// A copy of an unwritten byte is unwritten. The two may overlap.
    pub fn copy(&mut self, (to_record, to): (usize, usize), from_record: usize, from: Range<usize>) {
        let (length, flags) = (from.len(), self.flags(from_record, from));
        let flags = if flags.contains(&true) { flags.to_vec() } else { Vec::new() };
        self.note_written(to_record, to..to + length);
        if !flags.is_empty() {
            self.flags_mut(to_record, to..to + flags.len()).copy_from_slice(&flags);
        }
    }

    pub fn release(&mut self, record: usize) {
        if let Some(flags) = self.records.get_mut(record) {
            *flags = Vec::new();
        }
    }
}
