//! The rules of one run.

use std::sync::Arc;

use crate::interrupt::Interrupt;
use crate::model::{Network, Ratio, Reason, Tariff, Time};
use crate::stats::Snapshot;
use crate::stats::series::Windowing;
use crate::workload::Workload;
use crate::workload::random::Seed;

/// The share of requests lost as `fragmented` that is worth a warning.
const MANY_FRAGMENTED: f64 = 0.02;

/// How much of a run is counted after its warm-up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Length {
    Requests(u64),
    /// Simulated time from the last arrival of the warm-up, or from a trace's first counted row.
    Duration(Time),
    /// As many requests as come.
    Unlimited,
}

impl Length {
    pub(crate) fn requests(self) -> Option<u64> {
        if let Self::Requests(count) = self { Some(count) } else { None }
    }
}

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
    pub(crate) length: Length,
    /// What the requests are drawn from, unless they are a trace.
    pub(crate) workload: Option<Arc<Workload>>,
    pub(crate) audit: bool,
    pub(crate) windowing: Option<Windowing>,
    /// The warnings about the scenario, which the results repeat.
    pub(crate) warnings: Vec<String>,
    pub(crate) interrupt: Interrupt,
}

impl Setup {
    /// Warnings that only a finished run can give.
    pub(super) fn post_run_warnings(&self, snapshot: &Snapshot, ran_out: bool) -> Vec<String> {
        let (run, mut warnings) = (&snapshot.summary, Vec::new());
        let (is_short, key) = match self.length {
            Length::Requests(count) => (run.requests() < count, "requests"),
            Length::Duration(span) => (run.simulated_time < span.to_f64(), "duration"),
            Length::Unlimited => (run.requests() == 0, "requests"),
        };
        if ran_out && is_short {
            warnings.push(format!(
                "the requests ran out with {} counted after a warm-up of {}; lower `run.{key}` or `run.warmup`",
                run.requests(),
                run.warmup
            ));
        } else if matches!(self.length, Length::Duration(_)) && !is_short && run.requests() == 0 {
            warnings.push("no request arrived within `run.duration`; raise it".into());
        }
        if run.totals.rejected_as(Reason::Budget) > 0 {
            warnings.push(format!(
                "`{}` rejected some requests for want of budget; raise `policy.budget` to settle them",
                run.policy
            ));
        }
        if run.totals.rejected_as(Reason::Fragmented) as f64
            > MANY_FRAGMENTED * run.requests() as f64
        {
            warnings.push(format!(
                "`{}` lost over {:.0}% of the requests as `fragmented`: it chose routes with enough \
                 resource in all, on which the functions did not fit whole; `exact` looks for one on which they do",
                run.policy,
                100.0 * MANY_FRAGMENTED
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
