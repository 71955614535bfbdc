//! Scenarios, before and after they are checked.

use std::path::PathBuf;

use pyo3::prelude::*;

use crate::errors::{exception, to_json};
use crate::signals::load;

#[pyclass(frozen, module = "slp_sim._native")]
pub(crate) struct Draft(pub(crate) slp_sim::Draft);

#[pymethods]
impl Draft {
    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        load(py, || slp_sim::Draft::load(path)).map(Self)
    }

    #[staticmethod]
    fn from_yaml(py: Python<'_>, text: String) -> PyResult<Self> {
        load(py, move || slp_sim::Draft::from_yaml(&text)).map(Self)
    }

    fn set(&self, py: Python<'_>, assignment: String) -> PyResult<Self> {
        let draft = self.0.clone();
        load(py, move || draft.set(&assignment)).map(Self)
    }

    fn with_policy(&self, policy: &str) -> PyResult<Self> {
        self.0.clone().with_policy(policy).map(Self).map_err(exception)
    }

    fn resolve(&self, py: Python<'_>) -> PyResult<Scenario> {
        let draft = self.0.clone();
        load(py, || draft.resolve()).map(Scenario)
    }
}

#[pyclass(frozen, module = "slp_sim._native")]
pub(crate) struct Scenario(pub(crate) slp_sim::Scenario);

#[pymethods]
impl Scenario {
    #[getter]
    fn notes(&self) -> Vec<String> {
        self.0.notes().to_vec()
    }

    #[getter]
    fn seed(&self) -> u64 {
        self.0.seed()
    }

    /// The JSON and the text of `check`.
    fn check(&self, py: Python<'_>) -> PyResult<(String, String)> {
        let scenario = self.0.clone();
        let checked = load(py, move || slp_sim::Checked::new(&scenario))?;
        Ok((to_json(&checked)?, checked.to_string()))
    }

    fn require_an_end(&self) -> PyResult<()> {
        self.0.require_an_end().map_err(exception)
    }
}
