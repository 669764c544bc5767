//! The C library's functions, by their names: what calls and the optimiser must know of them, and one that Rust hides.

use std::mem::transmute;
use std::sync::LazyLock;

use inkwell::support;
use sparrow_ir::{Function, Linkage, Target};

/// Those that only compute a number, if `errno` is ignored. Each also has a form that ends in `f`.
const PURE_MATHS: &str = "\
    acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh erf erfc exp exp10 exp2 expm1 fabs fdim floor \
    fma fmax fmin fmod hypot ilogb ldexp llrint llround log log10 log1p log2 logb lrint lround nearbyint nextafter \
    pow remainder rint round roundeven scalbn sin sinh sqrt tan tanh tgamma trunc";

/// LLVM would compute these by way of another function or of doubles, or call them in place of `pow`. Either can change
/// the last bit of a result.
const ROUNDED_DIFFERENTLY: &str = "\
    acosf acoshf asinf asinhf atan2f atanf atanhf cosf coshf erff exp10 exp10f exp2 exp2f expf log10f log1pf log2f \
    logf sinf sinhf tanf tanhf";

/// The others whose last bit depends on the C library. LLVM computes them with that of the machine that compiles.
const ROUNDED_BY_LIBRARY: &str = "\
    acos acosh asin asinh atan atan2 atanh cbrt cbrtf cos cosh erf exp log log10 log1p log2 pow powf sin sinh tan tanh";

/// The variadic functions of C, POSIX and Apple's C library, by the number of their fixed parameters from 1 up.
const VARIADIC: [&str; 4] = [
    "printf scanf wprintf wscanf warn warnx syscall",
    "fprintf sprintf dprintf asprintf fscanf sscanf fwprintf fwscanf swscanf syslog err errx open fcntl ioctl execl \
     execle execlp sem_open shm_open",
    "snprintf swprintf strfmon openat semctl",
    "snprintf_l strfmon_l",
];

/// Each may also start with underscores.
const RETURNING_TWICE: [&str; 7] = ["setjmp", "sigsetjmp", "qsetjmp", "savectx", "getcontext", "swapcontext", "vfork"];

pub fn is_pure_maths(name: &str) -> bool {
    PURE_MATHS.split(' ').any(|pure| matches!(name.strip_prefix(pure), Some("" | "f")))
}

/// The maths functions that the optimiser must neither compute nor replace, lest it change a result.
pub fn left_to_run_time(target: Target) -> impl Iterator<Item = &'static str> {
    let foreign = if target == Target::HOST { "" } else { ROUNDED_BY_LIBRARY };
    ROUNDED_DIFFERENTLY.split(' ').chain(foreign.split_whitespace())
}

/// How many parameters come before the `...`, if `name` is a variadic function of the C library.
pub fn fixed_parameters(name: &str) -> Option<usize> {
    VARIADIC.iter().position(|names| names.split(' ').any(|known| known == name)).map(|index| index + 1)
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
