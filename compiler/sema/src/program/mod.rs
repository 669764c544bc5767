//! The program as a whole: what gets checked, where it starts, and what is handed to lowering.

mod check;
mod focus;
mod functions;
mod roots;
mod tests;
mod unchosen;

pub use self::check::{check_declaration, check_program, finish_work};
pub use self::focus::{check_in_part, is_in_focus, is_partial};
pub use self::roots::{library_function, lower_checked};
pub use self::tests::{TEST_VARIABLE, start_at_tests};

use sparrow_hir::*;

#[derive(Default)]
pub struct State {
    focus: focus::Focus,
    main: Option<FunctionId>,
    /// The `[test]` functions of the main file.
    tests: Vec<FunctionId>,
    starts_at_tests: bool,
    /// The program's own operators, constructors and destructors.
    unnamed_callees: Vec<DeclId>,
}
