//! The functions of `math.h`. Those that are not exact are the system's, so results match those at run time.

use sparrow_ir::Scalar;

use super::{Call, Implementation, Outcome, Value};
use crate::limits::cost;

/// The system's `cbrt`, or its `cbrtf` if the flag is set. Rust links in a cube root of its own, which hides the
/// system's and rounds differently.
pub type CubeRoot = fn(f64, bool) -> Option<f64>;

#[derive(Clone, Copy)]
pub struct Function {
    shape: Shape,
    /// Whether it is the `float` form, whose name ends in `f`.
    single: bool,
}

#[derive(Clone, Copy)]
enum Shape {
    Unary(fn(f64) -> f64, fn(f32) -> f32),
    Binary(fn(f64, f64) -> f64, fn(f32, f32) -> f32),
    CubeRoot,
    Remainder,
    Frexp,
    Ldexp,
}

pub fn find(name: &str) -> Option<Implementation> {
    let function = match shape(name) {
        Some(shape) => Function { shape, single: false },
        None => Function { shape: shape(name.strip_suffix('f')?)?, single: true },
    };
    Some(Implementation::Math(function))
}

fn shape(name: &str) -> Option<Shape> {
    use Shape::{Binary, Unary};
    Some(match name {
        "sin" => Unary(f64::sin, f32::sin),
        "cos" => Unary(f64::cos, f32::cos),
        "tan" => Unary(f64::tan, f32::tan),
        "asin" => Unary(f64::asin, f32::asin),
        "acos" => Unary(f64::acos, f32::acos),
        "atan" => Unary(f64::atan, f32::atan),
        "sinh" => Unary(f64::sinh, f32::sinh),
        "cosh" => Unary(f64::cosh, f32::cosh),
        "tanh" => Unary(f64::tanh, f32::tanh),
        "exp" => Unary(f64::exp, f32::exp),
        "exp2" => Unary(f64::exp2, f32::exp2),
        "log" => Unary(f64::ln, f32::ln),
        "log2" => Unary(f64::log2, f32::log2),
        "log10" => Unary(f64::log10, f32::log10),
        "cbrt" => Shape::CubeRoot,
        "sqrt" => Unary(f64::sqrt, f32::sqrt),
        "round" => Unary(f64::round, f32::round),
        "floor" => Unary(f64::floor, f32::floor),
        "ceil" => Unary(f64::ceil, f32::ceil),
        "trunc" => Unary(f64::trunc, f32::trunc),
        "fabs" => Unary(f64::abs, f32::abs),
        "rint" | "nearbyint" => Unary(f64::round_ties_even, f32::round_ties_even),
        "atan2" => Binary(f64::atan2, f32::atan2),
        "pow" => Binary(f64::powf, f32::powf),
        "hypot" => Binary(f64::hypot, f32::hypot),
        "fmod" => Shape::Remainder,
        "frexp" => Shape::Frexp,
        "ldexp" => Shape::Ldexp,
        _ => return None,
    })
}

impl Function {
    pub(super) fn apply(self, call: &mut Call) -> Outcome {
        let narrow = |value: f64| if self.single { f64::from(value as f32) } else { value };
        let x = narrow(call.float()?);
        Ok(Value::Float(narrow(match self.shape {
            Shape::Unary(_, single) if self.single => single(x as f32).into(),
            Shape::Unary(double, _) => double(x),
            Shape::Binary(_, single) if self.single => single(x as f32, call.float()? as f32).into(),
            Shape::Binary(double, _) => double(x, call.float()?),
            Shape::CubeRoot => call.cube_root.and_then(|system| system(x, self.single)).unwrap_or_else(|| x.cbrt()),
            // The rest are exact for a float that is held in a double.
            Shape::Remainder => {
                call.fuel.charge(cost::FLOAT_REMAINDER)?;
                x % narrow(call.float()?)
            }
            Shape::Frexp => {
                let ((fraction, exponent), address) = (libm::frexp(x), call.word()?);
                call.memory.store(Scalar::I32, address, exponent as u64)?;
                fraction
            }
            Shape::Ldexp => libm::ldexp(x, call.int()?),
        })))
    }
}
