//! The shape of a function: a digest of all that its code depends on, except which functions it refers to.
//!
//! Whatever the code generator reads of a function must go in here, or the cache would hand out stale code. So the
//! patterns below name every field, and a new one does not compile until it has been thought about.

use std::mem::discriminant;
use std::ops::Range;

use sparrow_ir::{Block, Body, Function, Instruction, Operand, Operation, Slot, Terminator, Variable};
use sparrow_syntax::{FileId, Origin, SourceMap, Span};

use crate::Options;
use crate::digest::{Digest, Digester};
use crate::identity::StorageLabels;

pub struct Shaper<'a> {
    sources: &'a SourceMap,
    options: &'a Options,
    storage: &'a StorageLabels,
    files: Vec<Digest>,
    digester: Digester,
    /// Whether the present function's code names its lines, and the extent of the line that was added last.
    has_lines: bool,
    line: Option<(FileId, Range<u32>)>,
}

impl<'a> Shaper<'a> {
    pub fn new(sources: &'a SourceMap, options: &'a Options, storage: &'a StorageLabels) -> Self {
        // Debug information depends on columns and on the extents of scopes, for which the whole text stands.
        let files = sources.files().map(|(_, file)| {
            Digest::of((&file.name, file.origin == Origin::User, options.debug_info.then_some(&file.text)))
        });
        let files = files.collect();
        Self { sources, options, storage, files, digester: Digester::default(), has_lines: false, line: None }
    }

    /// `interface` stands for what its callers know of it.
    pub fn function(&mut self, function: &Function, interface: Digest, has_lines: bool) -> Digest {
        let Function { name: _, linkage: _, signature: _, inlining: _, in_library, span, ref body } = *function;
        (self.has_lines, self.line) = (has_lines, None);
        self.digester.add((interface, in_library));
        if let Some(body) = body {
            self.place(span);
            self.body(body);
        }
        self.digester.take()
    }

    /// That of a global's description, but for its type.
    pub fn global(&mut self, variable: &Variable) -> Digest {
        self.variable(variable);
        self.digester.take()
    }

    fn body(&mut self, Body { slots, instructions, blocks }: &Body) {
        self.digester.add((slots.len(), instructions.len(), blocks.len()));
        for Slot { layout, variable } in slots.values() {
            self.digester.add((layout, variable.is_some()));
            variable.iter().for_each(|variable| self.variable(variable));
        }
        for Instruction { operation, span } in instructions.values() {
            self.place(*span);
            self.operation(operation);
        }
        for Block { instructions, terminator, span } in blocks.values() {
            self.digester.add((instructions, discriminant(terminator)));
            match terminator {
                Terminator::Jump(target) => self.digester.add(target),
                Terminator::Branch { condition: _, then, otherwise } => self.digester.add((then, otherwise)),
                Terminator::Return(value) => self.digester.add(value.is_some()),
                Terminator::Unreachable => {}
            }
            terminator.operand().into_iter().for_each(|operand| self.operand(operand));
            if self.options.debug_info {
                self.span(*span);
            }
        }
    }

    /// Its type goes into the key of its part, as types can form cycles.
    fn variable(&mut self, &Variable { name, ty: _, span, scope, parameter }: &Variable) {
        self.digester.add((name.as_str(), parameter));
        self.span(span);
        self.span(scope);
    }

    fn operation(&mut self, operation: &Operation) {
        let digester = &mut self.digester;
        digester.add(discriminant(operation));
        match operation {
            Operation::Load { ty, region, address: _ } | Operation::Store { ty, region, address: _, value: _ } => {
                digester.add((ty, if self.options.optimizes() { region.0 } else { 0 }));
            }
            Operation::Copy { layout, destination: _, source: _ } | Operation::Zero { layout, destination: _ } => {
                digester.add(layout);
            }
            Operation::Field { offset, base: _ } => digester.add(offset),
            Operation::Element { stride, base: _, index: _ } => digester.add(stride),
            Operation::Binary { op, ty, left: _, right: _ } => digester.add((op, ty)),
            Operation::Compare { op, ty, left: _, right: _ } => digester.add((op, ty)),
            Operation::Convert { from, to, value: _ } | Operation::Reinterpret { from, to, value: _ } => {
                digester.add((from, to));
            }
            Operation::Primitive { op, ty, arguments } => digester.add((op, ty, arguments.len())),
            Operation::Call { arguments, destination, function: _ } => {
                digester.add((arguments.len(), destination.is_some()));
            }
            Operation::CallIndirect { signature, arguments, destination } => {
                digester.add((signature, arguments.len(), destination.is_some()));
            }
            Operation::Check { message, ty, values, holds: _ } => {
                digester.add((self.storage.data(*message), ty, values.len()));
            }
        }
        operation.for_each_operand(|operand| self.operand(operand));
    }

    #[inline]
    fn operand(&mut self, operand: Operand) {
        match operand {
            Operand::Value(value) => self.digester.add((b'v', value)),
            Operand::Parameter(index) => self.digester.add((b'p', index)),
            Operand::Constant(ty, bits) => self.digester.add((b'c', ty as u8, bits)),
            Operand::Slot(slot) => self.digester.add((b's', slot)),
            Operand::Global(global) => self.digester.add((b'g', self.storage.global(global))),
            Operand::Data(data) => self.digester.add((b'd', self.storage.data(data))),
            Operand::Function(_) => self.digester.add(b'f'),
            Operand::Result => self.digester.add(b'r'),
        }
    }

    #[inline]
    fn place(&mut self, span: Span) {
        if self.options.debug_info {
            return self.span(span);
        }
        let is_on = |(file, extent): &(FileId, Range<u32>)| *file == span.file && extent.contains(&span.start);
        let starts_line = self.has_lines && !self.line.as_ref().is_some_and(is_on);
        self.digester.add(starts_line);
        if starts_line {
            let file = self.sources.file(span.file);
            let (line, starts) = (file.line(span.start) as usize, file.line_starts());
            self.line = Some((span.file, starts[line - 1]..starts.get(line).copied().unwrap_or(u32::MAX)));
            self.digester.add((self.files[span.file.index()], line));
        }
    }

    fn span(&mut self, Span { file, start, end }: Span) {
        self.digester.add((self.files[file.index()], start, end));
    }
}
