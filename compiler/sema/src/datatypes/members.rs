//! Datatypes and their members.

use rustc_hash::FxHashSet;
use sparrow_hir::*;
use sparrow_ir::Scalar;
use sparrow_syntax::{Diagnostic, Node, NodeId, Span, Symbol, sym};

use crate::scopes::Pending;
use crate::{Checker, choices, compile_time, declarations, expressions, reach, record, scopes};

/// A datatype with no members yet, whose body is a scope inside `home`.
pub fn new_datatype(hir: &mut Program, name: Symbol, span: Span, home: ScopeId, modifiers: Modifiers) -> DatatypeId {
    let datatype = hir.datatypes.next_id();
    let body = hir.new_scope(ScopeKind::Datatype(datatype), home);
    hir.datatypes.push(Datatype {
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
        layout: None,
        generated: Vec::new(),
    })
}

pub fn written_datatype(
    cx: &mut Checker,
    name: Symbol,
    span: Span,
    node: NodeId,
    home: ScopeId,
    mut modifiers: Modifiers,
) -> DatatypeId {
    if matches!(cx.ast.node(node), Node::Datatype { wrapped: Some(_), .. }) {
        modifiers = modifiers.with(Flag::InitCtor);
    }
    let datatype = new_datatype(cx.hir, name, span, home, modifiers);
    cx.hir.datatypes[datatype].node = Some(node);
    if modifiers.has(Flag::Choice) {
        choices::begin_choice(cx, datatype, node);
    } else if let Some(native) = modifiers.native {
        match native_scalar(native.as_str()) {
            Some(scalar) => cx.hir.datatypes[datatype].representation = Representation::Scalar(scalar),
            None => cx.report(|_| {
                Diagnostic::error("bad-modifier", span, format!("`{native}` is not a machine scalar"))
                    .note("the scalars are `i1`, `i8` to `i64`, `u8` to `u64`, `float` and `double`")
            }),
        }
    }
    scopes::postpone(cx, cx.datatypes[datatype].body, Pending::Members);
    datatype
}

/// The datatype of raw bytes, or of room for objects.
pub fn buffer_type(cx: &mut Checker, representation: Representation, span: Span) -> DatatypeId {
    if let Some(&datatype) = cx.parts.datatypes.buffers.get(&representation) {
        return datatype;
    }
    let (name, modifiers) = match representation {
        Representation::Bytes(layout) => (format!("static_buffer({})", layout.size), Modifiers::default()),
        Representation::Storage { element, .. } if cx.is_ct_only(element) => {
            ("Storage".to_owned(), Modifiers::default().with(Flag::Ct))
        }
        _ => ("Storage".to_owned(), Modifiers::default()),
    };
    let nowhere = cx.datatypes[DatatypeId::VOID].home;
    let datatype = new_datatype(cx.hir, Symbol::new(&name), span, nowhere, modifiers);
    cx.hir.datatypes[datatype].representation = representation;
    cx.parts.datatypes.buffers.insert(representation, datatype);
    datatype
}

/// Enters the fields and `using`s of the datatype whose body is the present scope.
pub fn declare_members(cx: &mut Checker) {
    let ScopeKind::Datatype(datatype) = cx.scopes[cx.scope].kind else { return };
    let Some(Node::Datatype { wrapped, members, .. }) = cx.datatypes[datatype].node.map(|node| cx.ast.node(node))
    else {
        return;
    };
    if let Some(wrapped) = wrapped {
        add_field(cx, datatype, sym::DATA, cx.span(wrapped), Some(wrapped), None);
    }
    if let Some(members) = members {
        record::note_scope(cx, cx.span(members), cx.scope);
        declare_member(cx, datatype, members);
    }
    if cx.is_choice(datatype) {
        choices::check_alternatives(cx, datatype);
    }
}

fn declare_member(cx: &mut Checker, datatype: DatatypeId, member: NodeId) {
    match cx.ast.node(member) {
        Node::Block(nodes) | Node::Group { nodes, .. } => {
            cx.nodes(nodes).into_iter().for_each(|member| declare_member(cx, datatype, member));
        }
        Node::Modified { modifiers, target } => {
            declarations::with_modifiers(cx, modifiers, Modifiers::default(), |cx, modifiers| {
                declarations::fit_modifiers(cx, modifiers, member);
                declare_member(cx, datatype, target);
            });
        }
        Node::Binding { names, ty, value } => {
            for name in cx.nodes(names) {
                let (Some(symbol), span) = (cx.ast.symbol(name), cx.span(name)) else { continue };
                match ty.and_then(|ty| expressions::expand_if_pack(cx, ty)) {
                    Some(types) => declare_pack(cx, symbol, span, &types, |cx, name, ty| {
                        let ty = cx.hir.embed(Meaning::Value(ty), span);
                        add_field(cx, datatype, name, span, Some(ty), value)
                    }),
                    None => _ = add_field(cx, datatype, symbol, span, ty, value),
                }
            }
        }
        Node::Using { name, value } => match (cx.ast.symbol(name), expressions::expand_if_pack(cx, value)) {
            (Some(symbol), Some(values)) => declare_pack(cx, symbol, cx.span(name), &values, |cx, name, value| {
                let (value, span) = (compile_time::snapshot(cx, value), cx.expr(value).span);
                scopes::add_decl(cx, cx.scope, name, span, DeclKind::Constant(value))
            }),
            _ => declarations::enter(cx, member, Modifiers::default()),
        },
        Node::UsingPath { .. } => declarations::enter(cx, member, Modifiers::default()),
        Node::Error => {}
        _ => {
            _ = cx.fail("misplaced-statement", cx.span(member), |_| {
                "a datatype holds only fields and `using`s".to_owned()
            })
        }
    }
}

/// Declares `name1`, `name2` and so on, and `name` as the pack of them all.
fn declare_pack(
    cx: &mut Checker,
    name: Symbol,
    span: Span,
    values: &[ExprId],
    mut declare: impl FnMut(&mut Checker, Symbol, ExprId) -> DeclId,
) {
    let numbered = values.iter().zip(1..);
    let elements = numbered.map(|(&value, number)| declare(cx, Symbol::new(&format!("{name}{number}")), value));
    let elements = elements.collect();
    let pack = cx.hir.packs.push(elements);
    scopes::add_decl(cx, cx.scope, name, span, DeclKind::Pack(pack));
}

fn add_field(
    cx: &mut Checker,
    datatype: DatatypeId,
    name: Symbol,
    span: Span,
    written_type: Option<NodeId>,
    written_initialiser: Option<NodeId>,
) -> DeclId {
    if let Datatype { representation: Representation::Scalar(_), name: owner, .. } = cx.datatypes[datatype]
        && !cx.is_choice(datatype)
    {
        cx.fail("bad-modifier", span, |_| format!("`{owner}` is a machine scalar, so it can have no fields"));
    }
    let Datatype { fields, body, .. } = &mut cx.hir.datatypes[datatype];
    let (index, body) = (fields.len() as u32, *body);
    fields.push(Field { name, span, written_type, written_initialiser, ty: Type::ERROR, offset: 0 });
    scopes::add_decl(cx, body, name, span, DeclKind::Field(datatype, index))
}

/// A field of a lambda, whose type is that of what it captures.
pub fn add_capture(cx: &mut Checker, lambda: DatatypeId, name: Symbol, span: Span, ty: Type) {
    let index = cx.datatypes[lambda].fields.len() as u32;
    cx.parts.datatypes.field_types.give((lambda, index), ty);
    add_field(cx, lambda, name, span, None, None);
}

/// The indices of its fields.
pub fn field_indices(cx: &mut Checker, datatype: DatatypeId) -> std::ops::Range<u32> {
    scopes::prepare(cx, cx.datatypes[datatype].body);
    0..cx.datatypes[datatype].fields.len() as u32
}

/// The type as declared, with its category if it has one.
pub fn field_type(cx: &mut Checker, datatype: DatatypeId, index: u32, used: Span) -> Type {
    let Field { name, span, ty: placed, .. } = *cx.field(datatype, index);
    if !placed.is_error() {
        return placed;
    }
    let ty = cx.query(|it| &mut it.datatypes.field_types, (datatype, index), |cx| find_field_type(cx, datatype, index));
    let ty = ty.or_else(|| cx.report_cycle("the type of the field", name, span, used)).unwrap_or(Type::ERROR);
    if ty.is_error() {
        reach::need_instances_around(cx, cx.datatypes[datatype].body);
    }
    ty
}

fn find_field_type(cx: &mut Checker, datatype: DatatypeId, index: u32) -> Type {
    let Field { name, span, written_type, .. } = *cx.field(datatype, index);
    cx.within(cx.datatypes[datatype].body, |cx| {
        let Some(written) = written_type else {
            if cx.is_choice(datatype) {
                scopes::prepare(cx, cx.scope);
                return if index == TAG { cx.tag_type(cx.alternatives(datatype).len()) } else { Type::VOID };
            }
            cx.fail("bad-type", span, |_| format!("the field `{name}` needs a type"));
            return Type::ERROR;
        };
        let ty = expressions::object_type(cx, written).modeless();
        if cx.is_ct_only(ty) && !cx.datatypes[datatype].is_ct_only {
            cx.report(|cx| {
                let message = format!("`{}` exists only at compile time", cx.describe(ty));
                Diagnostic::error("ct-only", cx.span(written), message)
                    .help(format!("mark `{}` with `[ct]`, or make `{name}` a `using`", cx.datatypes[datatype].name))
            });
            return Type::ERROR;
        }
        ty
    })
}

/// The initialiser, checked once and evaluated wherever the field is built from it.
pub fn field_initialiser(cx: &mut Checker, datatype: DatatypeId, index: u32) -> Option<ExprId> {
    let Field { name, span, written_initialiser, .. } = *cx.field(datatype, index);
    let written = written_initialiser?;
    let Datatype { body, is_ct_only, .. } = cx.datatypes[datatype];
    let check = |cx: &mut Checker| {
        let expr = cx.in_ct_if(is_ct_only, |cx| expressions::check_value(cx, written));
        expressions::finish_code(cx, expr);
        expr
    };
    let expr = cx.query(|it| &mut it.datatypes.field_initialisers, (datatype, index), |cx| cx.within(body, check));
    let expr = expr.or_else(|| cx.report_cycle("the initialiser of", name, span, span));
    let expr = expr.unwrap_or_else(|| cx.hir.error(span));
    if cx.is_error(expr) {
        reach::need_instances_around(cx, body);
    }
    Some(expr)
}

/// Whether a plain value of this type is passed and returned bitwise.
#[inline]
pub fn is_bitwise(cx: &mut Checker, ty: Type) -> bool {
    cx.scalar_of(ty).is_some() || is_bitcopiable(cx, ty.datatype())
}

pub fn is_bitcopiable(cx: &mut Checker, datatype: DatatypeId) -> bool {
    known_to_be_bitcopiable(cx, datatype).unwrap_or_else(|| {
        cx.cached(|it| &mut it.datatypes.bitcopiable, datatype, |cx| has_only_bitcopiable_fields(cx, datatype))
    })
}

/// `None` if it depends on fields that have not been looked at.
fn known_to_be_bitcopiable(cx: &mut Checker, datatype: DatatypeId) -> Option<bool> {
    let Datatype { modifiers, representation, .. } = cx.datatypes[datatype];
    match representation {
        Representation::Storage { element, .. } => Some(is_bitwise(cx, element)),
        Representation::Fields if modifiers.has(Flag::Bitcopiable) => Some(true),
        Representation::Fields if modifiers.has(Flag::AutoBitcopiable) => {
            cx.parts.datatypes.bitcopiable.known(&datatype).copied()
        }
        _ => Some(representation != Representation::Fields),
    }
}

/// A search rather than a recursion, as references may lead in a circle, which is no reason against.
fn has_only_bitcopiable_fields(cx: &mut Checker, root: DatatypeId) -> bool {
    let (mut seen, mut pending) = (FxHashSet::from_iter([root]), vec![root]);
    while let Some(datatype) = pending.pop() {
        for index in field_indices(cx, datatype) {
            if cx.awaits(|it| &mut it.datatypes.field_types, (datatype, index)) {
                continue;
            }
            let mut field = field_type(cx, datatype, index, cx.datatypes[datatype].span).datatype();
            while let Representation::Storage { element, .. } = cx.datatypes[field].representation
                && !element.is_reference()
            {
                field = element.datatype();
            }
            match known_to_be_bitcopiable(cx, field) {
                Some(true) => {}
                Some(false) => return false,
                None => pending.extend(seen.insert(field).then_some(field)),
            }
        }
    }
    true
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
