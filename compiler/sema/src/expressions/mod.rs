//! Checking expressions. Types flow upward only, and each operand is checked once.

mod build;
mod call;
mod function_pointers;
mod lambdas;
mod members;
mod names;
mod packs;

use sparrow_syntax::ast::Literal;
use sparrow_syntax::{Node, NodeId, Span};

pub(crate) use self::packs::{Expanded, Expansion};
use crate::Compilation;
use crate::compilation::with_stack;
use crate::model::*;

impl Compilation {
    /// Checks any node. A statement has the type `Void`.
    #[inline]
    pub(crate) fn expression(&mut self, node: NodeId) -> ExprId {
        match self.meaning(node) {
            Meaning::Value(value) => value,
            meaning => self.value_of(meaning, self.span(node)),
        }
    }

    /// Like [`Self::expression`], but a name or a path may stand for declarations.
    #[inline]
    pub(crate) fn meaning(&mut self, node: NodeId) -> Meaning {
        let meaning = match self.macros.bound_scope(node) {
            Some(scope) => self.check_elsewhere(scope, self.span(node), |this| this.own_meaning(node)),
            None => self.own_meaning(node),
        };
        self.record_meaning(node, meaning);
        meaning
    }

    fn own_meaning(&mut self, node: NodeId) -> Meaning {
        let span = self.span(node);
        match self.ast.node(node) {
            _ if self.halted => Meaning::Value(self.error_expr(span)),
            Node::Identifier(name) => self.name(name, span, false),
            Node::Literal(literal) => Meaning::Value(self.literal(literal, span)),
            Node::Embedded(index) => self.embedded[index as usize],
            other => self.minding_guards(|this| with_stack(|| this.compound(node, other, span))),
        }
    }

    fn compound(&mut self, id: NodeId, node: Node, span: Span) -> Meaning {
        Meaning::Value(match node {
            Node::Member { base, name } => return self.member_meaning(base, name, span),
            Node::Call { callee, arguments } => return self.call(callee, arguments, span),
            Node::Error => self.error_expr(span),
            Node::Parenthesised(inner) => self.expression(inner),
            Node::Sequence(terms) => self.sequence(id, terms),
            Node::Prefix { .. } | Node::Infix { .. } | Node::Postfix { .. } | Node::Ternary { .. } | Node::Chain(_) => {
                self.grouped_operator(id)
            }
            Node::Lambda { captures, function } => self.lambda(captures, function, span),
            _ => self.statement_node(id),
        })
    }

    fn literal(&mut self, literal: Literal, span: Span) -> ExprId {
        let known = &self.known;
        let (ty, bits) = match literal {
            Literal::String(text) => return self.constant(ExprKind::Text(text), known.string_ref, span),
            Literal::Int(value) => (known.int, u64::from(value as u32)),
            Literal::UInt32(value) => (known.uint32, value.into()),
            Literal::Int64(value) => (known.int64, value as u64),
            Literal::UInt64(value) => (known.uint64, value),
            Literal::Float32(value) => (known.float32, value.to_bits().into()),
            Literal::Float64(value) => (known.float, value.to_bits()),
            Literal::Bool(value) => (known.bool, value.into()),
            Literal::Char(value) => (known.char, value.into()),
            Literal::Null => (known.null, 0),
        };
        let is_int_literal = matches!(literal, Literal::Int(_));
        self.hir.exprs.push(Expr { kind: ExprKind::Scalar(bits), ty, span, is_constant: true, is_int_literal })
    }

    /// A node that stands for something already checked.
    pub(crate) fn embed(&mut self, meaning: Meaning, span: Span) -> NodeId {
        self.embedded.push(meaning);
        self.ast.add(Node::Embedded(self.embedded.len() as u32 - 1), span)
    }

    /// The type that `node` evaluates to.
    pub(crate) fn type_expression(&mut self, node: NodeId) -> Type {
        let expr = self.expression(node);
        self.as_type(expr)
    }

    pub(crate) fn as_type(&mut self, expr: ExprId) -> Type {
        let Expr { ty, span, .. } = *self.expr(expr);
        if ty.base() != self.known.ty {
            if !ty.is_error() {
                self.fail("not-a-type", span, |this| format!("expected a type, found {}", this.describe_value(expr)));
            }
            return Type::ERROR;
        }
        let Some(bits) = self.scalar_value(expr) else { return Type::ERROR };
        let exists = |ty: &Type| match ty.concept() {
            Some(concept) => self.concepts.get(concept).is_some(),
            None => self.datatypes.get(ty.datatype()).is_some() && !ty.is_error(),
        };
        Type::from_bits(bits).filter(exists).unwrap_or_else(|| {
            self.fail("not-a-type", span, |_| "this `Type` holds bits that are no type".to_owned());
            Type::ERROR
        })
    }

    /// The type that `value` is, if it is one and has been evaluated.
    pub(crate) fn evaluated_type(&self, value: ExprId) -> Option<Type> {
        match *self.expr(value) {
            Expr { kind: ExprKind::Scalar(bits), ty, .. } if ty == self.known.ty => Type::from_bits(bits),
            _ => None,
        }
    }

    /// The type that `node` evaluates to, which must be one that objects can have.
    pub(crate) fn object_type(&mut self, node: NodeId) -> Type {
        let ty = self.type_expression(node);
        self.require_object_type(ty, self.span(node))
    }

    pub(crate) fn require_object_type(&mut self, ty: Type, span: Span) -> Type {
        let problem = match ty.concept().map(|concept| self.concepts[concept].definition) {
            Some(ConceptDefinition::InstanceOf(_)) => "is generic, and needs its arguments here",
            Some(_) => "is a concept, but a datatype is needed here",
            None if ty.is_void() => "has no values",
            None if ty.is_lazy() => "can only be the type of a parameter",
            None => return ty,
        };
        self.fail("bad-type", span, |this| format!("`{}` {problem}", this.describe(ty)));
        Type::ERROR
    }

    /// `expr` as a plain `Bool`, still ct if it was.
    pub(crate) fn truth(&mut self, expr: ExprId) -> ExprId {
        let Expr { ty, span, .. } = *self.expr(expr);
        if ty.base() == self.known.bool || ty.is_error() {
            return self.adapt(expr, self.known.bool);
        }
        self.fail("not-a-bool", span, |this| format!("a condition must be a `Bool`, not {}", this.describe_value(expr)))
    }

    /// `expr` as a `Bool` that is tested where it stands.
    pub(crate) fn condition(&mut self, expr: ExprId) -> ExprId {
        let truth = self.truth(expr);
        self.at_run_time(truth)
    }

    /// The value of `node`, which must be a ct `Bool`.
    pub(crate) fn constant_condition(&mut self, node: NodeId) -> Option<bool> {
        let condition = self.expression(node);
        let truth = self.truth(condition);
        self.scalar_value(truth).map(|bits| bits != 0)
    }

    /// What is left to do when `code` is the whole of a body or an initialiser.
    pub(crate) fn finish_code(&mut self, code: ExprId) {
        self.excuse_untaken_faults(code);
        self.refuse_placeholders(code);
    }

    /// Reports each `#$T` that `expr` would evaluate.
    fn refuse_placeholders(&mut self, expr: ExprId) {
        if !self.hir.has_loose_placeholder {
            return;
        }
        let (mut seen, mut pending) = (rustc_hash::FxHashSet::default(), vec![expr]);
        while let Some(expr) = pending.pop() {
            if let ExprKind::Placeholder { .. } = self.expr(expr).kind {
                self.refuse_placeholder(expr);
            }
            self.hir.for_each_child(expr, |child| pending.extend(seen.insert(child).then_some(child)));
        }
    }

    pub(crate) fn refuse_placeholder(&mut self, expr: ExprId) {
        self.fail("no-value", self.expr(expr).span, |_| {
            "this has a type but no value; it is for `typeOf`, `isValid` and concepts".to_owned()
        });
    }
}
