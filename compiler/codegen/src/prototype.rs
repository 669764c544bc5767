//! The LLVM types and attributes that stand for the IR's scalars and signatures.

use std::num::NonZeroU32;

use inkwell::AddressSpace;
use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::context::Context;
use inkwell::types::{ArrayType, BasicMetadataTypeEnum, BasicType, BasicTypeEnum, FunctionType};
use sparrow_ir::{Architecture, Layout, Returning, Scalar, Signature, System, Target};

use crate::abi::{Abi, Convention, Mode, Piece, PieceKind, extends_small_integers};

pub struct Prototype<'ctx> {
    pub abi: Abi,
    pub ty: FunctionType<'ctx>,
    /// Those of the parameters and the result, which a definition and its calls both carry.
    pub attributes: Vec<(AttributeLoc, Attribute)>,
    pub takes_place: bool,
    target: Target,
}

impl<'ctx> Prototype<'ctx> {
    pub fn new(
        context: &'ctx Context,
        target: Target,
        signature: &Signature,
        convention: Convention,
        takes_place: bool,
    ) -> Self {
        let abi = Abi::new(signature, convention, target);
        let mut parameters = Vec::new();
        let mut attributes = Vec::new();
        // Any other result may be built in a global, which the function can also reach by name.
        let is_result_private = matches!(&signature.result, Returning::Aggregate(it) if it.has_private_destination());
        let mut describe = |location, mode: &Mode, memory_attribute| {
            if convention != Convention::Simple {
                let mut described = mode_attributes(context, target, mode, memory_attribute);
                if memory_attribute == "sret" && !is_result_private {
                    described.retain(|&other| other != attribute(context, "noalias", 0));
                }
                attributes.extend(described.into_iter().map(|attribute| (location, attribute)));
            }
        };
        let mut add_parameter = |mode: &Mode, memory_attribute| {
            if let Some(ty) = mode_type(context, target, mode) {
                describe(AttributeLoc::Param(parameters.len() as u32), mode, memory_attribute);
                parameters.push(ty.into());
            }
        };
        let mut returned = None;
        match &abi.result {
            Some(mode @ (Mode::Address(_) | Mode::Memory(_))) => add_parameter(mode, "sret"),
            result => returned = result.as_ref(),
        }
        for mode in abi.parameters.iter().chain(takes_place.then_some(&Mode::Direct(Scalar::Pointer))) {
            add_parameter(mode, "byval");
        }
        if let Some(mode) = returned {
            describe(AttributeLoc::Return, mode, "sret");
        }
        let ty = function_type(context, returned.and_then(|mode| mode_type(context, target, mode)), &parameters, false);
        Self { abi, ty, attributes, takes_place, target }
    }

    /// Makes calls valid for a variadic callee too. `fixed` counts the parameters before its `...`, if that is known.
    ///
    /// On x86-64, such a callee must be told how many float registers are in use, which harms no other. Apple puts the
    /// variable arguments on the stack, so no call suits both kinds there. Linux on AArch64 makes no difference.
    pub fn allow_variadic_callee(&mut self, context: &'ctx Context, fixed: Option<usize>) {
        let mut parameters = self.ty.get_param_types();
        match (self.target.architecture, fixed) {
            (Architecture::X86_64, _) if self.abi.passes_floats() => {}
            (Architecture::Aarch64, Some(fixed)) => parameters.truncate(fixed),
            _ => return,
        }
        self.ty = function_type(context, self.ty.get_return_type(), &parameters, true);
    }
}

fn function_type<'ctx>(
    context: &'ctx Context,
    result: Option<BasicTypeEnum<'ctx>>,
    parameters: &[BasicMetadataTypeEnum<'ctx>],
    variadic: bool,
) -> FunctionType<'ctx> {
    match result {
        Some(result) => result.fn_type(parameters, variadic),
        None => context.void_type().fn_type(parameters, variadic),
    }
}

/// The type of a scalar in a register. In memory a `Bool` is a byte.
pub fn scalar_type(context: &Context, scalar: Scalar) -> BasicTypeEnum<'_> {
    match scalar {
        Scalar::Bool => context.bool_type().into(),
        Scalar::I8 | Scalar::U8 => context.i8_type().into(),
        Scalar::I16 | Scalar::U16 => context.i16_type().into(),
        Scalar::I32 | Scalar::U32 => context.i32_type().into(),
        Scalar::I64 | Scalar::U64 => context.i64_type().into(),
        Scalar::F32 => context.f32_type().into(),
        Scalar::F64 => context.f64_type().into(),
        Scalar::Pointer => context.ptr_type(AddressSpace::default()).into(),
    }
}

pub fn bytes_type(context: &Context, size: u32) -> ArrayType<'_> {
    context.i8_type().array_type(size)
}

/// The type of a piece in memory.
pub fn piece_type(context: &Context, piece: Piece) -> BasicTypeEnum<'_> {
    match piece.kind {
        PieceKind::Integer { bytes } => {
            let bits = NonZeroU32::new(8 * bytes).expect("a piece is not empty");
            context.custom_width_int_type(bits).expect("a piece fits in a register").into()
        }
        PieceKind::Scalar(scalar) => scalar_type(context, scalar),
        PieceKind::FloatPair => context.f32_type().vec_type(2).into(),
    }
}

/// The type of a piece as it travels.
pub fn register_type(context: &Context, target: Target, piece: Piece) -> BasicTypeEnum<'_> {
    match piece.kind {
        PieceKind::Integer { .. } if target.architecture == Architecture::Aarch64 => context.i64_type().into(),
        _ => piece_type(context, piece),
    }
}

/// The type of the value that carries `pieces`, of which there is at least one.
pub fn pieces_type<'ctx>(context: &'ctx Context, target: Target, pieces: &[Piece]) -> BasicTypeEnum<'ctx> {
    let types: Vec<_> = pieces.iter().map(|&piece| register_type(context, target, piece)).collect();
    match (target.architecture, &types[..]) {
        // As a variable argument, a bare `float` would become a `double`.
        (Architecture::Aarch64, &[only]) if pieces[0].is_float() => only.array_type(1).into(),
        (_, &[only]) => only,
        (Architecture::X86_64, _) => context.struct_type(&types, false).into(),
        // An array goes either wholly in registers or wholly on the stack, as AAPCS64 requires.
        (Architecture::Aarch64, _) => types[0].array_type(types.len() as u32).into(),
    }
}

fn mode_type<'ctx>(context: &'ctx Context, target: Target, mode: &Mode) -> Option<BasicTypeEnum<'ctx>> {
    match mode {
        Mode::Direct(scalar) => Some(scalar_type(context, *scalar)),
        Mode::Widened(_) => Some(context.i32_type().into()),
        Mode::Pieces(_, pieces) => (!pieces.is_empty()).then(|| pieces_type(context, target, pieces)),
        Mode::Address(_) | Mode::Memory(_) => Some(scalar_type(context, Scalar::Pointer)),
    }
}

fn mode_attributes(context: &Context, target: Target, mode: &Mode, memory_attribute: &str) -> Vec<Attribute> {
    let is_argument = memory_attribute == "byval";
    let is_plain_aapcs = target.architecture == Architecture::Aarch64 && target.system != System::MacOs;
    let unshared_object = |layout: &Layout| {
        let mut attributes = vec![attribute(context, "noalias", 0), attribute(context, "align", layout.align.into())];
        attributes.extend((layout.size > 0).then(|| attribute(context, "dereferenceable", layout.size.into())));
        attributes
    };
    match mode {
        // No scalar is `noundef`: it may be uninitialised.
        Mode::Direct(scalar) if scalar.size() < 4 && extends_small_integers(target) => {
            vec![attribute(context, if scalar.is_signed() { "signext" } else { "zeroext" }, 0)]
        }
        // Only Apple packs the arguments on the stack.
        Mode::Pieces(_, pieces) if is_argument && is_plain_aapcs && pieces.iter().any(Piece::is_float) => {
            vec![attribute(context, "alignstack", 8)]
        }
        Mode::Direct(_) | Mode::Widened(_) | Mode::Pieces(..) => Vec::new(),
        Mode::Address(layout) => unshared_object(layout),
        Mode::Memory(layout) => {
            let kind = Attribute::get_named_enum_kind_id(memory_attribute);
            let mut attributes = unshared_object(layout);
            attributes.push(context.create_type_attribute(kind, bytes_type(context, layout.size).into()));
            attributes
        }
    }
}

/// The attribute that LLVM assembly calls `name`. The value of one that takes none is 0.
pub fn attribute(context: &Context, name: &str, value: u64) -> Attribute {
    context.create_enum_attribute(Attribute::get_named_enum_kind_id(name), value)
}
