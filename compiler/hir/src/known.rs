//! The types that the language itself refers to.

use crate::*;

/// The few declarations of the prelude that the language itself refers to.
pub struct Known {
    pub ty: Type,
    pub bool: Type,
    pub int: Type,
    pub uint8: Type,
    pub uint16: Type,
    pub uint32: Type,
    pub int64: Type,
    pub uint64: Type,
    pub float32: Type,
    pub float: Type,
    pub char: Type,
    pub null: Type,
    pub uninitialised: Type,
    pub string_ref: Type,
    pub ast_node: Type,
    pub any_type: Type,
    pub range: Type,
}

impl Default for Known {
    fn default() -> Self {
        let unknown = Type::ERROR;
        Self {
            ty: unknown,
            bool: unknown,
            int: unknown,
            uint8: unknown,
            uint16: unknown,
            uint32: unknown,
            int64: unknown,
            uint64: unknown,
            float32: unknown,
            float: unknown,
            char: unknown,
            null: unknown,
            uninitialised: unknown,
            string_ref: unknown,
            ast_node: unknown,
            any_type: unknown,
            range: unknown,
        }
    }
}
