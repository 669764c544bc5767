//! Builds IR by hand, links it with C, and runs it.

mod abi;
mod checks;
mod debugging;
mod operations;
mod support;
mod symbols;
