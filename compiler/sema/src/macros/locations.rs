//! Between spans and the `Location`s of `meta.location`.
//!
//! A `Location` is five `Int`s: a file's number, or 0 for none, then the line and column of each end.

use sparrow_ir::Scalar;
use sparrow_syntax::{FileId, Position, Span};

use super::host::{HostCall, HostResult, answer_text, bytes_argument, misuse};
use super::trees::charge_nodes;
use crate::Checker;

const FIELD_SIZE: u64 = 4;

fn int_field(cx: &mut Checker, object: u64, index: u64) -> HostResult<i32> {
    Ok(cx.machine().load(Scalar::I32, object.wrapping_add(index * FIELD_SIZE))? as i32)
}

/// The file of the `SourceCode` at `address`.
fn file_argument(cx: &mut Checker, address: u64) -> HostResult<Option<FileId>> {
    let number = int_field(cx, address, 0)?;
    let file = cx.parts.macros.files.iter().find(|it| it.1 == number).map(|it| it.0);
    if file.is_none() && number != 0 { misuse("the location is in no source file") } else { Ok(file) }
}

/// The order of loading must not show in a program. So the user's files count up as compile-time code meets them, and
/// the library's count down in the order of its list.
fn number_of(cx: &mut Checker, file: FileId) -> u32 {
    let (files, name) = (&mut cx.parts.macros.files, &cx.hir.sources.file(file).name);
    let number = files.iter().find(|it| it.0 == file).map(|it| it.1).unwrap_or_else(|| {
        let listed = cx.parts.loader.library_modules().iter().position(|path| format!("<stdlib>/{path}") == *name);
        let number = listed.map_or(files.iter().fold(0, |most, it| it.1.max(most)) + 1, |index| !(index as i32));
        files.push((file, number));
        number
    });
    number as u32
}

/// The `Location` at `address`, with positions beyond its file moved to the nearest that exist.
fn written_span(cx: &mut Checker, address: u64) -> HostResult<Option<Span>> {
    let Some(file) = file_argument(cx, address)? else { return Ok(None) };
    let mut field = |index| int_field(cx, address, index).map(|value| value.max(1) as u32);
    let start = Position { line: field(1)?, column: field(2)? };
    let end = Position { line: field(3)?, column: field(4)? };
    let source = cx.sources.file(file);
    let span = Span::new(file, source.offset(start), source.offset(end.max(start)));
    charge_columns(cx, span)?;
    Ok(Some(span))
}

/// Finding a column takes a pass over its line, which may be very long.
fn charge_columns(cx: &mut Checker, span: Span) -> HostResult<()> {
    const BYTES_PER_CHARGE: usize = 1024;
    let source = cx.sources.file(span.file);
    let (starts, line) = (source.line_starts(), source.line(span.end) as usize);
    let length = starts.get(line).map_or(source.text.len(), |&next| next as usize) - starts[line - 1] as usize;
    charge_nodes(cx, length / BYTES_PER_CHARGE)
}

pub fn span_argument(cx: &mut Checker, call: &HostCall, address: u64) -> HostResult<Span> {
    Ok(written_span(cx, address)?.unwrap_or(call.span))
}

pub fn answer_location(cx: &mut Checker, call: &HostCall, span: Span) -> HostResult<()> {
    charge_columns(cx, span)?;
    let source = cx.sources.file(span.file);
    let (start, end) = (source.position(span.start), source.position(span.end));
    let fields = [number_of(cx, span.file), start.line, start.column, end.line, end.column];
    Ok(cx.machine().write(call.destination, fields.map(u32::to_le_bytes).as_flattened())?)
}

pub fn answer_file_name(cx: &mut Checker, call: &HostCall, source: u64) -> HostResult<()> {
    let name = file_argument(cx, source)?.map(|file| cx.sources.file(file).name.clone());
    answer_text(cx, call, &name.unwrap_or_default())
}

pub fn answer_file_named(cx: &mut Checker, call: &HostCall, name: u64) -> HostResult<()> {
    let name = bytes_argument(cx, name)?;
    let file = cx.sources.files().find(|(_, source)| source.name.as_bytes() == name).map(|(file, _)| file);
    let number = file.map_or(0, |file| number_of(cx, file).into());
    Ok(cx.machine().store(Scalar::I32, call.destination, number)?)
}

pub fn answer_code(cx: &mut Checker, call: &HostCall, location: u64) -> HostResult<()> {
    let code = written_span(cx, location)?.and_then(|span| cx.sources.text(span).lines().next());
    let code = code.unwrap_or_default().to_owned();
    answer_text(cx, call, &code)
}
