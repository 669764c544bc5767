//! Datatypes and their members. A datatype has an identity before anything else is known about it.

use rustc_hash::FxHashSet;
use sparrow_ir::Scalar;
use sparrow_syntax::{Diagnostic, Node, NodeId, Span, Symbol, sym};

use super::{Flag, Modifiers};
use crate::Compilation;
use crate::model::*;

impl Compilation {
    /// A datatype with no members yet, whose body is a scope inside `home`.
    pub(crate) fn new_datatype(&mut self, name: Symbol, span: Span, home: ScopeId, modifiers: Modifiers) -> DatatypeId {
        let datatype = self.datatypes.next_id();
        let body = self.new_scope(ScopeKind::Datatype(datatype), home);
        self.datatypes.push(Datatype {
            name,
            span,
            node: None,
            modifiers,
            representation: Representation::Fields,
            is_ct_only: modifiers.has(Flag::Ct),
            home,
            body,
            instance_of: None,
            fields: Vec::new(),
            layout: Query::Fresh,
            is_bitcopiable: None,
            destructor: Query::Fresh,
            operand_traits: None,
            generated: Vec::new(),
        })
    }

    pub(crate) fn written_datatype(
        &mut self,
        name: Symbol,
        span: Span,
        node: NodeId,
        home: ScopeId,
        mut modifiers: Modifiers,
    ) -> DatatypeId {
        if matches!(self.ast.node(node), Node::Datatype { wrapped: Some(_), .. }) {
            modifiers = modifiers.with(Flag::InitCtor);
        }
        let datatype = self.new_datatype(name, span, home, modifiers);
        self.datatypes[datatype].node = Some(node);
        if let Some(native) = modifiers.native {
            match native_scalar(native.as_str()) {
                Some(scalar) => self.datatypes[datatype].representation = Representation::Scalar(scalar),
                None => self.report(|_| {
                    Diagnostic::error("bad-modifier", span, format!("`{native}` is not a machine scalar"))
                        .note("the scalars are `i1`, `i8` to `i64`, `u8` to `u64`, `float` and `double`")
                }),
            }
        }
        self.postpone(self.datatypes[datatype].body, Pending::Members);
        datatype
    }

    /// The datatype of raw bytes, or of room for objects.
    pub(crate) fn buffer(&mut self, representation: Representation, span: Span) -> DatatypeId {
        if let Some(&datatype) = self.buffers.get(&representation) {
            return datatype;
        }
        let (name, modifiers) = match representation {
            Representation::Bytes(layout) => (format!("static_buffer({})", layout.size), Modifiers::default()),
            Representation::Storage { element, .. } if self.is_ct_only(element) => {
                ("Storage".to_owned(), Modifiers::default().with(Flag::Ct))
            }
            _ => ("Storage".to_owned(), Modifiers::default()),
        };
        let nowhere = self.datatypes[DatatypeId::VOID].home;
        let datatype = self.new_datatype(Symbol::new(&name), span, nowhere, modifiers);
        self.datatypes[datatype].representation = representation;
        self.buffers.insert(representation, datatype);
        datatype
    }

    /// Enters the fields and `using`s of the datatype whose body is the present scope.
    pub(crate) fn declare_members(&mut self) {
        let ScopeKind::Datatype(datatype) = self.scopes[self.context.scope].kind else { return };
        let Some(Node::Datatype { wrapped, members, .. }) =
            self.datatypes[datatype].node.map(|node| self.ast.node(node))
        else {
            return;
        };
        if let Some(wrapped) = wrapped {
            self.add_field(datatype, sym::DATA, self.span(wrapped), Some(wrapped), None);
        }
        if let Some(members) = members {
            self.record_scope(self.span(members), self.context.scope);
            self.declare_member(datatype, members);
        }
    }

    fn declare_member(&mut self, datatype: DatatypeId, member: NodeId) {
        match self.ast.node(member) {
            Node::Block(nodes) | Node::Group { nodes, .. } => {
                self.nodes(nodes).into_iter().for_each(|member| self.declare_member(datatype, member));
            }
            Node::Binding { names, ty, value } => {
                for name in self.nodes(names) {
                    let (Some(symbol), span) = (self.ast.symbol(name), self.span(name)) else { continue };
                    match ty.and_then(|ty| self.expand_if_pack(ty)) {
                        Some(types) => self.declare_pack(symbol, span, &types, |this, name, ty| {
                            let ty = this.embed(Meaning::Value(ty), span);
                            this.add_field(datatype, name, span, Some(ty), value)
                        }),
                        None => _ = self.add_field(datatype, symbol, span, ty, value),
                    }
                }
            }
            Node::Using { name, value } => match (self.ast.symbol(name), self.expand_if_pack(value)) {
                (Some(symbol), Some(values)) => {
                    self.declare_pack(symbol, self.span(name), &values, |this, name, value| {
                        let (value, span) = (this.snapshot(value), this.expr(value).span);
                        this.add_decl(this.context.scope, name, span, DeclKind::Constant(value))
                    })
                }
                _ => self.enter(member, Modifiers::default()),
            },
            Node::UsingPath { .. } => self.enter(member, Modifiers::default()),
            Node::Error => {}
            _ => {
                _ = self.fail("misplaced-statement", self.span(member), |_| {
                    "a datatype holds only fields and `using`s".to_owned()
                })
            }
        }
    }

    /// Declares `name1`, `name2` and so on, and `name` as the pack of them all.
    fn declare_pack(
        &mut self,
        name: Symbol,
        span: Span,
        values: &[ExprId],
        mut declare: impl FnMut(&mut Self, Symbol, ExprId) -> DeclId,
    ) {
        let numbered = values.iter().zip(1..);
        let elements = numbered.map(|(&value, number)| declare(self, Symbol::new(&format!("{name}{number}")), value));
        let elements = elements.collect();
        let pack = self.packs.push(elements);
        self.add_decl(self.context.scope, name, span, DeclKind::Pack(pack));
    }

    pub(crate) fn add_field(
        &mut self,
        datatype: DatatypeId,
        name: Symbol,
        span: Span,
        written_type: Option<NodeId>,
        written_initialiser: Option<NodeId>,
    ) -> DeclId {
        if let Datatype { representation: Representation::Scalar(_), name: owner, .. } = self.datatypes[datatype] {
            self.fail("bad-modifier", span, |_| format!("`{owner}` is a machine scalar, so it can have no fields"));
        }
        let Datatype { fields, body, .. } = &mut self.datatypes[datatype];
        let (index, body) = (fields.len() as u32, *body);
        let (ty, initialiser) = (Query::Fresh, Query::Fresh);
        fields.push(Field { name, span, written_type, ty, written_initialiser, initialiser, offset: 0 });
        self.add_decl(body, name, span, DeclKind::Field(datatype, index))
    }

    /// The indices of its fields.
    pub(crate) fn field_indices(&mut self, datatype: DatatypeId) -> std::ops::Range<u32> {
        self.prepare(self.datatypes[datatype].body);
        0..self.datatypes[datatype].fields.len() as u32
    }

    pub(crate) fn field(&self, datatype: DatatypeId, index: u32) -> &Field {
        &self.datatypes[datatype].fields[index as usize]
    }

    pub(crate) fn field_mut(&mut self, datatype: DatatypeId, index: u32) -> &mut Field {
        &mut self.datatypes[datatype].fields[index as usize]
    }

    /// The type as declared, with its category if it has one.
    pub(crate) fn field_type(&mut self, datatype: DatatypeId, index: u32, used: Span) -> Type {
        let ty = self.find_field_type(datatype, index, used);
        if ty.is_error() {
            self.adopt_around(self.datatypes[datatype].body);
        }
        ty
    }

    fn find_field_type(&mut self, datatype: DatatypeId, index: u32, used: Span) -> Type {
        let Field { name, span, written_type, ty, .. } = *self.field(datatype, index);
        match ty {
            Query::Done(ty) => return ty,
            Query::Running => {
                self.report_cycle("the type of the field", name, span, used);
                return Type::ERROR;
            }
            Query::Fresh => self.field_mut(datatype, index).ty = Query::Running,
        }
        let ty = self.within(self.datatypes[datatype].body, |this| {
            let Some(written) = written_type else {
                this.fail("bad-type", span, |_| format!("the field `{name}` needs a type"));
                return Type::ERROR;
            };
            let ty = this.object_type(written).modeless();
            if this.is_ct_only(ty) && !this.datatypes[datatype].is_ct_only {
                this.report(|this| {
                    let message = format!("`{}` exists only at compile time", this.describe(ty));
                    Diagnostic::error("ct-only", this.span(written), message).help(format!(
                        "mark `{}` with `[ct]`, or make `{name}` a `using`",
                        this.datatypes[datatype].name
                    ))
                });
                return Type::ERROR;
            }
            ty
        });
        self.field_mut(datatype, index).ty = Query::Done(ty);
        ty
    }

    /// The initialiser, checked once and evaluated wherever the field is built from it.
    pub(crate) fn field_initialiser(&mut self, datatype: DatatypeId, index: u32) -> Option<ExprId> {
        let Field { name, span, written_initialiser, initialiser, .. } = *self.field(datatype, index);
        let written = written_initialiser?;
        match initialiser {
            Query::Done(expr) => {
                if self.is_error(expr) {
                    self.adopt_around(self.datatypes[datatype].body);
                }
                return Some(expr);
            }
            Query::Running => {
                self.report_cycle("the initialiser of", name, span, span);
                return Some(self.error_expr(span));
            }
            Query::Fresh => self.field_mut(datatype, index).initialiser = Query::Running,
        }
        let Datatype { body, is_ct_only, .. } = self.datatypes[datatype];
        let expr = self.within(body, |this| {
            let expr = this.in_ct_if(is_ct_only, |this| this.expression(written));
            this.finish_code(expr);
            expr
        });
        self.field_mut(datatype, index).initialiser = Query::Done(expr);
        self.field_initialiser(datatype, index)
    }

    #[inline]
    pub(crate) fn is_ct_only(&self, ty: Type) -> bool {
        self.datatypes[ty.datatype()].is_ct_only
    }

    /// Whether the type's mode is compile-time.
    pub(crate) fn is_ct_type(&self, ty: Type) -> bool {
        ty.is_marked_ct() || self.is_ct_only(ty)
    }

    /// The machine scalar that a plain value of this type is, if it is one.
    #[inline]
    pub(crate) fn scalar_of(&self, ty: Type) -> Option<Scalar> {
        match self.datatypes[ty.datatype()].representation {
            _ if ty.is_reference() => Some(Scalar::Pointer),
            Representation::Scalar(scalar) => Some(scalar),
            _ => None,
        }
    }

    /// Whether a plain value of this type is passed and returned bitwise.
    #[inline]
    pub(crate) fn is_bitwise(&mut self, ty: Type) -> bool {
        self.scalar_of(ty).is_some() || self.is_bitcopiable(ty.datatype())
    }

    pub(crate) fn is_bitcopiable(&mut self, datatype: DatatypeId) -> bool {
        self.known_to_be_bitcopiable(datatype).unwrap_or_else(|| self.has_only_bitcopiable_fields(datatype))
    }

    /// `None` if it depends on fields that have not been looked at.
    fn known_to_be_bitcopiable(&mut self, datatype: DatatypeId) -> Option<bool> {
        let Datatype { modifiers, is_bitcopiable, representation, .. } = self.datatypes[datatype];
        match representation {
            Representation::Storage { element, .. } => Some(self.is_bitwise(element)),
            Representation::Fields if modifiers.has(Flag::Bitcopiable) => Some(true),
            Representation::Fields if modifiers.has(Flag::AutoBitcopiable) => is_bitcopiable,
            _ => Some(representation != Representation::Fields),
        }
    }

    /// A search rather than a recursion, as references may lead in a circle, which is no reason against.
    fn has_only_bitcopiable_fields(&mut self, root: DatatypeId) -> bool {
        let (mut seen, mut pending, mut is_guess) = (FxHashSet::from_iter([root]), vec![root], false);
        while let Some(datatype) = pending.pop() {
            for index in self.field_indices(datatype) {
                if self.field(datatype, index).ty == Query::Running {
                    is_guess = true;
                    continue;
                }
                let mut field = self.field_type(datatype, index, self.datatypes[datatype].span).datatype();
                while let Representation::Storage { element, .. } = self.datatypes[field].representation
                    && !element.is_reference()
                {
                    field = element.datatype();
                }
                match self.known_to_be_bitcopiable(field) {
                    Some(true) => {}
                    Some(false) => {
                        self.datatypes[root].is_bitcopiable = Some(false);
                        return false;
                    }
                    None => pending.extend(seen.insert(field).then_some(field)),
                }
            }
        }
        match is_guess {
            true => self.provisional += 1,
            false => seen.into_iter().for_each(|datatype| self.datatypes[datatype].is_bitcopiable = Some(true)),
        }
        true
    }
}

fn native_scalar(name: &str) -> Option<Scalar> {
    Some(match name {
        "i1" => Scalar::Bool,
        "i8" => Scalar::I8,
        "i16" => Scalar::I16,
        "i32" => Scalar::I32,
        "i64" => Scalar::I64,
        "u8" => Scalar::U8,
        "u16" => Scalar::U16,
        "u32" => Scalar::U32,
        "u64" => Scalar::U64,
        "float" => Scalar::F32,
        "double" => Scalar::F64,
        "ptr" => Scalar::Pointer,
        _ => return None,
    })
}
