//! Between spans and the `Location`s of `meta.location`.
//!
//! A `Location` is five `Int`s: a file's index plus one, or 0 for none, then the line and column of each end.

use sparrow_ir::Scalar;
use sparrow_syntax::{FileId, Position, Span};

use super::{HostCall, Outcome, misuse};
use crate::Compilation;

const FIELD_SIZE: u64 = 4;

impl Compilation {
    fn int_field(&self, object: u64, index: u64) -> Outcome<i32> {
        Ok(self.interpreter.machine.load(Scalar::I32, object.wrapping_add(index * FIELD_SIZE))? as i32)
    }

    /// The file of the `SourceCode` at `address`.
    fn file_argument(&self, address: u64) -> Outcome<Option<FileId>> {
        let Some(index) = (self.int_field(address, 0)? as u32).checked_sub(1) else { return Ok(None) };
        let file = self.sources.files().nth(index as usize);
        file.map_or_else(|| misuse("the location is in no source file"), |(file, _)| Ok(Some(file)))
    }

    /// The `Location` at `address`, with positions beyond its file moved to the nearest that exist.
    fn written_span(&mut self, address: u64) -> Outcome<Option<Span>> {
        let Some(file) = self.file_argument(address)? else { return Ok(None) };
        let field = |index| self.int_field(address, index).map(|value| value.max(1) as u32);
        let start = Position { line: field(1)?, column: field(2)? };
        let end = Position { line: field(3)?, column: field(4)? };
        let source = self.sources.file(file);
        let span = Span::new(file, source.offset(start), source.offset(end.max(start)));
        self.charge_columns(span)?;
        Ok(Some(span))
    }

    /// Finding a column takes a pass over its line, which may be very long.
    fn charge_columns(&mut self, span: Span) -> Outcome<()> {
        const BYTES_PER_CHARGE: usize = 1024;
        let source = self.sources.file(span.file);
        let (starts, line) = (source.line_starts(), source.line(span.end) as usize);
        let length = starts.get(line).map_or(source.text.len(), |&next| next as usize) - starts[line - 1] as usize;
        self.charge_nodes(length / BYTES_PER_CHARGE)
    }

    pub(super) fn span_argument(&mut self, call: &HostCall, address: u64) -> Outcome<Span> {
        Ok(self.written_span(address)?.unwrap_or(call.span))
    }

    pub(super) fn answer_location(&mut self, call: &HostCall, span: Span) -> Outcome<()> {
        self.charge_columns(span)?;
        let source = self.sources.file(span.file);
        let (start, end) = (source.position(span.start), source.position(span.end));
        let fields = [span.file.index() as u32 + 1, start.line, start.column, end.line, end.column];
        Ok(self.interpreter.machine.write(call.destination, fields.map(u32::to_le_bytes).as_flattened())?)
    }

    pub(super) fn answer_file_name(&mut self, call: &HostCall, source: u64) -> Outcome<()> {
        let name = self.file_argument(source)?.map(|file| self.sources.file(file).name.clone());
        self.answer_text(call, &name.unwrap_or_default())
    }

    pub(super) fn answer_file_named(&mut self, call: &HostCall, name: u64) -> Outcome<()> {
        let name = self.bytes_argument(name)?;
        let file = self.sources.files().find(|(_, source)| source.name.as_bytes() == name);
        let number = file.map_or(0, |(file, _)| file.index() as u64 + 1);
        Ok(self.interpreter.machine.store(Scalar::I32, call.destination, number)?)
    }

    pub(super) fn answer_code(&mut self, call: &HostCall, location: u64) -> Outcome<()> {
        let code = self.written_span(location)?.and_then(|span| self.sources.text(span).lines().next());
        let code = code.unwrap_or_default().to_owned();
        self.answer_text(call, &code)
    }
}
