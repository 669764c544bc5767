//! Both sides of a call, and checks, which call the failure handler.

use inkwell::attributes::AttributeLoc;
use inkwell::types::BasicTypeEnum;
use inkwell::values::{AggregateValueEnum, BasicMetadataValueEnum, BasicValue, BasicValueEnum};
use inkwell::values::{CallSiteValue, PointerValue};
use smallvec::SmallVec;
use sparrow_ir::{DataId, FunctionId, Layout, Operand, Operation, Scalar, Signature};
use sparrow_syntax::Span;

use super::{Built, Lowering};
use crate::abi::{Convention, Mode, Piece};
use crate::prototype::{Prototype, attribute, piece_type, pieces_type, register_type};
use crate::symbols::Callee;

/// What a failure adds to its function's size for the inliner. It makes up for the comparison and the branch, so that
/// a checked build inlines what an unchecked one does.
const FAILURE_INLINE_COST: &str = "-10";

impl<'ctx> Lowering<'_, '_, 'ctx> {
    /// Turns the LLVM function's parameters into the IR's.
    pub(super) fn receive_arguments(&mut self) -> Built<()> {
        let prototype = self.prototype.clone();
        let mut incoming = self.function.get_param_iter();
        let mut next = || incoming.next().expect("the prototype has a parameter for each mode");
        self.result = match prototype.abi.result {
            Some(Mode::Address(_) | Mode::Memory(_)) => Some(next().into_pointer_value()),
            Some(Mode::Pieces(layout, _)) => Some(self.allocate(layout)?),
            _ => None,
        };
        for mode in &prototype.abi.parameters {
            let parameter = match mode {
                Mode::Direct(_) | Mode::Address(_) | Mode::Memory(_) => next(),
                Mode::Widened(scalar) => self.convert(Scalar::U32, *scalar, next())?,
                Mode::Pieces(layout, pieces) => {
                    let copy = self.allocate(*layout)?;
                    if !pieces.is_empty() {
                        self.store_pieces(copy, *layout, pieces, next())?;
                    }
                    copy.into()
                }
            };
            self.parameters.push(parameter);
        }
        self.blamed_place = prototype.takes_place.then(|| next().into_pointer_value());
        Ok(())
    }

    /// What the LLVM function returns, when the IR's returns `value`.
    pub(super) fn outgoing_result(&mut self, value: Option<Operand>) -> Built<Option<BasicValueEnum<'ctx>>> {
        match &self.prototype.clone().abi.result {
            None | Some(Mode::Address(_) | Mode::Memory(_)) => Ok(None),
            Some(mode) => self.outgoing(mode, value.unwrap_or(Operand::Result)),
        }
    }

    pub(super) fn call(
        &mut self,
        function: FunctionId,
        arguments: &[Operand],
        destination: Option<Operand>,
        span: Span,
    ) -> Built<Option<BasicValueEnum<'ctx>>> {
        let Callee { address, prototype } = self.direct_callee(function);
        let mut values = self.outgoing_arguments(&prototype, arguments, destination)?;
        if prototype.takes_place {
            values.push(self.place_to_blame(span).into());
        }
        let call = self.build_call(address, &prototype, &values)?;
        self.incoming_result(&prototype, call, destination)
    }

    pub(super) fn call_indirect(
        &mut self,
        signature: &Signature,
        arguments: &[Operand],
        destination: Option<Operand>,
    ) -> Built<Option<BasicValueEnum<'ctx>>> {
        let prototype =
            Prototype::new(self.unit.context, self.unit.plan.options.target, signature, Convention::C, false);
        let address = self.pointer(arguments[0]);
        let values = self.outgoing_arguments(&prototype, &arguments[1..], destination)?;
        let call = self.build_call(address, &prototype, &values)?;
        self.incoming_result(&prototype, call, destination)
    }

    /// Branches to a block at the function's end, which checks with one message and place and no values share.
    pub(super) fn check(
        &mut self,
        holds: Operand,
        message: DataId,
        ty: Scalar,
        values: &[Operand],
        span: Span,
    ) -> Built<()> {
        let holds = self.integer(holds);
        let place = self.place_to_blame(span);
        let rest = self.insert_block();
        let known = self.failures.get(&(message, place)).copied().filter(|_| values.is_empty());
        let failure = known.unwrap_or_else(|| self.unit.context.append_basic_block(self.function, ""));
        self.builder().build_conditional_branch(holds, rest, failure)?;
        if known.is_none() {
            self.failures.insert((message, place), failure);
            self.builder().position_at_end(failure);
            self.report_failure(message, place, ty, values)?;
        }
        self.builder().position_at_end(rest);
        Ok(())
    }

    fn report_failure(
        &mut self,
        message: DataId,
        place: PointerValue<'ctx>,
        ty: Scalar,
        values: &[Operand],
    ) -> Built<()> {
        let handler = self.unit.plan.program.failure_handler.expect("a program with checks has a failure handler");
        let Callee { address, prototype } = self.direct_callee(handler);
        let mut arguments = match self.unit.plan.program.functions[handler].signature.parameters.len() {
            2 => vec![self.unit.symbols.data(message).into(), place.into()],
            _ => self.arguments_with_values(message, place, ty, values)?,
        };
        arguments.extend(prototype.takes_place.then_some(BasicMetadataValueEnum::from(place)));
        let call = self.build_call(address, &prototype, &arguments)?;
        if self.optimizes {
            for name in ["cold", "noinline", "noreturn"] {
                call.add_attribute(AttributeLoc::Function, attribute(self.unit.context, name, 0));
            }
            let cost = self.unit.context.create_string_attribute("call-inline-cost", FAILURE_INLINE_COST);
            call.add_attribute(AttributeLoc::Function, cost);
        }
        self.builder().build_unreachable().map(drop)
    }

    fn arguments_with_values(
        &mut self,
        message: DataId,
        place: PointerValue<'ctx>,
        ty: Scalar,
        values: &[Operand],
    ) -> Built<Vec<BasicMetadataValueEnum<'ctx>>> {
        let format = self.unit.symbols.format(message, values.first().map(|_| ty));
        let mut arguments = vec![format.into(), place.into()];
        for &value in values {
            let value = self.operand(value);
            let word = match ty.is_float() {
                true => self.reinterpret(Scalar::F64, Scalar::I64, self.convert(ty, Scalar::F64, value)?)?,
                false => self.convert(ty, Scalar::I64, value)?,
            };
            arguments.push(word.into());
        }
        arguments.resize(2 + Operation::MOST_VALUES_SHOWN, self.unit.context.i64_type().get_undef().into());
        Ok(arguments)
    }

    fn place_to_blame(&mut self, span: Span) -> PointerValue<'ctx> {
        self.blamed_place.unwrap_or_else(|| self.unit.symbols.place(span))
    }

    fn direct_callee(&mut self, function: FunctionId) -> Callee<'ctx> {
        self.unit.symbols.function(function, self.unit.plan.direct_entry(function))
    }

    fn build_call(
        &self,
        address: PointerValue<'ctx>,
        prototype: &Prototype<'ctx>,
        arguments: &[BasicMetadataValueEnum<'ctx>],
    ) -> Built<CallSiteValue<'ctx>> {
        let call = self.builder().build_indirect_call(prototype.ty, address, arguments, "")?;
        for &(location, attribute) in &prototype.attributes {
            call.add_attribute(location, attribute);
        }
        Ok(call)
    }

    fn outgoing_arguments(
        &mut self,
        prototype: &Prototype<'ctx>,
        arguments: &[Operand],
        destination: Option<Operand>,
    ) -> Built<SmallVec<[BasicMetadataValueEnum<'ctx>; 8]>> {
        let mut values = SmallVec::new();
        if let Some(Mode::Address(_) | Mode::Memory(_)) = prototype.abi.result {
            values.push(self.destination(destination).into());
        }
        for (mode, &argument) in prototype.abi.parameters.iter().zip(arguments) {
            values.extend(self.outgoing(mode, argument)?.map(BasicMetadataValueEnum::from));
        }
        Ok(values)
    }

    /// The value that carries `operand` to another function, if one is needed.
    fn outgoing(&mut self, mode: &Mode, operand: Operand) -> Built<Option<BasicValueEnum<'ctx>>> {
        let value = self.operand(operand);
        match mode {
            Mode::Direct(_) | Mode::Address(_) | Mode::Memory(_) => Ok(Some(value)),
            Mode::Widened(scalar) => self.convert(*scalar, Scalar::U32, value).map(Some),
            Mode::Pieces(_, pieces) if pieces.is_empty() => Ok(None),
            Mode::Pieces(layout, pieces) => self.load_pieces(value.into_pointer_value(), *layout, pieces).map(Some),
        }
    }

    fn incoming_result(
        &mut self,
        prototype: &Prototype<'ctx>,
        call: CallSiteValue<'ctx>,
        destination: Option<Operand>,
    ) -> Built<Option<BasicValueEnum<'ctx>>> {
        match (&prototype.abi.result, call.try_as_basic_value().basic()) {
            (Some(Mode::Widened(scalar)), Some(value)) => self.convert(Scalar::U32, *scalar, value).map(Some),
            (Some(Mode::Pieces(layout, pieces)), Some(value)) => {
                let destination = self.destination(destination);
                self.store_pieces(destination, *layout, pieces, value).map(|()| None)
            }
            (_, value) => Ok(value),
        }
    }

    fn destination(&mut self, destination: Option<Operand>) -> PointerValue<'ctx> {
        self.pointer(destination.expect("a call that gives an aggregate has a destination"))
    }

    fn load_pieces(&self, object: PointerValue<'ctx>, layout: Layout, pieces: &[Piece]) -> Built<BasicValueEnum<'ctx>> {
        let (context, target) = (self.unit.context, self.unit.plan.options.target);
        let load = |piece: Piece| {
            let address = self.field(object, piece.offset)?;
            let value = self.load_aligned(piece_type(context, piece), address, piece_align(piece, layout))?;
            self.resize(value, register_type(context, target, piece))
        };
        let mut whole: AggregateValueEnum = match pieces_type(context, target, pieces) {
            BasicTypeEnum::StructType(ty) => ty.get_poison().into(),
            BasicTypeEnum::ArrayType(ty) => ty.get_poison().into(),
            _ => return load(pieces[0]),
        };
        for (index, &piece) in (0..).zip(pieces) {
            whole = self.builder().build_insert_value(whole, load(piece)?, index, "")?;
        }
        Ok(whole.as_basic_value_enum())
    }

    fn store_pieces(
        &self,
        object: PointerValue<'ctx>,
        layout: Layout,
        pieces: &[Piece],
        whole: BasicValueEnum<'ctx>,
    ) -> Built<()> {
        for (index, &piece) in (0..).zip(pieces) {
            let value = match whole {
                BasicValueEnum::StructValue(whole) => self.builder().build_extract_value(whole, index, "")?,
                BasicValueEnum::ArrayValue(whole) => self.builder().build_extract_value(whole, index, "")?,
                only => only,
            };
            let value = self.resize(value, piece_type(self.unit.context, piece))?;
            self.store_aligned(self.field(object, piece.offset)?, value, piece_align(piece, layout))?;
        }
        Ok(())
    }

    /// An integer piece may be narrower in memory than in its register.
    fn resize(&self, piece: BasicValueEnum<'ctx>, ty: BasicTypeEnum<'ctx>) -> Built<BasicValueEnum<'ctx>> {
        let BasicValueEnum::IntValue(integer) = piece else { return Ok(piece) };
        Ok(self.builder().build_int_cast_sign_flag(integer, ty.into_int_type(), false, "")?.into())
    }
}

fn piece_align(piece: Piece, layout: Layout) -> u32 {
    1 << (piece.offset | layout.align).trailing_zeros()
}
