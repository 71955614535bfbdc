//! What a Python policy sees and may ask while one request waits.

use std::sync::Arc;

use numpy::{PyArray1, PyArray2};
use pyo3::exceptions::{PyIndexError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use slp_sim::Cost;

use crate::answer::{Answer, numbers};
use crate::errors::ImpossibleAnswer;
use crate::network::{Network, array, by_resource, unlimited_as_infinity};
use crate::request::Record;
use crate::run::{Reply, Run, waiting};
use crate::shared_run::SharedRun;

pub(crate) const MOST_CANDIDATES: usize = 1000;

pub(crate) fn candidate_count(count: i64) -> PyResult<usize> {
    let count = usize::try_from(count).ok().filter(|count| (1..=MOST_CANDIDATES).contains(count));
    count.ok_or_else(|| {
        PyValueError::new_err(format!("candidates: give a number from 1 to {MOST_CANDIDATES}"))
    })
}

/// The network as one request finds it. It serves until that request is decided.
#[pyclass(frozen, module = "slp_sim")]
pub(crate) struct View {
    pub(crate) run: Arc<SharedRun>,
    request: u64,
}

impl View {
    pub(crate) fn new(run: Arc<SharedRun>, request: u64) -> Self {
        Self { run, request }
    }

    pub(crate) fn with<T>(&self, work: impl FnOnce(&mut Run) -> PyResult<T>) -> PyResult<T> {
        self.run.with(|run| {
            if run.simulation.waiting().is_none_or(|(request, _)| request.id != self.request) {
                return Err(PyRuntimeError::new_err(format!(
                    "this view is of request {}, which is decided; keep its arrays instead of the view",
                    self.request
                )));
            }
            work(run)
        })
    }

    fn look<T>(
        &self,
        work: impl FnOnce(&slp_sim::Request, &slp_sim::View<'_>) -> PyResult<T>,
    ) -> PyResult<T> {
        self.with(|run| waiting(&run.simulation).and_then(|(request, view)| work(request, &view)))
    }
}

#[pymethods]
impl View {
    /// The network as configured.
    #[getter]
    fn network(&self, py: Python<'_>) -> PyResult<&Py<Network>> {
        self.run.network(py)
    }

    /// The run's own NumPy generator, seeded by its seed and replication.
    #[getter]
    fn rng(&self, py: Python<'_>) -> PyResult<&Py<PyAny>> {
        self.run.rng(py)
    }

    /// What each pool has free of the first resource.
    #[getter]
    fn free<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        self.look(|_, view| {
            Ok(array(py, view.network().pools().map(|pool| view.free(pool).to_f64())))
        })
    }

    /// What each pool has free, with a column for each resource.
    #[getter]
    fn free_resources<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<f64>>> {
        self.look(|_, view| {
            by_resource(py, view.network(), |pool, resource| view.free_of(pool, resource))
        })
    }

    /// The bandwidth that each edge has free; infinite where it has no limit.
    #[getter]
    fn free_bandwidth<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        self.look(|_, view| {
            let free = view.network().edges().iter().map(|edge| view.free_bandwidth(edge.id()));
            Ok(array(py, free.map(unlimited_as_infinity)))
        })
    }

    /// The least cost from each node to the target; infinite where that is above the bound.
    #[getter]
    fn distance_to_target<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        self.look(|_, view| {
            let distances = view.network().nodes().map(|node| view.distance_to_target(node));
            Ok(array(py, distances.map(|distance| distance.map_or(f64::INFINITY, Cost::to_f64))))
        })
    }

    /// Whether the scenario has `allocation: whole`.
    #[getter]
    fn keeps_functions_whole(&self) -> PyResult<bool> {
        self.look(|_, view| Ok(view.keeps_functions_whole()))
    }

    /// For each pool, whether it may host the function at this position of the chain.
    fn may_host<'py>(
        &self,
        py: Python<'py>,
        position: i64,
    ) -> PyResult<Bound<'py, PyArray1<bool>>> {
        self.look(|request, view| {
            let function =
                usize::try_from(position).ok().and_then(|position| request.chain.get(position));
            let function = function.ok_or_else(|| {
                PyIndexError::new_err(format!("the chain has no function {position}"))
            })?;
            Ok(array(py, view.network().pools().map(|pool| view.may_host(function, pool))))
        })
    }

    /// The answer of a built-in policy, such as "priced" or {"name": "k-shortest", "k": 3}, or None
    /// if it rejects the request.
    fn ask(&self, policy: &Bound<'_, PyAny>) -> PyResult<Option<Answer>> {
        let as_text = || {
            policy.py().import("slp_sim._scenarios")?.call_method1("as_text", (policy,))?.extract()
        };
        let name = policy.extract().or_else(|_: PyErr| as_text())?;
        self.with(|run| run.ask(name))
    }

    /// Up to `count` feasible answers that draw on different pools. The first is that of `exact`.
    /// With `priced`, that policy's answer is among them.
    #[pyo3(signature = (count=5, *, priced=false))]
    fn candidates(&self, count: i64, priced: bool) -> PyResult<Vec<Answer>> {
        self.with(|run| run.candidates(candidate_count(count)?, priced))
    }

    /// The cheapest feasible answer that uses these pools, or None.
    fn route_through(&self, pools: &Bound<'_, PyAny>) -> PyResult<Option<Answer>> {
        let pools = numbers(pools, "a pool")?;
        self.with(|run| run.route_through(&pools))
    }

    /// What would come of this answer. It changes nothing.
    fn preview(&self, answer: &Bound<'_, PyAny>) -> PyResult<Record> {
        let reply = Reply::read(answer)?;
        self.with(|run| run.preview(&reply))
    }

    /// Whether this answer would admit the request.
    fn is_valid(&self, answer: &Bound<'_, PyAny>) -> PyResult<bool> {
        Ok(self.why_invalid(answer)?.is_none())
    }

    /// Why this answer would not admit the request, or None if it would.
    fn why_invalid(&self, answer: &Bound<'_, PyAny>) -> PyResult<Option<String>> {
        match self.preview(answer) {
            Ok(record) => Ok(record.reason.map(|reason| format!("it is rejected as `{reason}`"))),
            Err(error) if error.is_instance_of::<ImpossibleAnswer>(answer.py()) => {
                Ok(Some(error.value(answer.py()).to_string()))
            }
            Err(error) => Err(error),
        }
    }
}
