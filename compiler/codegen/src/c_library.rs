//! What the optimiser must know about the C library's functions, by their names.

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
