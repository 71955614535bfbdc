//! Stopping work from another thread, or from a callback.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A switch that stops simulations, even in the middle of a search. Its clones are the same switch.
#[derive(Clone, Default)]
pub struct Interrupt {
    is_set: Arc<AtomicBool>,
    should_stop: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
}

impl Interrupt {
    /// A switch that also sets itself when `should_stop` returns true. Simulations call that on
    /// their own threads, every few requests and every few thousand steps of a search.
    #[doc(hidden)]
    pub fn polling(should_stop: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { should_stop: Some(Arc::new(should_stop)), ..Self::default() }
    }

    /// Stops whatever was given this switch.
    pub fn set(&self) {
        self.is_set.store(true, Ordering::Relaxed);
    }

    /// Lets a simulation that was stopped go on.
    pub fn clear(&self) {
        self.is_set.store(false, Ordering::Relaxed);
    }

    /// Whether it is set.
    #[inline]
    pub fn is_set(&self) -> bool {
        self.is_set.load(Ordering::Relaxed)
    }

    /// Asks the callback, if there is one, and returns whether the switch is then set.
    pub(crate) fn poll(&self) -> bool {
        if !self.is_set() && self.should_stop.as_ref().is_some_and(|should_stop| should_stop()) {
            self.set();
        }
        self.is_set()
    }
}

impl fmt::Debug for Interrupt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Interrupt").field(&self.is_set()).finish()
    }
}
