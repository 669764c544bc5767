//! Intrinsics on constants, most of them types.

use sparrow_ir::{Layout, Scalar};
use sparrow_syntax::{Diagnostic, Span};

use crate::Compilation;
use crate::model::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TypeOp {
    Equal,
    ConvertsTo,
    CommonType,
    Description,
    /// A type as a program would write it.
    Spelling,
    NumRef,
    IsRef,
    AddRef,
    RemoveRef,
    EnsureRef,
    WithCategory(Category),
    Mode,
    ChangeMode,
    InMode {
        ct: bool,
    },
    HasStorage,
    CanBeUsedAtRt,
    IsBitcopiable,
    NeedsDestructor,
    AlignOf,
    ValueOfType,
    Lazy,
    StaticBuffer,
    Storage,
    Overlay,
    /// Gives a fact about the compiler by its name.
    BuildFact,
    /// Reports a message where it is compiled.
    Report {
        is_error: bool,
    },
}

impl TypeOp {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "typesEqual" => Self::Equal,
            "convertsTo" => Self::ConvertsTo,
            "commonType" => Self::CommonType,
            "description" => Self::Description,
            "spelling" => Self::Spelling,
            "numRef" => Self::NumRef,
            "isRef" => Self::IsRef,
            "addRef" => Self::AddRef,
            "removeRef" => Self::RemoveRef,
            "ensureRef" => Self::EnsureRef,
            "removeCat" => Self::WithCategory(Category::Plain),
            "addMutable" => Self::WithCategory(Category::Mutable),
            "addConst" => Self::WithCategory(Category::Const),
            "addTemporary" => Self::WithCategory(Category::Temporary),
            "mode" => Self::Mode,
            "changeMode" => Self::ChangeMode,
            "toCt" => Self::InMode { ct: true },
            "toRt" => Self::InMode { ct: false },
            "hasStorage" => Self::HasStorage,
            "canBeUsedAtRt" => Self::CanBeUsedAtRt,
            "isBitcopiable" => Self::IsBitcopiable,
            "needsDestructor" => Self::NeedsDestructor,
            "alignOf" => Self::AlignOf,
            "valueOfType" => Self::ValueOfType,
            "lazy" => Self::Lazy,
            "staticBuffer" => Self::StaticBuffer,
            "storage" => Self::Storage,
            "overlay" => Self::Overlay,
            "buildFact" => Self::BuildFact,
            "refuse" => Self::Report { is_error: true },
            "warn" => Self::Report { is_error: false },
            _ => return None,
        })
    }
}

const RUN_TIME_MODE: i32 = 1;
const COMPILE_TIME_MODE: i32 = 2;

fn build_fact(name: &[u8]) -> Option<&'static str> {
    Some(match name {
        b"platform" if cfg!(target_os = "macos") => "Darwin",
        b"platform" => "Linux",
        b"architecture" => std::env::consts::ARCH,
        b"libc" if cfg!(target_env = "gnu") => "gnu",
        b"libc" => "other",
        b"version" => env!("CARGO_PKG_VERSION"),
        // Today's date would make two builds of one source differ.
        b"buildDate" => option_env!("SPARROW_BUILD_DATE").unwrap_or("unknown"),
        _ => return None,
    })
}

impl Compilation {
    /// `None` after an error, or if the declaration does not suit the operation.
    pub(super) fn type_operation(&mut self, operation: TypeOp, arguments: &[ExprId], span: Span) -> Option<ExprId> {
        match (operation, arguments) {
            (TypeOp::StaticBuffer, &[size]) => {
                let size = self.count_value(size)?;
                let buffer = self.buffer(Representation::Bytes(Layout { size, align: 1 }), span);
                Some(self.type_constant(Type::of(buffer), span))
            }
            (TypeOp::BuildFact, &[name]) => {
                let fact = build_fact(&self.text_value(name)?)?;
                Some(self.text_constant(fact.as_bytes(), span))
            }
            (TypeOp::Report { is_error }, &[message]) => {
                let message = String::from_utf8_lossy(&self.text_value(message)?).into_owned();
                if is_error {
                    return Some(self.refuse(message, span));
                }
                self.warn(|_| Diagnostic::warning("library", span, message));
                Some(self.nothing(span))
            }
            (_, &[ty]) => {
                let ty = self.valid_type(ty)?;
                self.on_one_type(operation, ty, span)
            }
            (TypeOp::ChangeMode, &[ty, mode]) => {
                let (ty, mode) = (self.valid_type(ty)?, self.scalar_value(mode)? as i32);
                if mode != RUN_TIME_MODE && mode != COMPILE_TIME_MODE {
                    return Some(self.fail("bad-type", span, |_| format!("a mode is 1 or 2, not {mode}")));
                }
                Some(self.type_constant(ty.marked_ct(mode == COMPILE_TIME_MODE), span))
            }
            (TypeOp::Storage, &[ty, count]) => {
                let (ty, count) = (self.valid_type(ty)?, self.count_value(count)?);
                let element =
                    Some(self.require_object_type(ty, span).plain().modeless()).filter(|ty| !ty.is_error())?;
                let buffer = self.buffer(Representation::Storage { element, count }, span);
                Some(self.type_constant(Type::of(buffer), span))
            }
            (TypeOp::Overlay, &[a, b]) => {
                let members = [self.valid_type(a)?, self.valid_type(b)?];
                let members = members.map(|member| self.require_object_type(member, span).plain().modeless());
                let members = Some(members).filter(|members| !members.iter().any(|member| member.is_error()))?;
                let buffer = self.buffer(Representation::Overlay(members), span);
                Some(self.type_constant(Type::of(buffer), span))
            }
            (_, &[a, b]) => {
                let (a, b) = (self.valid_type(a)?, self.valid_type(b)?);
                self.on_two_types(operation, a, b, span)
            }
            _ => None,
        }
    }

    fn valid_type(&mut self, expr: ExprId) -> Option<Type> {
        Some(self.as_type(expr)).filter(|ty| !ty.is_error())
    }

    fn count_value(&mut self, expr: ExprId) -> Option<u32> {
        let count = self.scalar_value(expr)? as i32;
        if count < 0 {
            self.fail("bad-type", self.expr(expr).span, |_| format!("a size cannot be negative, and this is {count}"));
        }
        count.try_into().ok()
    }

    fn on_one_type(&mut self, operation: TypeOp, ty: Type, span: Span) -> Option<ExprId> {
        let levels = ty.depth() + u32::from(ty.is_place());
        let new = match operation {
            TypeOp::Description => return Some(self.text_constant(self.type_description(ty).as_bytes(), span)),
            TypeOp::Spelling => return Some(self.text_constant(self.describe(ty).as_bytes(), span)),
            TypeOp::NumRef => return Some(self.int_constant(levels as i32, span)),
            TypeOp::IsRef => return Some(self.bool_constant(levels > 0, span)),
            TypeOp::Mode => {
                return Some(
                    self.int_constant(if self.is_ct_type(ty) { COMPILE_TIME_MODE } else { RUN_TIME_MODE }, span),
                );
            }
            TypeOp::HasStorage => return Some(self.bool_constant(!ty.is_void(), span)),
            TypeOp::CanBeUsedAtRt => return Some(self.bool_constant(!self.is_ct_only(ty), span)),
            TypeOp::IsBitcopiable => {
                let answer = ty.concept().is_none() && !ty.is_void() && self.is_bitcopiable(ty.datatype());
                return Some(self.bool_constant(answer, span));
            }
            TypeOp::NeedsDestructor => {
                let answer = self.needs_destructor(ty, span);
                return Some(self.bool_constant(answer, span));
            }
            TypeOp::AlignOf => {
                let align = self.layout_of_written(ty, span)?.align;
                return Some(self.int_constant(align as i32, span));
            }
            TypeOp::ValueOfType => {
                self.hir.has_loose_placeholder |= !self.context.is_unevaluated;
                let ty = self.require_object_type(ty, span);
                if ty.is_error() || !self.is_built_in_place(ty) {
                    return Some(self.placeholder(ty, span));
                }
                return Some(self.add_expr(
                    ExprKind::Placeholder { is_result: true },
                    ty.modeless().mutable(),
                    span,
                    self.is_ct_type(ty),
                ));
            }
            TypeOp::AddRef
            | TypeOp::EnsureRef
            | TypeOp::WithCategory(Category::Mutable | Category::Const | Category::Temporary)
                if ty.is_void() || ty.is_lazy() =>
            {
                self.require_object_type(ty, span)
            }
            TypeOp::EnsureRef if ty.is_reference() => ty,
            TypeOp::AddRef | TypeOp::EnsureRef => match ty.reference() {
                Some(reference) => reference,
                None => return Some(self.too_many_references(span)),
            },
            TypeOp::RemoveRef => ty.target(),
            TypeOp::WithCategory(category) => ty.with_category(category),
            TypeOp::InMode { ct } => ty.plain().marked_ct(ct),
            TypeOp::Lazy => ty.modeless().lazy(),
            _ => return None,
        };
        Some(self.type_constant(new, span))
    }

    /// The layout of a type that a program asks about.
    pub(super) fn layout_of_written(&mut self, ty: Type, span: Span) -> Option<Layout> {
        let ty = if ty.is_void() { ty } else { self.require_object_type(ty, span) };
        self.layout(ty, span)
    }

    fn on_two_types(&mut self, operation: TypeOp, a: Type, b: Type, span: Span) -> Option<ExprId> {
        Some(match operation {
            TypeOp::Equal => self.bool_constant(a.plain().modeless() == b.plain().modeless(), span),
            TypeOp::ConvertsTo => {
                let converts = self.within(self.context.scope, |this| {
                    this.context.in_ct = false;
                    this.type_converts(a, b, span)
                });
                self.bool_constant(converts, span)
            }
            TypeOp::CommonType => match self.common_type(a.plain().modeless(), b.plain().modeless(), span) {
                Some(common) => self.type_constant(common, span),
                None => self.fail("type-mismatch", span, |this| {
                    format!("`{}` and `{}` have no common type", this.describe(a), this.describe(b))
                }),
            },
            _ => return None,
        })
    }

    fn common_type(&mut self, a: Type, b: Type, span: Span) -> Option<Type> {
        if a == b {
            return Some(a);
        }
        if let (Some(x), Some(y)) = (self.number_scalar(a), self.number_scalar(b)) {
            let standing = |scalar: Scalar| (scalar.is_float(), scalar.size(), !scalar.is_signed());
            let are_small = x.size() < 4 && y.size() < 4;
            return Some(if are_small {
                self.known.int
            } else if standing(x) > standing(y) {
                a
            } else {
                b
            });
        }
        match self.type_converts(a, b, span) {
            true => Some(b),
            false => self.type_converts(b, a, span).then_some(a),
        }
    }

    /// The scalar of one of the basic number types.
    pub(crate) fn number_scalar(&self, ty: Type) -> Option<Scalar> {
        let is_basic = self.datatypes[ty.datatype()].home == self.datatypes[self.known.int.datatype()].home;
        let is_number = is_basic && ![self.known.char, self.known.null].contains(&ty.base());
        self.scalar_of(ty).filter(|&scalar| is_number && scalar != Scalar::Bool && scalar != Scalar::Pointer)
    }
}
