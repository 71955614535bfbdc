//! A run's warm-up, and whether it reaches the steady state.

use crate::input::fault::{Checked, require};
use crate::workload::Workload;
use crate::workload::arrivals::Arrivals;
use crate::workload::warmup::{Transient, Warmup};

/// A warm-up longer than this is too impractical to recommend.
const PRACTICAL: u64 = 1_000_000_000;

/// The warm-up, with a warning if the results will still depend on how the run started.
pub(super) fn resolve(
    written: Option<u64>,
    workload: &Workload,
    requests: u64,
) -> Checked<(Warmup, Option<String>)> {
    let erlangs = workload.erlangs();
    if !erlangs.is_finite() {
        let message = "the mean holding time is infinite, so there is no default warm-up; set one";
        require(written.is_some(), "warmup", message)?;
        let warning = "the mean holding time is infinite, so there is no steady state, and acceptance \
                       falls the longer the run lasts; give `holding_time` a Pareto `shape` above 1";
        return Ok((Warmup::plain(written.unwrap_or(0)), Some(warning.into())));
    }
    let transient = Transient { workload, requests };
    let default = transient.default_warmup();
    // Stand-ins see only the blocking at the warm-up's rate, while the real past had every rate.
    let is_steady = default.stand_ins == 0
        || matches!(
            workload.arrivals,
            Arrivals::Constant(_) | Arrivals::Schedule { repeat: false, .. }
        );
    let remedy = || {
        let enough = if default.stand_ins == 0 { Some(default.own) } else { transient.needed() };
        match enough.filter(|&enough| enough <= PRACTICAL) {
            Some(enough) if is_steady => {
                format!("set `run.warmup` to {enough} or more, or leave it out")
            }
            Some(enough) => format!("set `run.warmup` to {enough} or more"),
            None if is_steady => {
                "leave `run.warmup` out, and the run starts from the steady state".into()
            }
            None => "no `run.warmup` is long enough, so set a constant `arrival_rate`, or a \
                     `holding_time` with a shorter tail"
                .into(),
        }
    };
    let warning = match written {
        None if is_steady => None,
        None => Some(format!(
            "the holding times outlast the default warm-up, and under a changing arrival rate its start \
             is only near the steady state; {}",
            remedy()
        )),
        Some(warmup) if warmup >= default.own && default.stand_ins == 0 => None,
        Some(warmup) if warmup as f64 >= erlangs && transient.is_enough(warmup) => None,
        Some(warmup) => Some(format!(
            "the warm-up of {warmup} requests is shorter than the holding times need to reach the steady \
             state, so the empty start flatters acceptance; {}",
            remedy()
        )),
    };
    Ok((written.map_or(default, Warmup::plain), warning))
}
