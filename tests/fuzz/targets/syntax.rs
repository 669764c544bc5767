//! Any bytes go through the decoder, the lexer, the layout pass, the parser, the printers and the formatter.

#![no_main]

#[allow(dead_code, reason = "only the checks that hold for any input are needed")]
#[path = "../../../compiler/syntax/tests/syntax/support.rs"]
mod support;

use libfuzzer_sys::fuzz_target;
use sparrow_syntax::{decode, print};

use crate::support::Case;

fuzz_target!(|bytes: &[u8]| {
    let text = decode(bytes.to_vec()).text;
    Case::expression(text.lines().next().unwrap_or_default());
    let case = Case::file(&text);
    print::json(&case.ast, &case.sources, case.parsed.root, &|_| None);
    if case.is_formattable() {
        case.formatted();
    }
});
