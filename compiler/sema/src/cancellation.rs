//! Stopping a compilation from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A flag that all its clones share.
#[derive(Clone, Default)]
pub struct Cancellation(Arc<AtomicBool>);

/// What a cancelled compilation unwinds with, so that no half-checked program is ever looked at.
pub struct Cancelled;

impl Cancellation {
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    #[inline]
    pub(crate) fn unwind_if_cancelled(&self) {
        if self.0.load(Ordering::Relaxed) {
            // Unlike a panic, this prints nothing.
            std::panic::resume_unwind(Box::new(Cancelled));
        }
    }
}
