//! A built-in policy as callers get it. It starts afresh in every run, on whatever network.

use super::{Algorithm, Policy, RunStart, Settings};
use crate::error::Result;
use crate::model::{Decision, Network, Ratio, Request, View};

pub(crate) struct BuiltIn {
    settings: Settings,
    /// The number of the run that it serves, with its state in that run.
    serving: Option<(u64, Box<dyn Algorithm>)>,
}

impl BuiltIn {
    pub(crate) fn new(settings: Settings) -> Self {
        Self { settings, serving: None }
    }

    /// A policy that wraps this one may not pass `start` on, so each decision checks the run too.
    #[inline]
    fn in_run(&mut self, run: u64, network: &Network) -> &mut dyn Algorithm {
        self.serving.take_if(|(served, _)| *served != run);
        let build = || (run, (self.settings.kind.build)(&self.settings, network));
        &mut *self.serving.get_or_insert_with(build).1
    }
}

impl Policy for BuiltIn {
    fn label(&self) -> &str {
        &self.settings.label
    }

    fn epsilon(&self) -> Ratio {
        self.settings.epsilon()
    }

    fn start(&mut self, run: &RunStart<'_>) -> Result<()> {
        self.in_run(run.run, run.network).start(run)
    }

    fn decide(&mut self, request: &Request, view: &View<'_>) -> Result<Decision<'_>> {
        self.in_run(view.run, view.network).decide(request, view)
    }

    fn finish(&mut self) -> Result<()> {
        self.serving.take().map_or(Ok(()), |(_, mut algorithm)| algorithm.finish())
    }
}
