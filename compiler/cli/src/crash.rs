//! What the user sees when the compiler itself is at fault.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::panic::{self, PanicHookInfo};

use crate::{cleanup, output};

const INTERNAL_ERROR_STATUS: i32 = 101;

pub fn install_panic_hook() {
    panic::set_hook(Box::new(|panic| {
        output::print_to_stderr(describe(panic).as_bytes());
        cleanup::remove_temporaries_after_crash();
        crate::exit(INTERNAL_ERROR_STATUS)
    }));
}

/// Makes a panic unwind after its report, for a caller that catches it.
pub fn survive_panics() {
    panic::set_hook(Box::new(|panic| output::print_to_stderr(describe(panic).as_bytes())));
}

fn describe(panic: &PanicHookInfo) -> String {
    let payload = panic.payload();
    let message =
        payload.downcast_ref::<&str>().copied().or_else(|| payload.downcast_ref::<String>().map(|text| &**text));
    let mut text = format!("error: internal compiler error: {}\n", message.unwrap_or("unknown cause"));
    if let Some(place) = sparrow_sema::current_place() {
        text += &format!("  --> {place}\n");
    }
    text += "  = note: this is a bug in sparrow, not in your program\n";
    if let Some(location) = panic.location() {
        text += &format!("  = note: sparrow {} stopped at {location}\n", env!("CARGO_PKG_VERSION"));
    }
    let backtrace = Backtrace::capture();
    if backtrace.status() == BacktraceStatus::Captured {
        text += &backtrace.to_string();
    }
    text
}
