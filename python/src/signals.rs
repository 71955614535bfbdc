//! Handles Ctrl-C, and carries a Python exception through the library.

use std::cell::Cell;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use slp_sim::Interrupt;

use crate::errors::guarded;

const BETWEEN_CHECKS: Duration = Duration::from_millis(50);
/// After Ctrl-C, background work is abandoned unless it ends within this time.
const GRACE: Duration = Duration::from_millis(400);

thread_local! {
    static LAST_CHECK: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// An interrupt, with the exception that set it.
#[derive(Clone)]
pub(crate) struct Signals {
    pub(crate) interrupt: Interrupt,
    raised: Arc<Mutex<Option<PyErr>>>,
}

impl Signals {
    /// Python runs signal handlers on its main thread only, so only the caller's thread polls for
    /// them.
    pub(crate) fn new() -> Self {
        let raised = Arc::new(Mutex::new(None));
        let (slot, caller) = (raised.clone(), thread::current().id());
        let interrupt = Interrupt::polling(move || {
            if LAST_CHECK.get().is_some_and(|last| last.elapsed() < BETWEEN_CHECKS) {
                return false;
            }
            LAST_CHECK.set(Some(Instant::now()));
            let checked =
                (thread::current().id() == caller).then(|| Python::attach(|py| py.check_signals()));
            let Some(Err(error)) = checked else { return false };
            *slot.lock().unwrap_or_else(PoisonError::into_inner) = Some(error);
            true
        });
        Self { interrupt, raised }
    }

    /// Stops the work, and keeps the first exception for [`check`](Self::check).
    pub(crate) fn raise(&self, error: PyErr) {
        self.raised.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(error);
        self.interrupt.set();
    }

    /// The exception that stopped the work, if one did. The work can then go on.
    #[inline]
    pub(crate) fn check(&self) -> PyResult<()> {
        if !self.interrupt.is_set() {
            return Ok(());
        }
        let raised = self.raised.lock().unwrap_or_else(PoisonError::into_inner).take();
        raised.map_or(Ok(()), |error| {
            self.interrupt.clear();
            Err(error)
        })
    }

    /// Runs work that may not poll for Ctrl-C for a long time, such as reading a file, on another
    /// thread.
    pub(crate) fn in_background<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce() -> PyResult<T> + Send + 'static,
    ) -> PyResult<T> {
        let (sender, mut receiver) = mpsc::channel();
        // The caller may have left, and then nobody wants the result.
        thread::Builder::new().spawn(move || drop(sender.send(guarded(work))))?;
        loop {
            let mut wait = |time| {
                let receiver = &mut receiver;
                py.detach(move || receiver.recv_timeout(time))
            };
            match wait(BETWEEN_CHECKS) {
                Ok(result) => return self.check().and(result),
                Err(RecvTimeoutError::Timeout) => {}
                Err(ended) => return Err(PyRuntimeError::new_err(ended.to_string())),
            }
            if let Err(error) = py.check_signals() {
                self.interrupt.set();
                drop(wait(GRACE));
                return Err(error);
            }
        }
    }
}

/// Reads or builds something on another thread, so that Ctrl-C is handled meanwhile.
pub(crate) fn load<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T, slp_sim::Error> + Send + 'static,
) -> PyResult<T> {
    Signals::new().in_background(py, || work().map_err(crate::errors::exception))
}
