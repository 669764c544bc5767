//! Intrinsics on constants, most of them types.

use rustc_hash::FxHashSet;
use sparrow_hir::*;
use sparrow_ir::{Layout, Scalar, System};
use sparrow_syntax::{Diagnostic, Span};

use crate::{Checker, calls, compile_time, conversions, datatypes, expressions, objects};

const RUN_TIME_MODE: i32 = 1;
const COMPILE_TIME_MODE: i32 = 2;

fn build_fact(name: &[u8], options: &crate::Options) -> Option<&'static str> {
    Some(match name {
        b"platform" if options.target.system == System::MacOs => "Darwin",
        b"platform" => "Linux",
        b"architecture" => options.target.architecture.name(),
        b"libc" if options.target.system == System::LinuxGnu => "gnu",
        b"libc" if options.target.system == System::LinuxMusl => "musl",
        b"libc" => "other",
        b"sanitizer" => options.sanitizer.map_or("none", sparrow_ir::Sanitizer::name),
        b"version" => env!("CARGO_PKG_VERSION"),
        // Today's date would make two builds of one source differ.
        b"buildDate" => option_env!("SPARROW_BUILD_DATE").unwrap_or("unknown"),
        _ => return None,
    })
}

/// `None` after an error, or if the declaration does not suit the operation.
pub fn type_operation(cx: &mut Checker, operation: TypeOp, arguments: &[ExprId], span: Span) -> Option<ExprId> {
    match (operation, arguments) {
        (TypeOp::StaticBuffer, &[size]) => {
            let size = count_value(cx, size)?;
            let buffer = datatypes::buffer_type(cx, Representation::Bytes(Layout { size, align: 1 }), span);
            Some(cx.hir.type_constant(Type::of(buffer), span))
        }
        (TypeOp::BuildFact, &[name]) => {
            let fact = build_fact(&compile_time::text_value(cx, name)?, cx.options())?;
            Some(cx.hir.text_constant(fact.as_bytes(), span))
        }
        (TypeOp::Report { is_error }, &[message]) => {
            let message = String::from_utf8_lossy(&compile_time::text_value(cx, message)?).into_owned();
            if is_error {
                return Some(calls::refuse(cx, message, span));
            }
            cx.warn(|_| Diagnostic::warning("library", span, message));
            Some(cx.hir.nothing(span))
        }
        (_, &[ty]) => {
            let ty = valid_type(cx, ty)?;
            on_one_type(cx, operation, ty, span)
        }
        (TypeOp::ChangeMode, &[ty, mode]) => {
            let (ty, mode) = (valid_type(cx, ty)?, compile_time::scalar_value(cx, mode)? as i32);
            if mode != RUN_TIME_MODE && mode != COMPILE_TIME_MODE {
                return Some(cx.fail("bad-type", span, |_| format!("a mode is 1 or 2, not {mode}")));
            }
            Some(cx.hir.type_constant(ty.marked_ct(mode == COMPILE_TIME_MODE), span))
        }
        (TypeOp::AlternativeName, &[ty, tag]) => {
            let (choice, index) =
                (valid_type(cx, ty)?.datatype(), alternative_for(compile_time::scalar_value(cx, tag)?));
            let name = datatypes::field_indices(cx, choice).contains(&index).then(|| cx.field(choice, index).name)?;
            Some(cx.hir.text_constant(name.as_str().as_bytes(), span))
        }
        (TypeOp::Storage, &[ty, count]) => {
            let (ty, count) = (valid_type(cx, ty)?, count_value(cx, count)?);
            let element =
                Some(expressions::require_object_type(cx, ty, span).plain().modeless()).filter(|ty| !ty.is_error())?;
            let buffer = datatypes::buffer_type(cx, Representation::Storage { element, count }, span);
            Some(cx.hir.type_constant(Type::of(buffer), span))
        }
        (TypeOp::Overlay, &[a, b]) => {
            let members = [valid_type(cx, a)?, valid_type(cx, b)?];
            let members = members.map(|member| expressions::require_object_type(cx, member, span).plain().modeless());
            let members = Some(members).filter(|members| !members.iter().any(|member| member.is_error()))?;
            let buffer = datatypes::buffer_type(cx, Representation::Overlay(members), span);
            Some(cx.hir.type_constant(Type::of(buffer), span))
        }
        (_, &[a, b]) => {
            let (a, b) = (valid_type(cx, a)?, valid_type(cx, b)?);
            on_two_types(cx, operation, a, b, span)
        }
        _ => None,
    }
}

fn valid_type(cx: &mut Checker, expr: ExprId) -> Option<Type> {
    Some(expressions::as_type(cx, expr)).filter(|ty| !ty.is_error())
}

fn count_value(cx: &mut Checker, expr: ExprId) -> Option<u32> {
    let count = compile_time::scalar_value(cx, expr)? as i32;
    if count < 0 {
        cx.fail("bad-type", cx.expr(expr).span, |_| format!("a size cannot be negative, and this is {count}"));
    }
    count.try_into().ok()
}

fn on_one_type(cx: &mut Checker, operation: TypeOp, ty: Type, span: Span) -> Option<ExprId> {
    let levels = ty.depth() + u32::from(ty.is_place());
    let new = match operation {
        TypeOp::Description => return Some(cx.hir.text_constant(cx.type_description(ty).as_bytes(), span)),
        TypeOp::Spelling => return Some(cx.hir.text_constant(cx.describe(ty).as_bytes(), span)),
        TypeOp::NumRef => return Some(cx.hir.int_constant(levels as i32, span)),
        TypeOp::IsRef => return Some(cx.hir.bool_constant(levels > 0, span)),
        TypeOp::Mode => {
            return Some(cx.hir.int_constant(if cx.is_ct_type(ty) { COMPILE_TIME_MODE } else { RUN_TIME_MODE }, span));
        }
        TypeOp::HasStorage => return Some(cx.hir.bool_constant(!ty.is_void(), span)),
        TypeOp::CanBeUsedAtRt => return Some(cx.hir.bool_constant(!cx.is_ct_only(ty), span)),
        TypeOp::IsBitcopiable => {
            let answer = ty.concept().is_none() && !ty.is_void() && datatypes::is_bitcopiable(cx, ty.datatype());
            return Some(cx.hir.bool_constant(answer, span));
        }
        TypeOp::IsMoved | TypeOp::IsUnwatched | TypeOp::MayRefer | TypeOp::IsFrozen => {
            let answer = match operation {
                TypeOp::IsMoved => objects::is_moved(cx, ty, span),
                TypeOp::IsUnwatched => objects::is_unwatched(cx, ty, span),
                TypeOp::MayRefer => objects::may_refer(cx, ty, span),
                _ => is_frozen(cx, ty, span),
            };
            return Some(cx.hir.bool_constant(answer, span));
        }
        TypeOp::NeedsDestructor => {
            let answer = objects::needs_destructor(cx, ty, span);
            return Some(cx.hir.bool_constant(answer, span));
        }
        TypeOp::AlternativeCount => {
            datatypes::field_indices(cx, ty.datatype());
            let count = if cx.is_choice(ty.datatype()) { cx.alternatives(ty.datatype()).len() } else { 0 };
            return Some(cx.hir.int_constant(count as i32, span));
        }
        TypeOp::AlignOf => {
            let align = layout_of_written(cx, ty, span)?.align;
            return Some(cx.hir.int_constant(align as i32, span));
        }
        TypeOp::ValueOfType => return Some(expressions::stand_in(cx, ty, span)),
        TypeOp::AddRef
        | TypeOp::EnsureRef
        | TypeOp::WithCategory(Category::Mutable | Category::Const | Category::Temporary)
            if ty.is_void() || ty.is_lazy() =>
        {
            expressions::require_object_type(cx, ty, span)
        }
        TypeOp::EnsureRef if ty.is_reference() => ty,
        TypeOp::AddRef | TypeOp::EnsureRef => match ty.reference() {
            Some(reference) => reference,
            None => return Some(conversions::too_many_references(cx, span)),
        },
        TypeOp::RemoveRef => ty.target(),
        TypeOp::WithCategory(category) => ty.with_category(category),
        TypeOp::InMode { ct } => ty.plain().marked_ct(ct),
        TypeOp::Lazy => ty.modeless().lazy(),
        _ => return None,
    };
    Some(cx.hir.type_constant(new, span))
}

/// The layout of a type that a program asks about.
pub fn layout_of_written(cx: &mut Checker, ty: Type, span: Span) -> Option<Layout> {
    let ty = if ty.is_void() { ty } else { expressions::require_object_type(cx, ty, span) };
    datatypes::layout_of(cx, ty, span)
}

fn on_two_types(cx: &mut Checker, operation: TypeOp, a: Type, b: Type, span: Span) -> Option<ExprId> {
    Some(match operation {
        TypeOp::Equal => cx.hir.bool_constant(a.plain().modeless() == b.plain().modeless(), span),
        TypeOp::ConvertsTo => {
            let converts = cx.within(cx.scope, |cx| {
                cx.in_ct = false;
                conversions::type_converts(cx, a, b, span)
            });
            cx.hir.bool_constant(converts, span)
        }
        TypeOp::LeadsTo => {
            let answer = objects::leads_to(cx, a, b.datatype());
            cx.hir.bool_constant(answer, span)
        }
        TypeOp::CommonType => match common_type(cx, a.plain().modeless(), b.plain().modeless(), span) {
            Some(common) => cx.hir.type_constant(common, span),
            None => cx.fail("type-mismatch", span, |cx| {
                format!("`{}` and `{}` have no common type", cx.describe(a), cx.describe(b))
            }),
        },
        _ => return None,
    })
}

fn common_type(cx: &mut Checker, a: Type, b: Type, span: Span) -> Option<Type> {
    if a == b {
        return Some(a);
    }
    if let (Some(x), Some(y)) = (cx.number_scalar(a), cx.number_scalar(b)) {
        let standing = |scalar: Scalar| (scalar.is_float(), scalar.size(), !scalar.is_signed());
        let are_small = x.size() < 4 && y.size() < 4;
        return Some(if are_small {
            cx.known.int
        } else if standing(x) > standing(y) {
            a
        } else {
            b
        });
    }
    match conversions::type_converts(cx, a, b, span) {
        true => Some(b),
        false => conversions::type_converts(cx, b, a, span).then_some(a),
    }
}

/// Constness is shallow: a const object changes through a mutable field, an array in place, or the library's own means.
fn is_frozen(cx: &mut Checker, ty: Type, span: Span) -> bool {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![ty.plain()]);
    while let Some(part) = pending.pop() {
        let Datatype { representation, modifiers, home, node, .. } = cx.datatypes[part.datatype()];
        if part.category() == Category::Mutable {
            return false;
        }
        if cx.scalar_of(part).is_some() || !seen.insert(part.datatype()) {
            continue;
        }
        let may_hide_state = node.is_some() && cx.is_library_scope(home) && !modifiers.has(Flag::Bitcopiable);
        if representation != Representation::Fields || may_hide_state && !modifiers.has(Flag::AutoBitcopiable) {
            return false;
        }
        let fields = datatypes::field_indices(cx, part.datatype());
        pending.extend(fields.map(|index| datatypes::field_type(cx, part.datatype(), index, span)));
    }
    true
}
