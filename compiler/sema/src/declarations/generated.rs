//! The constructors, destructor, `=` and `==` that every datatype gets.

use smallvec::{SmallVec, smallvec};
use sparrow_ir::Comparison;
use sparrow_syntax::{Span, Symbol, sym};

use super::{Flag, Modifiers};
use crate::Compilation;
use crate::calls::Attempt;
use crate::model::*;

impl Compilation {
    /// The generated functions called `name` that could take `arguments` after the object itself.
    pub(crate) fn generated_candidates(
        &mut self,
        datatype: DatatypeId,
        name: Symbol,
        arguments: &[ExprId],
        attempt: Attempt,
    ) -> SmallVec<[FunctionId; 2]> {
        let Datatype { modifiers, is_ct_only, .. } = self.datatypes[datatype];
        let kinds: SmallVec<[Generated; 2]> = match (name, arguments) {
            (sym::CTOR, &[only])
                if self.ty(only).base() == self.known.uninitialised
                    && Type::of(datatype) != self.known.uninitialised =>
            {
                smallvec![Generated::UninitialisedCtor]
            }
            // A type as an argument may be a call of the datatype's own generic, made while its fields are checked.
            (sym::CTOR, _) if !is_ct_only && arguments.iter().any(|&argument| self.is_ct_only(self.ty(argument))) => {
                smallvec![]
            }
            (sym::CTOR, [_, ..]) if self.has_field_ctor(datatype, attempt) => match modifiers.has(Flag::NoDefault) {
                true => smallvec![Generated::FieldCtor],
                false => smallvec![Generated::CopyCtor, Generated::FieldCtor],
            },
            _ if modifiers.has(Flag::NoDefault) => smallvec![],
            (sym::CTOR, []) => smallvec![Generated::DefaultCtor],
            (sym::CTOR, _) => smallvec![Generated::CopyCtor],
            (sym::CTOR_FROM_CT, _) => smallvec![Generated::CtorFromCt],
            (sym::DTOR, _) => smallvec![Generated::Dtor],
            (sym::ASSIGN, _) => smallvec![Generated::Assign],
            (sym::EQUAL, _) => smallvec![Generated::Equal],
            _ => smallvec![],
        };
        kinds.into_iter().map(|kind| self.generated_function(datatype, kind)).collect()
    }

    pub(crate) fn has_generated(&self, datatype: DatatypeId, name: Symbol) -> bool {
        name == sym::CTOR && datatype != DatatypeId::VOID
            || matches!(name, sym::CTOR_FROM_CT | sym::DTOR | sym::ASSIGN | sym::EQUAL)
                && !self.datatypes[datatype].modifiers.has(Flag::NoDefault)
    }

    fn has_field_ctor(&mut self, datatype: DatatypeId, attempt: Attempt) -> bool {
        let Datatype { modifiers, node, representation, .. } = self.datatypes[datatype];
        modifiers.has(Flag::InitCtor)
            || attempt == Attempt::Second
                && node.is_some()
                && representation == Representation::Fields
                && !modifiers.has(Flag::NoDefault)
                && !self.has_written_ctor(datatype)
    }

    /// Whether a function beside `datatype` is a constructor for it.
    pub(crate) fn has_written_ctor(&mut self, datatype: DatatypeId) -> bool {
        let decls = self.lookup_inside(self.datatypes[datatype].home, sym::CTOR);
        self.entries(decls).into_iter().any(|(decl, _)| {
            let DeclKind::Function(template) = self.decls[decl].kind else { return false };
            match self.parameters(template).and_then(|parameters| parameters.list.first().map(|first| first.ty)) {
                Some(ParameterType::Known(ty)) => match ty.concept() {
                    Some(concept) => self.satisfies(datatype, concept),
                    None => ty.datatype() == datatype,
                },
                _ => false,
            }
        })
    }

    fn generated_function(&mut self, datatype: DatatypeId, kind: Generated) -> FunctionId {
        let Datatype { span, body, is_ct_only, ref generated, .. } = self.datatypes[datatype];
        if let Some(&(_, function)) = generated.iter().find(|entry| entry.0 == kind) {
            return function;
        }
        let (this, other) = (Type::of(datatype).mutable(), Type::of(datatype).constant());
        let (name, types, result) = match kind {
            Generated::DefaultCtor => (sym::CTOR, vec![this], Type::VOID),
            Generated::CopyCtor => (sym::CTOR, vec![this, other], Type::VOID),
            Generated::UninitialisedCtor => (sym::CTOR, vec![this, self.known.uninitialised.constant()], Type::VOID),
            Generated::FieldCtor => {
                let mut types = vec![this];
                for index in self.field_indices(datatype) {
                    if self.field(datatype, index).written_initialiser.is_none() {
                        let ty = self.field_type(datatype, index, span).plain();
                        types.push(self.passed_as(ty));
                    }
                }
                (sym::CTOR, types, Type::VOID)
            }
            Generated::CtorFromCt => (sym::CTOR_FROM_CT, vec![this, other], Type::VOID),
            Generated::Dtor => (sym::DTOR, vec![this], Type::VOID),
            Generated::Assign => (sym::ASSIGN, vec![this, other], Type::VOID),
            Generated::Equal => (sym::EQUAL, vec![other, other], self.known.bool),
        };
        let modifiers = match kind {
            Generated::Equal => Modifiers::default().with(Flag::AutoCt),
            Generated::FieldCtor => Modifiers::default().with(Flag::Inline),
            _ => Modifiers::default(),
        };
        let parameters = types.into_iter().map(|ty| {
            let local = self.parameter_local(None, ty, span);
            Parameter { ty, passed: Passed::AtRunTime(local) }
        });
        let parameters = parameters.collect();
        let scope = self.instance_scope(name, body, span);
        let source = FunctionSource::Generated(kind, datatype);
        let function = self.new_function(name, span, source, modifiers, scope, parameters, is_ct_only);
        self.functions[function].result = Query::Done(result);
        if let Some(instantiation) = self.scopes[scope].instantiation {
            self.instantiations[instantiation].instance = Some(Instance::Function(function));
        }
        self.datatypes[datatype].generated.push((kind, function));
        function
    }

    /// What a generated function does to a datatype that has no fields to go by.
    pub(crate) fn generated_for_bits(&mut self, kind: Generated, arguments: &[ExprId], span: Span) -> ExprId {
        let this = arguments[0];
        let is_scalar = self.scalar_of(self.ty(this)).is_some();
        match (kind, arguments) {
            (Generated::DefaultCtor, _) if is_scalar => self.derived(ExprKind::Zero(this), Type::VOID, span, arguments),
            (Generated::CopyCtor | Generated::CtorFromCt | Generated::Assign, &[_, other]) => {
                let value = self.load(other);
                self.store(this, value, span)
            }
            (Generated::Equal, &[_, other]) if is_scalar => {
                let (left, right) = (self.load(this), self.load(other));
                self.compare(Comparison::Equal, left, right, span)
            }
            (Generated::Equal, _) => self.bool_constant(true, span),
            _ => self.group(arguments, span),
        }
    }

    pub(super) fn generated_body(&mut self, function: FunctionId, kind: Generated, datatype: DatatypeId) -> ExprId {
        let span = self.functions[function].span;
        let arguments = self.parameter_values(function);
        if self.datatypes[datatype].representation != Representation::Fields {
            let body = self.generated_for_bits(kind, &arguments, span);
            return self.return_value(body, span);
        }
        let (this, mut rest) = (arguments[0], arguments[1..].iter().copied());
        if kind == Generated::Equal {
            let equal = self.generated_equality(this, arguments[1], span);
            return self.return_value(equal, span);
        }
        if kind == Generated::Assign
            && let Some(assignment) = self.assignment_of_recursive(this, arguments[1], span)
        {
            return assignment;
        }
        let mut statements = Vec::new();
        for index in self.field_indices(datatype) {
            let span = self.field(datatype, index).span;
            statements.push(match kind {
                Generated::FieldCtor if self.field(datatype, index).written_initialiser.is_none() => {
                    let field = self.own_field(this, index);
                    self.initialise(field, rest.next().as_slice(), span)
                }
                Generated::DefaultCtor | Generated::FieldCtor => self.construct_field_by_default(this, index),
                Generated::Dtor => self.destroy_field(this, index),
                Generated::UninitialisedCtor | Generated::Equal => break,
                Generated::CopyCtor | Generated::CtorFromCt => {
                    let (field, source) = (self.own_field(this, index), self.source_field(arguments[1], index));
                    self.initialise(field, &[source], span)
                }
                Generated::Assign => {
                    let source = self.source_field(arguments[1], index);
                    self.assign_field(this, index, source)
                }
            });
        }
        if kind == Generated::Dtor {
            statements.reverse();
        }
        let shortcut = match kind {
            Generated::DefaultCtor => Some(Shortcut::Zero),
            Generated::CopyCtor | Generated::Assign => Some(Shortcut::Copy),
            Generated::Dtor | Generated::UninitialisedCtor => Some(Shortcut::Nothing),
            _ => None,
        };
        let shortcut =
            shortcut.filter(|&shortcut| statements.iter().all(|&statement| self.comes_down_to(statement, shortcut)));
        self.functions[function].shortcut = shortcut;
        self.group(&statements, span)
    }

    /// Whether a generated function's statement for one field does no more than `shortcut` would.
    fn comes_down_to(&mut self, statement: ExprId, shortcut: Shortcut) -> bool {
        match self.expr(statement).kind {
            ExprKind::Nothing => shortcut == Shortcut::Nothing,
            ExprKind::Zero(_) => shortcut == Shortcut::Zero,
            ExprKind::Store { value, .. } => {
                shortcut == Shortcut::Copy && matches!(self.expr(value).kind, ExprKind::Load(_))
            }
            ExprKind::Call { function, .. } => self.shortcut(function) == Some(shortcut),
            _ => false,
        }
    }

    pub(crate) fn shortcut(&mut self, function: FunctionId) -> Option<Shortcut> {
        if matches!(self.functions[function].source, FunctionSource::Generated(..)) {
            self.body(function);
        }
        self.functions[function].shortcut
    }

    fn generated_equality(&mut self, this: ExprId, other: ExprId, span: Span) -> ExprId {
        if let Some(order) = self.own_ordering(this, other, span) {
            let zero = self.constant(ExprKind::Scalar(0), self.ty(order), span);
            return self.compare(Comparison::Equal, order, zero, span);
        }
        if let Some(differs) = self.own_inequality(this, other, span) {
            return self.negation(differs, span);
        }
        let datatype = self.ty(this).datatype();
        let (mut equal, no) = (self.bool_constant(true, span), self.bool_constant(false, span));
        for (position, index) in self.field_indices(datatype).rev().enumerate() {
            let span = self.field(datatype, index).span;
            let (left, right) = (self.field_of(this, index, span), self.field_of(other, index, span));
            let same = match self.ty(left).is_reference() {
                true => self.same_object(sym::SAME, left, right, span),
                false => self.infix(sym::EQUAL, left, right, span),
            };
            let same = self.condition(same);
            equal = if position == 0 { same } else { self.choice(same, equal, no, span) };
        }
        equal
    }

    /// A field that is declared mutable would otherwise choose another overload than the rest.
    pub(super) fn source_field(&mut self, other: ExprId, index: u32) -> ExprId {
        let source = self.field_of(other, index, self.field(self.ty(other).datatype(), index).span);
        self.retype(source, self.ty(source).constant())
    }

    pub(super) fn assign_field(&mut self, this: ExprId, index: u32, source: ExprId) -> ExprId {
        let field = self.own_field(this, index);
        let Expr { ty, span, .. } = *self.expr(field);
        if ty.is_reference() {
            self.initialise(field, &[source], span)
        } else {
            self.infix(sym::ASSIGN, field, source, span)
        }
    }

    /// A field of the object being built or destroyed, mutable whatever its declaration says.
    pub(crate) fn own_field(&mut self, this: ExprId, index: u32) -> ExprId {
        let span = self.field(self.ty(this).datatype(), index).span;
        let field = self.field_of(this, index, span);
        self.retype(field, self.ty(field).mutable())
    }

    pub(super) fn construct_field_by_default(&mut self, this: ExprId, index: u32) -> ExprId {
        let field = self.own_field(this, index);
        let initialiser = self.field_initialiser(self.ty(this).datatype(), index);
        let span = self.expr(initialiser.unwrap_or(field)).span;
        self.initialise(field, initialiser.as_slice(), span)
    }

    pub(super) fn destroy_field(&mut self, this: ExprId, index: u32) -> ExprId {
        let field = self.own_field(this, index);
        let Expr { ty, span, .. } = *self.expr(field);
        match self.destructor(ty, span) {
            Some(destructor) => self.call_function(destructor, &[field], span),
            None => self.nothing(span),
        }
    }
}
