//! The C library's functions, by their names: what the optimiser must know of them, and one that Rust hides.

use std::mem::transmute;
use std::sync::LazyLock;

use inkwell::support;
use sparrow_ir::{Function, Linkage};

/// Those that only compute a number, if `errno` is ignored. Each also has a form that ends in `f`.
const PURE_MATHS: &str = "\
    acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh erf erfc exp exp10 exp2 expm1 fabs fdim floor \
    fma fmax fmin fmod hypot ilogb ldexp llrint llround log log10 log1p log2 logb lrint lround nearbyint nextafter \
    pow remainder rint round roundeven scalbn sin sinh sqrt tan tanh tgamma trunc";

/// LLVM would compute these by way of another function or of doubles, or call them in place of `pow`. Either can change
/// the last bit of a result.
pub const ROUNDED_DIFFERENTLY: &str = "\
    acosf acoshf asinf asinhf atan2f atanf atanhf cosf coshf erff exp10 exp10f exp2 exp2f expf log10f log1pf log2f \
    logf sinf sinhf tanf tanhf";

/// Each may also start with underscores.
const RETURNING_TWICE: [&str; 7] = ["setjmp", "sigsetjmp", "qsetjmp", "savectx", "getcontext", "swapcontext", "vfork"];

pub fn is_pure_maths(name: &str) -> bool {
    PURE_MATHS.split(' ').any(|pure| matches!(name.strip_prefix(pure), Some("" | "f")))
}

pub fn returns_twice(function: &Function) -> bool {
    function.linkage == Linkage::Imported && RETURNING_TWICE.contains(&function.name.trim_start_matches('_'))
}

/// What the C library's `cbrt` gives for `x`, or its `cbrtf` if `is_single`.
pub fn system_cube_root(x: f64, is_single: bool) -> Option<f64> {
    static ADDRESSES: LazyLock<[Option<usize>; 2]> = LazyLock::new(|| {
        support::load_visible_symbols();
        ["cbrt", "cbrtf"].map(support::search_for_address_of_symbol)
    });
    let address = ADDRESSES[usize::from(is_single)]?;
    #[allow(unsafe_code, reason = "LLVM gives a bare address, and C fixes the types of both functions")]
    Some(unsafe {
        match is_single {
            true => transmute::<usize, extern "C" fn(f32) -> f32>(address)(x as f32).into(),
            false => transmute::<usize, extern "C" fn(f64) -> f64>(address)(x),
        }
    })
}
