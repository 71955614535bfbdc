//! A caller's own policy, as a comparison takes it.

use std::sync::Arc;

use crate::error::Error;
use crate::policy::Policy;
use crate::sim::Simulation;
use crate::stats::Snapshot;

type Drive = dyn Fn(Simulation, &[(&str, &str)]) -> Result<Snapshot, Error> + Send + Sync;

/// A policy of your own for a [`Comparison`](crate::Comparison), which makes one for every run.
#[derive(Clone)]
pub struct CustomPolicy {
    pub(super) label: String,
    pub(super) version: String,
    pub(super) parameters: Vec<String>,
    pub(super) drive: Arc<Drive>,
}

impl CustomPolicy {
    /// `make` is called on the thread that does a run. It is given the name and the value, as text,
    /// of each of its [`parameters`](Self::parameters) that is swept.
    ///
    /// A folder reuses the runs that have the same label and `version`, so change the version
    /// whenever the policy's decisions may have changed.
    pub fn new<P: Policy + 'static>(
        label: impl Into<String>,
        version: impl Into<String>,
        make: impl Fn(&[(&str, &str)]) -> Result<P, Error> + Send + Sync + 'static,
    ) -> Self {
        let drive = move |run: Simulation, parameters: &[(&str, &str)]| {
            run.run_to_snapshot(&mut make(parameters)?)
        };
        Self {
            label: label.into(),
            version: version.into(),
            parameters: Vec::new(),
            drive: Arc::new(drive),
        }
    }

    /// Like [`new`](Self::new), for a policy that steps each run itself. `step` is given a fresh
    /// simulation, and hands it back once no request is left.
    #[doc(hidden)]
    pub fn stepping(
        label: impl Into<String>,
        version: impl Into<String>,
        step: impl Fn(Simulation, &[(&str, &str)]) -> Result<Simulation, Error> + Send + Sync + 'static,
    ) -> Self {
        let drive = move |run, parameters: &[(&str, &str)]| step(run, parameters)?.into_snapshot();
        Self {
            label: label.into(),
            version: version.into(),
            parameters: Vec::new(),
            drive: Arc::new(drive),
        }
    }

    /// Lets `compare.sweep` vary `policy.NAME` for each of these names.
    pub fn parameters(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { parameters: names.into_iter().map(Into::into).collect(), ..self }
    }
}
