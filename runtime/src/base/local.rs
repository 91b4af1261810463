//! Mutable statics for a program that has one thread.

use std::cell::RefCell;

/// A static that only the program's one thread touches.
pub struct Local<T>(RefCell<T>);

// SAFETY: compiled programs never start a second thread.
unsafe impl<T> Sync for Local<T> {}

impl<T> Local<T> {
    pub const fn new(value: T) -> Self {
        Local(RefCell::new(value))
    }

    #[inline(always)]
    pub fn with<R>(&self, action: impl FnOnce(&mut T) -> R) -> R {
        action(&mut self.0.borrow_mut())
    }

    /// Like [`Local::with`], for the way out: a fatal error can strike while the value is in use.
    pub fn with_if_free<R>(&self, action: impl FnOnce(&mut T) -> R) -> Option<R> {
        self.0.try_borrow_mut().ok().map(|mut value| action(&mut value))
    }

    pub fn as_ptr(&self) -> *mut T {
        self.0.as_ptr()
    }
}
