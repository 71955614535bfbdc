//! The rules of one run.

use std::sync::Arc;

use super::random::Seed;
use super::series::Windowing;
use super::workload::Workload;
use super::{Reason, Snapshot};
use crate::interrupt::Interrupt;
use crate::model::{Network, Ratio, Tariff};

pub(crate) struct Setup {
    pub(crate) name: String,
    pub(crate) seed: Seed,
    pub(crate) network: Arc<Network>,
    /// The label and the ε of the policy that decides.
    pub(crate) label: String,
    pub(crate) epsilon: Ratio,
    pub(crate) strict: bool,
    pub(crate) whole: bool,
    pub(crate) tariffs: Arc<[Tariff]>,
    pub(crate) warmup: u64,
    /// After the warm-up; none for as many as come.
    pub(crate) requests: Option<u64>,
    /// What the requests are drawn from, unless they are a trace.
    pub(crate) workload: Option<Arc<Workload>>,
    pub(crate) audit: bool,
    pub(crate) windowing: Option<Windowing>,
    /// Those about the scenario, which the results repeat.
    pub(crate) warnings: Vec<String>,
    pub(crate) interrupt: Interrupt,
}

impl Setup {
    /// Warnings that only a finished run can give.
    pub(super) fn post_run_warnings(&self, snapshot: &Snapshot, ran_out: bool) -> Vec<String> {
        let (run, mut warnings) = (&snapshot.summary, Vec::new());
        if ran_out && run.requests() < self.requests.unwrap_or(1) {
            warnings.push(format!(
                "the requests ran out with {} counted after a warm-up of {}; lower `run.requests` or `run.warmup`",
                run.requests(),
                run.warmup
            ));
        }
        if run.totals.rejected_as(Reason::Budget) > 0 {
            warnings.push(format!(
                "`{}` rejected some requests for want of budget; raise `policy.budget` to settle them",
                run.policy
            ));
        }
        let chosen = self.windowing.filter(|windowing| windowing.is_chosen);
        let width = snapshot.series.as_ref().map(|series| series.width());
        if let Some((_, width)) = chosen.zip(width).filter(|(chosen, width)| chosen.width != *width)
        {
            warnings.push(format!(
                "there would have been too many windows, so each is {width} wide; choose a wider window"
            ));
        }
        warnings
    }
}
