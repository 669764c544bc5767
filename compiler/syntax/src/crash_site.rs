//! Where in the source this thread is working, for the report of an internal error.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};

use crate::{FileId, Origin, SourceFile, SourceMap, Span};

thread_local! {
    static CURRENT_PLACE: Cell<Option<Span>> = const { Cell::new(None) };
    /// Each file's name and text, which a panic hook cannot borrow from the compilation.
    static FILES: RefCell<Vec<(String, Cow<'static, str>)>> = const { RefCell::new(Vec::new()) };
}

/// The statement that this thread's compilation is working on, as `FILE:LINE:COLUMN`.
pub fn describe() -> Option<String> {
    let span = CURRENT_PLACE.get()?;
    let (name, text) = FILES.with(|files| files.try_borrow().ok()?.get(span.file.index()).cloned())?;
    let mut sources = SourceMap::default();
    let file = sources.add(name, text, Origin::User);
    Some(sources.place(Span { file, ..span }))
}

#[inline]
pub fn get() -> Option<Span> {
    CURRENT_PLACE.get()
}

#[inline]
pub fn set(span: Option<Span>) {
    CURRENT_PLACE.set(span);
}

/// Files are registered in order, so this forgets any later ones.
pub fn register_file(file: FileId, source: &SourceFile) {
    FILES.with_borrow_mut(|files| {
        files.resize(file.index(), Default::default());
        files.push((source.name.clone(), source.text.clone()));
    });
}
