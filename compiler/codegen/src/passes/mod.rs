//! Passes of our own over LLVM's code. They run after its optimiser, and take up what that leaves undone.

mod divisibility;
mod loops;
mod peeling;

use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::module::Module;
use inkwell::targets::TargetMachine;
use inkwell::values::FunctionValue;

use crate::Optimization;

pub fn run(module: &Module, target: &TargetMachine, optimization: Optimization) {
    let has = |function: FunctionValue, name| {
        function.get_enum_attribute(AttributeLoc::Function, Attribute::get_named_enum_kind_id(name)).is_some()
    };
    for function in module.get_functions().filter(|&it| it.count_basic_blocks() > 1 && !has(it, "optnone")) {
        if optimization != Optimization::Basic && !has(function, "optsize") {
            peeling::take_checks_out_of_loops(function, target);
        }
        divisibility::rewrite_tests(module, function);
    }
}
