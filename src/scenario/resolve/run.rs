//! The `run` block: how much is counted, and after what warm-up.

use super::warmup;
use crate::input::fault::{Checked, require};
use crate::model::Time;
use crate::scenario::Traffic;
use crate::scenario::spec::{Number, Real, RunSpec};
use crate::sim::Length;
use crate::workload::arrivals::Arrivals;
use crate::workload::warmup::Warmup;

const DEFAULT_REQUESTS: u64 = 100_000;
/// If the default requests span this many periods, an incomplete last period affects no result.
const MANY_PERIODS: f64 = 1_000.0;

pub(super) struct Run {
    pub(super) warmup: Warmup,
    pub(super) warmup_warning: Option<String>,
    pub(super) length: Length,
}

pub(super) fn resolve(run: &RunSpec, traffic: &Traffic) -> Checked<Run> {
    require(
        run.pace.is_none_or(|Real(pace)| pace > 0.0),
        "pace",
        "time would stand still; write a number above 0",
    )?;
    require(
        run.window.is_none_or(|Number(width)| width > Time::ZERO),
        "window",
        "write a width above 0",
    )?;
    require(
        run.duration.is_none_or(|Number(span)| span > Time::ZERO),
        "duration",
        "write a span of simulated time above 0",
    )?;
    require(
        run.duration.is_none() || run.requests.is_none(),
        "duration",
        "`requests` sets the run's length too; remove one of the two",
    )?;
    let requests = run.requests.map(|limit| limit.0.map_or(Length::Unlimited, Length::Requests));
    let length = requests.or(run.duration.map(|span| Length::Duration(span.0)));
    let written = run.warmup.map(|count| count.0);
    let Traffic::Generated(workload) = traffic else {
        let (warmup, length) =
            (Warmup::plain(written.unwrap_or(0)), length.unwrap_or(Length::Unlimited));
        return Ok(Run { warmup, warmup_warning: None, length });
    };
    let length = length.unwrap_or_else(|| default_length(&workload.arrivals));
    let expected = match length {
        Length::Requests(count) => count,
        Length::Duration(span) => workload.arrivals.expected_within(span.to_f64()).ceil() as u64,
        Length::Unlimited => DEFAULT_REQUESTS,
    };
    let (warmup, warmup_warning) = warmup::resolve(written, workload, expected)?;
    Ok(Run { warmup, warmup_warning, length })
}

/// The default requests, or the whole periods of a repeating schedule that come nearest to them.
fn default_length(arrivals: &Arrivals) -> Length {
    let whole_periods = arrivals.period().and_then(|period| {
        let periods = DEFAULT_REQUESTS as f64 / arrivals.expected_within(period.to_f64());
        (periods < MANY_PERIODS).then(|| Time(period.0 * periods.round().max(1.0) as u128))
    });
    whole_periods.map_or(Length::Requests(DEFAULT_REQUESTS), Length::Duration)
}
