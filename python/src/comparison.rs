//! A comparison with Python's policies among the built-in ones.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use pyo3::call::PyCallArgs;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use slp_sim::{Comparison, CustomPolicy, Error};

use crate::errors::{exception, guarded};
use crate::run::Run;
use crate::scenario::Draft;
use crate::signals::Signals;
use crate::simulation::{Simulation, parse_epsilon};

/// The attributes of `slp_sim._study.Entry`.
#[derive(FromPyObject)]
pub(crate) struct Entry {
    label: String,
    version: String,
    parameters: Vec<String>,
    epsilon: f64,
    /// Takes a simulation and the swept parameters, and decides every request.
    play: Py<PyAny>,
}

/// The attributes of `slp_sim._study.Study`.
#[derive(FromPyObject)]
pub(crate) struct Settings {
    entries: Vec<Entry>,
    out: Option<PathBuf>,
    shard: Option<(usize, usize)>,
    audit: bool,
}

impl Entry {
    pub(crate) fn into_policy(
        self,
        draft: &slp_sim::Draft,
        signals: &Signals,
    ) -> PyResult<CustomPolicy> {
        let (draft, signals, epsilon) =
            (draft.clone(), signals.clone(), parse_epsilon(self.epsilon)?);
        let step = move |simulation, swept: &[(&str, &str)]| {
            let run = Run::new(simulation, draft.clone(), signals.clone(), epsilon);
            let played = Python::attach(|py| {
                let simulation = Py::new(py, Simulation::of(run))?;
                self.play.call1(py, (&simulation, swept.to_vec()))?;
                simulation.get().run.take()
            });
            played.map(|run| run.simulation).map_err(|error| {
                signals.raise(error);
                Error::new("the policy raised an exception")
            })
        };
        Ok(CustomPolicy::stepping(self.label, self.version, step).parameters(self.parameters))
    }
}

/// Whether the callback returned something true. An exception stops the comparison.
pub(crate) fn call(
    callback: &Py<PyAny>,
    arguments: impl for<'py> PyCallArgs<'py>,
    signals: &Signals,
) -> bool {
    let result = Python::attach(|py| callback.call1(py, arguments)?.is_truthy(py));
    result.map_err(|error| signals.raise(error)).unwrap_or(false)
}

#[pyclass(frozen, get_all, module = "slp_sim._native")]
pub(crate) struct Compared {
    json: String,
    text: String,
    files: Vec<(String, String)>,
    notes: Vec<String>,
}

#[pyfunction]
#[pyo3(signature = (draft, settings, *, jobs, claim, progress))]
pub(crate) fn compare(
    py: Python<'_>,
    draft: &Draft,
    settings: Settings,
    jobs: NonZeroUsize,
    claim: Option<Py<PyAny>>,
    progress: Option<Py<PyAny>>,
) -> PyResult<Compared> {
    let (signals, calls_python) = (Signals::new(), !settings.entries.is_empty());
    let mut comparison = Comparison::from_draft(draft.0.clone()).jobs(jobs).audit(settings.audit);
    comparison = comparison.interrupt(signals.interrupt.clone());
    for entry in settings.entries {
        comparison = comparison.with(entry.into_policy(&draft.0, &signals)?);
    }
    if let Some(out) = settings.out {
        comparison = comparison.folder(out);
    }
    if let Some((index, count)) = settings.shard {
        comparison = comparison.shard(index, count);
    }
    if let Some((claim, signals)) = claim.zip(Some(signals.clone())) {
        comparison = comparison.only(move |number| call(&claim, (number,), &signals));
    }
    if let Some((progress, signals)) = progress.zip(Some(signals.clone())) {
        comparison = comparison.on_progress(move |done, total| {
            call(&progress, (done, total), &signals);
        });
    }
    let run = || comparison.run().map_err(exception);
    // A Python policy stays on the caller's thread, where Ctrl-C and a debugger reach it.
    let compared =
        if calls_python { py.detach(|| guarded(run)) } else { signals.in_background(py, run) };
    let compared = signals.check().and(compared)?;
    let series = compared.timeseries().map(|csv| ("timeseries.csv", csv));
    Ok(Compared {
        json: serde_json::to_string(&compared)
            .map_err(|error| PyRuntimeError::new_err(error.to_string()))?,
        text: compared.to_string(),
        files: compared
            .files()
            .chain(series)
            .map(|(name, contents)| (name.into(), contents.into()))
            .collect(),
        notes: compared.notes().to_vec(),
    })
}
