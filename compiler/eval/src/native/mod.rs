//! The C functions that compile-time code may call. None of them touches anything outside the machine.

mod format;
mod library;
mod math;
mod parse;

use sparrow_ir::arithmetic::{convert, to_float};
use sparrow_ir::{Passing, Returning, Scalar, Signature};

pub use self::math::CubeRoot;
use crate::limits::{Fuel, cost};
use crate::memory::Memory;
use crate::{Event, Fault};

/// A declaration of a C function. Its types may differ from C's: arguments and results are converted.
#[derive(Clone)]
pub struct Native {
    name: String,
    signature: Signature,
    implementation: Option<Implementation>,
}

#[derive(Clone, Copy)]
enum Implementation {
    General(fn(&mut Call) -> Outcome),
    Math(math::Function),
    CharacterClass(fn(&u8) -> bool),
}

enum Value {
    Integer(i64),
    Float(f64),
}

type Outcome = Result<Value, Fault>;

/// An integer or an address.
fn unsigned(bits: u64) -> Outcome {
    Ok(Value::Integer(bits as i64))
}

impl Native {
    pub fn new(name: String, signature: Signature) -> Self {
        let implementation = library::find(&name).or_else(|| math::find(&name));
        Self { name, signature, implementation }
    }

    /// Gives the result's bits, and what the function printed.
    pub fn call(
        &self,
        memory: &mut Memory,
        fuel: &mut Fuel,
        cube_root: Option<CubeRoot>,
        arguments: &[u64],
    ) -> Result<(u64, Option<Event>), Fault> {
        let implementation = self.implementation.ok_or_else(|| Fault::ForbiddenNative { name: self.name.clone() })?;
        fuel.charge(cost::NATIVE_CALL)?;
        let mut call = Call { native: self, memory, fuel, cube_root, arguments, taken: 0, output: None };
        if matches!(self.signature.result, Returning::Aggregate(_) | Returning::InPlace(_)) {
            return Err(call.misuse("a result type that is not C's"));
        }
        let value = match implementation {
            Implementation::General(function) => function(&mut call)?,
            Implementation::Math(function) => function.apply(&mut call)?,
            Implementation::CharacterClass(contains) => {
                Value::Integer(u8::try_from(call.int()?).is_ok_and(|byte| contains(&byte)).into())
            }
        };
        let bits = match (&self.signature.result, value) {
            (Returning::Scalar(Scalar::Bool), Value::Integer(value)) => (value != 0).into(),
            (Returning::Scalar(Scalar::Bool), Value::Float(value)) => (value != 0.0).into(),
            (&Returning::Scalar(ty), Value::Integer(value)) => convert(Scalar::I64, ty, value as u64),
            (&Returning::Scalar(ty), Value::Float(value)) => convert(Scalar::F64, ty, value.to_bits()),
            _ => 0,
        };
        Ok((bits, call.output))
    }
}

/// A call in progress, whose arguments are taken from first to last.
struct Call<'a> {
    native: &'a Native,
    memory: &'a mut Memory,
    fuel: &'a mut Fuel,
    cube_root: Option<CubeRoot>,
    arguments: &'a [u64],
    taken: usize,
    output: Option<Event>,
}

impl Call<'_> {
    fn scalar(&mut self) -> Result<(Scalar, u64), Fault> {
        let argument = self.native.signature.parameters.get(self.taken).zip(self.arguments.get(self.taken));
        self.taken += 1;
        match argument {
            Some((&Passing::Scalar(ty), &bits)) => Ok((ty, bits)),
            // A datatype that wraps one scalar is passed as that scalar.
            Some((Passing::Aggregate(aggregate), &address)) => match aggregate.scalars[..] {
                [(0, ty)] => Ok((ty, self.memory.load(ty, address)?)),
                _ => Err(self.misuse("a datatype as an argument")),
            },
            None => Err(self.misuse("too few arguments")),
        }
    }

    /// An address, a size or an integer, extended as its declared type is.
    fn word(&mut self) -> Result<u64, Fault> {
        match self.scalar()? {
            (ty, _) if ty.is_float() => Err(self.misuse("a floating-point number in place of an integer")),
            (ty, bits) => Ok(convert(ty, Scalar::U64, bits)),
        }
    }

    fn int(&mut self) -> Result<i32, Fault> {
        self.word().map(|bits| bits as i32)
    }

    fn float(&mut self) -> Result<f64, Fault> {
        match self.scalar()? {
            (ty, bits) if ty.is_float() => Ok(to_float(ty, bits)),
            _ => Err(self.misuse("an integer in place of a floating-point number")),
        }
    }

    /// The text at `address`, up to its NUL or `max_length`, paid for as if it were printed.
    fn text_at(&mut self, address: u64, max_length: u64) -> Result<Vec<u8>, Fault> {
        let text = self.memory.read_text(address, max_length)?;
        self.fuel.charge_text(text.len())?;
        Ok(text.to_vec())
    }

    fn text(&mut self) -> Result<Vec<u8>, Fault> {
        let address = self.word()?;
        self.text_at(address, u64::MAX)
    }

    /// Gives the number of bytes.
    fn print(&mut self, descriptor: i32, bytes: Vec<u8>) -> Outcome {
        let length = bytes.len() as u64;
        self.output = (length > 0).then_some(Event::Output { descriptor, bytes });
        unsigned(length)
    }

    fn misuse(&self, problem: impl Into<String>) -> Fault {
        Fault::NativeMisuse { name: self.native.name.clone(), problem: problem.into() }
    }
}
