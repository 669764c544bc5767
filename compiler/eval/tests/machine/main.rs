//! Runs hand-built IR through the machine's public interface.

mod calls;
mod events;
mod faults;
mod natives;
mod operations;
mod programs;
mod registers;
mod support;
mod text;
