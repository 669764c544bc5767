//! The section from which gdb loads scripts.

use inkwell::module::Module;

/// Marks an entry as Python text, whose first line is its name. gdb runs one script of each name.
const PYTHON_TEXT: u8 = 4;

/// This takes assembly, since a global's section would be loaded with the program, and outlast `strip`.
pub fn embed_gdb_script(module: &Module<'_>, script: &str) {
    let escaped = |byte: u8| match byte {
        b' '..=b'~' if !matches!(byte, b'"' | b'\\') => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    let text: String = format!("sparrow.py\n{script}").bytes().map(escaped).collect();
    module.set_inline_assembly(&format!(
        ".pushsection .debug_gdb_scripts,\"MS\",%progbits,1\n.byte {PYTHON_TEXT}\n.asciz \"{text}\"\n.popsection"
    ));
}
