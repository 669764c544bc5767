//! `sparrow doc`: static pages for a set of modules, and the examples in their comments.
//!
//! `outline` lists what each module offers, as it is written. The checker is asked only what a name stands for, how an
//! operator groups and what a function gives. Every text of a source file passes through `html` or `markdown`.

mod chart;
mod examples;
mod html;
mod items;
mod links;
mod markdown;
mod outline;
mod pages;

use sparrow_hir::ModuleId;
use sparrow_sema::Checker;

pub use self::examples::{Example, examples};
pub use self::pages::INDEX;

pub struct Subject {
    pub title: String,
    pub description: String,
    /// Each with the path that imports it, such as `std/vector`.
    pub modules: Vec<(String, ModuleId)>,
}

/// Each file's path and text.
pub fn site(cx: &mut Checker, subject: &Subject) -> Vec<(String, String)> {
    let modules = outline::of_modules(cx, &subject.modules);
    pages::all(cx, subject, &modules)
}
