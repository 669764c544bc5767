//! Sizes, alignments and field offsets, as in a C struct or union.

use sparrow_ir::Layout;
use sparrow_syntax::{Diagnostic, Span};

use crate::Compilation;
use crate::compilation::with_stack;
use crate::limits::MAX_OBJECT_SIZE;
use crate::model::*;

impl Compilation {
    /// The layout of a plain value of `ty`; `None` after an error.
    #[inline]
    pub(crate) fn layout(&mut self, ty: Type, used: Span) -> Option<Layout> {
        if let Some(scalar) = self.scalar_of(ty) {
            return Some(scalar.layout());
        }
        let layout = match self.datatypes[ty.datatype()].layout {
            Query::Done(layout) => layout,
            _ => self.lay_out(ty.datatype(), used),
        };
        if layout.is_none() {
            self.adopt_around(self.datatypes[ty.datatype()].body);
        }
        layout
    }

    fn lay_out(&mut self, datatype: DatatypeId, used: Span) -> Option<Layout> {
        let Datatype { name, span, body, representation, layout, .. } = self.datatypes[datatype];
        if datatype == DatatypeId::ERROR {
            return None;
        }
        if layout == Query::Running {
            self.provisional += 1;
            self.report(|_| {
                Diagnostic::error("cycle", used, format!("`{name}` cannot contain itself"))
                    .label(span, "its size would depend on its size")
                    .help("hold it through a reference, a pointer or a container")
            });
            return None;
        }
        self.datatypes[datatype].layout = Query::Running;
        let layout = match representation {
            Representation::Bytes(layout) => Some(layout),
            Representation::Storage { element, count } => with_stack(|| self.layout(element, used))
                .and_then(|element| self.bounded(u64::from(element.size) * u64::from(count), element.align, datatype)),
            Representation::Overlay(members) => self.overlay(members, datatype, used),
            _ => self.within(body, |this| this.place_fields(datatype)),
        };
        self.datatypes[datatype].layout = Query::Done(layout);
        layout
    }

    fn overlay(&mut self, members: [Type; 2], datatype: DatatypeId, used: Span) -> Option<Layout> {
        let [first, second] = members.map(|member| with_stack(|| self.layout(member, used)));
        let (size, align) = (first?.size.max(second?.size), first?.align.max(second?.align));
        self.bounded(u64::from(size).next_multiple_of(align.into()), align, datatype)
    }

    fn place_fields(&mut self, datatype: DatatypeId) -> Option<Layout> {
        let (mut size, mut align) = (0_u64, 1);
        for index in self.field_indices(datatype) {
            let span = self.field(datatype, index).span;
            let ty = self.field_type(datatype, index, span);
            let field = with_stack(|| self.layout(ty, span))?;
            size = size.next_multiple_of(field.align.into());
            self.field_mut(datatype, index).offset = size as u32;
            size += u64::from(field.size);
            align = align.max(field.align);
        }
        self.bounded(size.next_multiple_of(align.into()), align, datatype)
    }

    fn bounded(&mut self, size: u64, align: u32, datatype: DatatypeId) -> Option<Layout> {
        if size > MAX_OBJECT_SIZE {
            let span = self.datatypes[datatype].span;
            let message = format!("`{}` would be larger than {MAX_OBJECT_SIZE} bytes", self.datatypes[datatype].name);
            self.halt(Diagnostic::error("limit", span, message));
            return None;
        }
        Some(Layout { size: size as u32, align })
    }
}
