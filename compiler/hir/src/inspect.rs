//! Questions about an expression that its nodes alone answer.

use crate::*;

impl Program {
    /// The value, if all that `build` does is to store one.
    pub fn stored_at_destination(&self, build: ExprId) -> Option<ExprId> {
        match self.expr(build).kind {
            ExprKind::Store { place, value } if self.expr(place).kind == ExprKind::Destination => Some(value),
            _ => None,
        }
    }

    /// The object that a written `ctor` or `dtor` works on.
    pub fn lifetime_subject(&self, function: FunctionId) -> Option<LocalId> {
        let Function { name, parameters, .. } = &self.functions[function];
        match parameters.first()?.passed {
            Passed::AtRunTime(local) if is_lifetime_name(*name) => Some(local),
            _ => None,
        }
    }

    /// Whether `expr` is the variable `local`, or the object that it refers to.
    pub fn is_object(&self, expr: ExprId, local: LocalId) -> bool {
        match self.expr(expr).kind {
            ExprKind::Local(found) => found == local,
            ExprKind::Retype(inner) | ExprKind::Follow(inner) | ExprKind::Load(inner) => self.is_object(inner, local),
            _ => false,
        }
    }

    /// Whether evaluating `expr` changes nothing and costs next to nothing, so that it may be repeated.
    pub fn is_pure(&self, mut expr: ExprId) -> bool {
        use ExprKind::*;
        for _ in 0..16 {
            match self.expr(expr).kind {
                Nothing | Scalar(_) | Text(_) | Object(_) | Local(_) | Global(_) | Destination | Defer(_) => {
                    return true;
                }
                Field { base: inner, .. } | Follow(inner) | Load(inner) | Retype(inner) => expr = inner,
                _ => break,
            }
        }
        false
    }

    /// Whether the order in which two arguments are evaluated cannot matter.
    pub fn commute(&self, a: ExprId, b: ExprId) -> bool {
        use ExprKind::*;
        let is_inert =
            |expr| matches!(self.expr(expr).kind, Scalar(_) | Text(_) | Object(_) | Local(_) | Global(_) | Defer(_));
        is_inert(a) || is_inert(b) || self.is_pure(a) && self.is_pure(b)
    }

    /// The type that `value` is, if it is one and has been evaluated.
    pub fn evaluated_type(&self, value: ExprId) -> Option<Type> {
        match *self.expr(value) {
            Expr { kind: ExprKind::Scalar(bits), ty, .. } if ty == self.known.ty => Type::from_bits(bits),
            _ => None,
        }
    }

    /// The types among the arguments that a generic datatype was instantiated with.
    pub fn type_arguments(&self, datatype: DatatypeId) -> impl Iterator<Item = Type> {
        let arguments = self.datatypes[datatype].instance_of.iter().flat_map(|(_, arguments)| arguments);
        arguments.filter_map(|&argument| self.evaluated_type(argument))
    }

    /// `expr`, before it was given another type or category.
    pub fn without_retyping(&self, mut expr: ExprId) -> ExprId {
        while let ExprKind::Retype(inner) = self.expr(expr).kind {
            expr = inner;
        }
        expr
    }

    /// Whether `expr` makes a value of a `[mustUse]` datatype, which is lost unless something takes it.
    #[inline]
    pub fn must_be_used(&self, expr: ExprId) -> bool {
        let Expr { kind, ty, .. } = *self.expr(expr);
        self.datatypes[ty.datatype()].modifiers.has(Flag::MustUse)
            && !ty.is_reference()
            && (matches!(ty.category(), Category::Plain | Category::Temporary)
                || matches!(kind, ExprKind::Temporary(_)))
    }

    /// The outermost object that `place` is, or is a field of.
    pub fn whole_of(&self, mut place: ExprId) -> ExprId {
        loop {
            place = match self.expr(place).kind {
                ExprKind::Field { base, .. } => base,
                ExprKind::Retype(inner) if self.ty(inner).plain() == self.ty(place).plain() => inner,
                ExprKind::Local(local) if let Some(&named) = self.aliases.get(&local) => named,
                _ => return place,
            };
        }
    }

    /// Whether control can reach the end of `statement`.
    pub fn can_complete(&self, statement: ExprId) -> bool {
        with_stack(|| match self.expr(statement).kind {
            ExprKind::Return(_) | ExprKind::Break | ExprKind::Continue | ExprKind::Error => false,
            ExprKind::Block(list) | ExprKind::Group(list) => {
                self.list(list).iter().rev().all(|&inner| self.can_complete(inner))
            }
            ExprKind::If { then, otherwise: Some(otherwise), .. } => {
                self.can_complete(then) || self.can_complete(otherwise)
            }
            ExprKind::Bind { body, .. } => self.can_complete(body),
            ExprKind::While { condition, step, body } => {
                self.expr(condition).kind != ExprKind::Scalar(1)
                    || step.into_iter().chain([body]).any(|it| self.has_break(it))
            }
            ExprKind::Check { holds, always: true, .. } => self.expr(holds).kind != ExprKind::Scalar(0),
            ExprKind::Call { function, .. } => !self.functions[function].modifiers.has(Flag::NoReturn),
            _ => true,
        })
    }

    fn has_break(&self, statement: ExprId) -> bool {
        let mut found = false;
        match self.expr(statement).kind {
            ExprKind::Break => found = true,
            ExprKind::Block(_) | ExprKind::Group(_) | ExprKind::If { .. } | ExprKind::Bind { .. } => {
                self.for_each_child(statement, |inner| found = found || with_stack(|| self.has_break(inner)));
            }
            _ => {}
        }
        found
    }
}
