//! An arrival process, checked.

use crate::input::fault::{At, Checked, Fault, require};
use crate::model::Time;
use crate::scenario::spec::{Either, RateSpec, Real};
use crate::workload::arrivals::{Arrivals, Phase};

/// Times between arrivals are rounded to nine places, which would distort a higher rate.
const HIGHEST_RATE: f64 = 1e7;
/// Each phase is stepped through, so there must not be vastly more of them than arrivals.
const PHASES_PER_ARRIVAL: f64 = 1e4;

pub(super) fn resolve(spec: &Either<Real, RateSpec>) -> Checked<Arrivals> {
    match spec {
        Either::Short(Real(0.0)) => {
            Err(Fault::new("no request would ever arrive; write a rate above 0"))
        }
        Either::Short(Real(rate)) => bounded(*rate).map(Arrivals::Constant),
        Either::Long(RateSpec::Schedule(schedule)) => {
            let steps = schedule.steps.iter().map(|step| (step.rate.0, step.duration.0));
            let phases = phases(steps, schedule.scale, "duration", schedule.repeat)
                .at("steps")
                .at("schedule")?;
            Ok(Arrivals::Schedule { phases, repeat: schedule.repeat })
        }
        Either::Long(RateSpec::Mmpp(process)) => {
            require(process.states.len() > 1, "states", "give at least two states").at("mmpp")?;
            let states = process.states.iter().map(|state| (state.rate.0, state.mean_duration.0));
            phases(states, process.scale, "mean_duration", true)
                .at("states")
                .at("mmpp")
                .map(Arrivals::Modulated)
        }
    }
}

fn bounded(rate: f64) -> Checked<f64> {
    if rate > HIGHEST_RATE {
        return Err(Fault::new(format!(
            "{rate} is above the limit of {HIGHEST_RATE}; use a smaller unit of time"
        )));
    }
    Ok(rate)
}

fn phases(
    written: impl Iterator<Item = (f64, Time)>,
    scale: Option<Real>,
    duration_key: &str,
    endless: bool,
) -> Checked<Vec<Phase>> {
    let phase = |(rate, duration): (f64, Time)| -> Checked<Phase> {
        require(duration > Time::ZERO, duration_key, "write a duration above 0")?;
        Ok(Phase { rate: bounded(rate * scale.map_or(1.0, |scale| scale.0)).at("rate")?, duration })
    };
    let phases: Vec<_> =
        written.enumerate().map(|(i, pair)| phase(pair).at(i)).collect::<Checked<_>>()?;
    let per_round: f64 = phases.iter().map(|phase| phase.rate * phase.duration.to_f64()).sum();
    if per_round == 0.0 {
        return Err(Fault::new(
            "the rate is never above zero, so no request would arrive; raise a `rate`",
        ));
    }
    if endless && per_round * PHASES_PER_ARRIVAL < phases.len() as f64 {
        return Err(Fault::new(format!(
            "the rate would change over {PHASES_PER_ARRIVAL} times between two arrivals; \
             lengthen the durations, or use a constant rate"
        )));
    }
    Ok(phases)
}
