//! From source text to a syntax tree whose expressions are still flat.
//!
//! This crate knows no precedence and resolves no name.

mod allowances;
pub mod arena;
pub mod ast;
mod characters;
pub mod crash_site;
mod diagnostic;
mod encoding;
pub mod format;
mod layout;
mod lexemes;
mod lexer;
mod parser;
pub mod print;
mod report;
mod source;
mod symbol;
mod walk;

pub use allowances::{ALLOW, Allowance, Allowances};
pub use ast::{Ast, Node, NodeId, NodeList};
pub use characters::{is_bracket_pair, is_operator_char, is_symbols, look_alike};
pub use diagnostic::{Diagnostic, Edit, Fix, Label, Severity};
pub use encoding::{Decoded, Encoding, EncodingProblem, LineEnding, MAX_FILE_SIZE, decode};
pub use lexemes::{Lexeme, lexemes};
pub use lexer::number::Numeral;
pub use parser::{MAX_NESTING, Parsed, keyword_meant_by, parse_expression, parse_file};
pub use report::MAX_DIAGNOSTICS;
pub use source::{FileId, Origin, Position, SourceFile, SourceMap, Span};
pub use symbol::{Symbol, sym};
