//! The run that a simulation and its views share.

use std::sync::Mutex;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

use crate::errors::locked;
use crate::network::Network;
use crate::run::Run;

pub(crate) struct SharedRun {
    /// None once it is finished.
    run: Mutex<Option<Run>>,
    network: PyOnceLock<Py<Network>>,
    rng: PyOnceLock<Py<PyAny>>,
    pub(crate) seed: u64,
    pub(crate) replication: u64,
}

pub(crate) fn finished() -> PyErr {
    PyRuntimeError::new_err("this simulation is finished; make a new one")
}

impl SharedRun {
    pub(crate) fn new(run: Run) -> Self {
        let (seed, replication) = run.simulation.seed();
        let (network, rng) = (PyOnceLock::new(), PyOnceLock::new());
        Self { run: Mutex::new(Some(run)), network, rng, seed, replication }
    }

    /// Ctrl-C comes before whatever the work gave, since it may have cut a search short.
    pub(crate) fn with<T>(&self, work: impl FnOnce(&mut Run) -> PyResult<T>) -> PyResult<T> {
        locked(&self.run, |run| {
            let run = run.as_mut().ok_or_else(finished)?;
            let result = work(run);
            run.signals.check().and(result)
        })
    }

    pub(crate) fn take(&self) -> PyResult<Run> {
        locked(&self.run, |run| run.take().ok_or_else(finished))
    }

    pub(crate) fn network(&self, py: Python<'_>) -> PyResult<&Py<Network>> {
        self.network.get_or_try_init(py, || {
            Py::new(py, self.with(|run| Network::new(py, run.simulation.network()))?)
        })
    }

    pub(crate) fn rng(&self, py: Python<'_>) -> PyResult<&Py<PyAny>> {
        self.rng.get_or_try_init(py, || {
            Ok(py
                .import("numpy.random")?
                .call_method1("default_rng", ([self.seed, self.replication],))?
                .unbind())
        })
    }
}
