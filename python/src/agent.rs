//! The environment's observations for a trained agent that runs as a policy.

use std::sync::{Arc, Mutex};

use numpy::PyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use slp_sim::CandidateSearch;

use crate::answer::Answer;
use crate::errors::{exception, locked};
use crate::network::array;
use crate::observer::{self, Options};
use crate::run::waiting;
use crate::shared_run::SharedRun;
use crate::view::View;

type Observed<'py> = (Bound<'py, PyArray1<f32>>, Bound<'py, PyArray1<bool>>);

/// Follows the run of the view that it was made with.
#[pyclass(frozen, module = "slp_sim._native")]
pub(crate) struct Observer {
    observer: Mutex<observer::Observer>,
    run: Arc<SharedRun>,
    candidates: usize,
}

#[pymethods]
impl Observer {
    #[new]
    fn new(options: Options, view: &View) -> PyResult<Self> {
        let candidates = options.candidates;
        let observer = view.with(|run| {
            observer::Observer::new(options, &run.draft, run.simulation.network())
                .map_err(exception)
        })?;
        Ok(Self { observer: Mutex::new(observer), run: view.run.clone(), candidates })
    }

    fn follows(&self, view: &View) -> bool {
        Arc::ptr_eq(&self.run, &view.run)
    }

    /// The observation, and the mask of actions.
    fn observe<'py>(&self, py: Python<'py>, view: &View) -> PyResult<Observed<'py>> {
        if !self.follows(view) {
            return Err(PyValueError::new_err("this view is of another run"));
        }
        locked(&self.observer, |observer| {
            view.with(|run| {
                let ((request, view), mut numbers) = (waiting(&run.simulation)?, Vec::new());
                let search = run.search.get_or_insert_with(|| CandidateSearch::new(view.network()));
                observer.meet(search, request, &view).map_err(exception)?;
                observer.write(request, &view, &mut numbers);
                run.refusal = observer.chooser.refusal;
                let mask =
                    (0..=self.candidates).map(|action| action <= observer.chooser.answers().len());
                Ok((PyArray1::from_vec(py, numbers), array(py, mask)))
            })
        })
    }

    /// The candidate that an action stands for, if there is one.
    fn answer(&self, action: usize) -> PyResult<Option<Answer>> {
        locked(&self.observer, |observer| {
            Ok(action.checked_sub(1).and_then(|at| Answer::of(observer.chooser.answers().get(at)?)))
        })
    }
}
