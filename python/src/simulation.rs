//! The simulation as Python holds it.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use slp_sim::{Decision, Error, Explanation, Policy, Ratio, RunFiles};

use crate::errors::{exception, locked, to_json};
use crate::network::Network;
use crate::request::{Record, Request};
use crate::run::{Reply, Run};
use crate::scenario::{Draft, Scenario};
use crate::shared_run::{SharedRun, finished};
use crate::signals::{Signals, load};
use crate::view::View;

/// Gives the results a label, where Python makes the decisions.
struct Label(String);

impl Policy for Label {
    fn label(&self) -> &str {
        &self.0
    }

    fn decide(
        &mut self,
        _: &slp_sim::Request,
        _: &slp_sim::View<'_>,
    ) -> Result<Decision<'_>, Error> {
        Err(Error::new("Python decides for this policy"))
    }
}

pub(crate) fn parse_epsilon(epsilon: f64) -> PyResult<Ratio> {
    let in_range = (0.0..=1.0).contains(&epsilon).then(|| epsilon.to_string().parse().ok());
    in_range.flatten().ok_or_else(|| {
        PyValueError::new_err(format!(
            "the policy's `tolerance` is {epsilon}; give a number from 0 to 1"
        ))
    })
}

#[pyclass(frozen, module = "slp_sim._native")]
pub(crate) struct Simulation {
    pub(crate) run: Arc<SharedRun>,
    own_policy: Mutex<Option<Result<Box<dyn Policy + Send>, Error>>>,
}

fn explained(
    simulation: &mut slp_sim::Simulation,
    decision: Decision<'_>,
) -> PyResult<(String, String)> {
    let explanation = Explanation::new(simulation, decision).map_err(crate::errors::impossible)?;
    Ok((to_json(&explanation)?, explanation.to_string()))
}

impl Simulation {
    pub(crate) fn of(run: Run) -> Self {
        Self { run: Arc::new(SharedRun::new(run)), own_policy: Mutex::new(None) }
    }

    fn with_own_policy<T>(
        &self,
        work: impl FnOnce(&mut Run, &mut dyn Policy) -> PyResult<T>,
    ) -> PyResult<T> {
        locked(&self.own_policy, |policy| {
            let policy = policy
                .as_mut()
                .ok_or_else(finished)?
                .as_mut()
                .map_err(|error| exception(error.clone()))?;
            self.run.with(|run| work(run, &mut **policy))
        })
    }
}

#[pymethods]
impl Simulation {
    #[new]
    #[pyo3(signature = (scenario, draft, *, replication, audit, label, epsilon, files))]
    fn new(
        scenario: &Bound<'_, Scenario>,
        draft: &Draft,
        replication: u64,
        audit: bool,
        label: Option<String>,
        epsilon: f64,
        files: Vec<(String, PathBuf)>,
    ) -> PyResult<Self> {
        let (py, scenario) = (scenario.py(), &scenario.get().0);
        let copy = scenario.clone();
        let mut simulation = load(py, move || copy.simulation(copy.seed(), replication))?;
        if audit {
            simulation.enable_audit();
        }
        label.map_or(Ok(()), |label| simulation.start(&mut Label(label))).map_err(exception)?;
        let mut outputs = RunFiles::new(scenario);
        for (table, path) in files {
            let open = match table.as_str() {
                "decisions" => RunFiles::decisions,
                "timeseries" => RunFiles::timeseries,
                "pools" => RunFiles::pools,
                "links" => RunFiles::links,
                _ => return Err(PyValueError::new_err(format!("a run has no table `{table}`"))),
            };
            open(&mut outputs, &path, &mut simulation).map_err(exception)?;
        }
        let mut run =
            Run::new(simulation, draft.0.clone(), Signals::new(), parse_epsilon(epsilon)?);
        run.files = Some(outputs);
        let own_policy = scenario.own_policy().map(|policy| Box::new(policy) as _);
        Ok(Self { own_policy: Mutex::new(Some(own_policy)), ..Self::of(run) })
    }

    #[getter]
    fn seed(&self) -> u64 {
        self.run.seed
    }

    #[getter]
    fn replication(&self) -> u64 {
        self.run.replication
    }

    #[getter]
    fn network(&self, py: Python<'_>) -> PyResult<&Py<Network>> {
        self.run.network(py)
    }

    fn next_request(&self, py: Python<'_>) -> PyResult<Option<(Request, View)>> {
        self.run.with(|run| {
            let warmup = run.simulation.is_warming_up();
            let Some((request, view)) = run.simulation.next_request().map_err(exception)? else {
                return Ok(None);
            };
            Ok(Some((
                Request::new(py, request, &view, warmup)?,
                View::new(self.run.clone(), request.id),
            )))
        })
    }

    fn departures(&self) -> PyResult<Vec<(u64, f64)>> {
        self.run.with(|run| {
            Ok(run.simulation.departures().map(|gone| (gone.id, gone.time.to_f64())).collect())
        })
    }

    fn apply(&self, answer: &Bound<'_, PyAny>) -> PyResult<Record> {
        let reply = Reply::read(answer)?;
        self.run.with(|run| run.apply(&reply))
    }

    fn step(&self) -> PyResult<Option<Record>> {
        self.with_own_policy(|run, policy| run.step(policy, |record| record.into()))
    }

    fn run_to_end(&self, py: Python<'_>) -> PyResult<()> {
        py.detach(|| {
            self.with_own_policy(|run, policy| {
                run.epsilon = policy.epsilon();
                run.simulation.start(policy).map_err(exception)?;
                while run.step(policy, |_| ())?.is_some() {}
                Ok(())
            })
        })
    }

    /// The JSON and the text that explain the waiting request under this answer.
    fn explain(&self, answer: &Bound<'_, PyAny>) -> PyResult<(String, String)> {
        let reply = Reply::read(answer)?;
        self.run.with(|run| {
            run.with_decision(&reply, |simulation, decision, _| explained(simulation, decision))
        })
    }

    /// Lets the scenario's policy decide the requests before this one, and explains its answer to it.
    fn explain_own(&self, py: Python<'_>, id: u64) -> PyResult<(String, String)> {
        py.detach(|| {
            self.with_own_policy(|run, policy| {
                run.epsilon = policy.epsilon();
                run.simulation.start(policy).map_err(exception)?;
                while let Some((request, view)) =
                    run.simulation.next_request().map_err(exception)?
                {
                    if request.id == id {
                        let decision = policy.decide(request, &view).map_err(exception)?;
                        return explained(&mut run.simulation, decision);
                    }
                    run.step(policy, |_| ())?;
                }
                Err(exception(Explanation::missing(&run.simulation, id)))
            })
        })
    }

    /// The error for a run that ended before this request.
    fn missing(&self, id: u64) -> PyResult<PyErr> {
        self.run.with(|run| Ok(exception(Explanation::missing(&run.simulation, id))))
    }

    fn summary(&self) -> PyResult<String> {
        self.run.with(|run| to_json(&run.simulation.summary()))
    }

    fn finish(&self) -> PyResult<String> {
        let Run { simulation, files, .. } = self.run.take()?;
        let summary = crate::errors::guarded(|| match files {
            Some(files) => files.finish(simulation).map_err(exception),
            None => simulation.finish().map_err(exception),
        });
        to_json(&summary?)
    }

    /// Lets go of the files of a run that failed.
    fn close(&self) {
        drop(self.run.take());
    }
}
