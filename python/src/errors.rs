//! The library's errors and panics, as Python's exceptions.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, TryLockError};

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(
    slp_sim,
    ImpossibleAnswer,
    PyValueError,
    "An answer is no route, breaks a bound or takes what is not there."
);

pub(crate) fn exception(error: slp_sim::Error) -> PyErr {
    match error.is_bad_input() {
        true => PyValueError::new_err(error.to_string()),
        false => PyRuntimeError::new_err(error.to_string()),
    }
}

/// Converts an error from the check of an answer.
pub(crate) fn impossible(error: slp_sim::Error) -> PyErr {
    ImpossibleAnswer::new_err(error.to_string())
}

/// Turns a panic into an ordinary exception.
pub(crate) fn guarded<T>(work: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(PyRuntimeError::new_err(format!("this is a bug in slp-sim: {text}")))
    })
}

/// Works on what a mutex holds. It never waits, since the holder may be waiting for the GIL.
pub(crate) fn locked<S, T>(
    mutex: &Mutex<S>,
    work: impl FnOnce(&mut S) -> PyResult<T>,
) -> PyResult<T> {
    guarded(|| match mutex.try_lock() {
        Ok(mut state) => work(&mut state),
        Err(TryLockError::WouldBlock) => {
            Err(PyRuntimeError::new_err("this simulation is in use; give each thread its own"))
        }
        Err(TryLockError::Poisoned(_)) => {
            Err(PyRuntimeError::new_err("this simulation met a bug earlier; make a new one"))
        }
    })
}

pub(crate) fn to_json(result: &impl serde::Serialize) -> PyResult<String> {
    serde_json::to_string(result).map_err(|error| PyRuntimeError::new_err(error.to_string()))
}
