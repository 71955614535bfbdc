//! When requests arrive: Poisson streams whose rate is constant, scheduled or Markov-modulated.

use rand::RngExt;
use rand_distr::Exp1;

use super::random::{Seed, Stream, Weighted, below};
use crate::error::{Error, Result};
use crate::model::{Quantity, Time, to_float};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Phase {
    pub(crate) rate: f64,
    /// Above zero. For a state of a modulated process, this is the mean duration.
    pub(crate) duration: Time,
}

#[derive(Debug, Clone)]
pub(crate) enum Arrivals {
    Constant(f64),
    /// Without `repeat` the last rate holds for ever.
    Schedule {
        phases: Vec<Phase>,
        repeat: bool,
    },
    /// Each of two or more states lasts an exponential time, and is left for any other with equal chances.
    Modulated(Vec<Phase>),
}

impl Arrivals {
    /// The mean rate in the long run. For a schedule that ends at rate 0, it is the mean up to that end.
    pub(crate) fn mean_rate(&self) -> f64 {
        match self {
            Self::Constant(rate) => *rate,
            Self::Schedule { phases, repeat: false } if phases[phases.len() - 1].rate > 0.0 => {
                phases[phases.len() - 1].rate
            }
            Self::Schedule { phases, .. } | Self::Modulated(phases) => {
                let span: Time = phases.iter().map(|phase| phase.duration).sum();
                phases.iter().map(|p| p.rate * p.duration.to_f64()).sum::<f64>() / span.to_f64()
            }
        }
    }

    /// The period of a repeating schedule.
    pub(crate) fn period(&self) -> Option<Time> {
        let Self::Schedule { phases, repeat: true } = self else { return None };
        Some(phases.iter().map(|phase| phase.duration).sum())
    }

    /// The sum of the mean durations of a modulated process's states, or else zero.
    pub(crate) fn random_cycle(&self) -> Time {
        match self {
            Self::Modulated(states) => states.iter().map(|state| state.duration).sum(),
            _ => Time::ZERO,
        }
    }

    /// The rate that is taken to have held before time 0.
    pub(super) fn past_rate(&self) -> f64 {
        match self {
            Self::Schedule { phases, repeat: false } => phases[0].rate,
            _ => self.mean_rate(),
        }
    }

    /// The time by which `count` arrivals are expected, or the last one if there are fewer.
    pub(crate) fn expected_time_of(&self, count: f64) -> f64 {
        let Self::Schedule { phases, .. } = self else { return count / self.mean_rate() };
        let (mut time, mut left) = (0.0, count);
        if let Some(period) = self.period().map(Time::to_f64) {
            let per_period = self.expected_within(period);
            let periods = ((count / per_period).ceil() - 1.0).max(0.0);
            (time, left) = (periods * period, count - periods * per_period);
        }
        for (i, phase) in phases.iter().enumerate() {
            let expected = phase.rate * phase.duration.to_f64();
            if phase.rate > 0.0 && (left <= expected || i + 1 == phases.len()) {
                return time + left / phase.rate;
            }
            time += if i + 1 < phases.len() { phase.duration.to_f64() } else { 0.0 };
            left -= expected;
        }
        time
    }

    /// The expected number of arrivals in the first `span` units of time.
    pub(crate) fn expected_within(&self, mut span: f64) -> f64 {
        let Self::Schedule { phases, repeat } = self else { return self.mean_rate() * span };
        let period = phases.iter().map(|phase| phase.duration).sum::<Time>().to_f64();
        let cycles = if *repeat { (span / period).floor() } else { 0.0 };
        let mut count = cycles * period * self.mean_rate();
        span -= cycles * period;
        for phase in phases {
            let spent = span.min(phase.duration.to_f64());
            count += spent * phase.rate;
            span -= spent;
        }
        count + phases.last().map_or(0.0, |last| span * last.rate)
    }
}

const FOR_EVER: Time = Time(u128::MAX);

pub(super) struct Clock {
    arrivals: Arrivals,
    gaps: Stream,
    changes: Stream,
    now: Time,
    phase: usize,
    /// Arrivals per fixed-point unit of time.
    rate: f64,
    phase_end: Time,
}

impl Clock {
    pub(super) fn new(arrivals: &Arrivals, seed: Seed) -> Self {
        let mut changes = seed.stream("modulation");
        let first = match arrivals {
            // Starting from the stationary distribution leaves nothing to warm up.
            Arrivals::Modulated(states) => {
                Weighted::new(states.iter().map(|s| s.duration.to_f64()))
                    .map_or(0, |stationary| stationary.draw(&mut changes))
            }
            _ => 0,
        };
        let gaps = seed.stream("arrivals");
        let mut clock = Self {
            arrivals: arrivals.clone(),
            gaps,
            changes,
            now: Time::ZERO,
            phase: 0,
            rate: 0.0,
            phase_end: FOR_EVER,
        };
        clock.enter(first);
        clock
    }

    fn enter(&mut self, phase: usize) {
        let (rate, end) = match &self.arrivals {
            Arrivals::Constant(rate) => (*rate, FOR_EVER),
            Arrivals::Schedule { phases, repeat: false } if phase + 1 == phases.len() => {
                (phases[phase].rate, FOR_EVER)
            }
            Arrivals::Schedule { phases, .. } => {
                (phases[phase].rate, self.now + phases[phase].duration)
            }
            Arrivals::Modulated(states) => {
                let stay = to_float(states[phase].duration.0) * self.changes.sample::<f64, _>(Exp1);
                (states[phase].rate, self.now + Time::nearest(stay))
            }
        };
        (self.phase, self.rate, self.phase_end) = (phase, rate / to_float(Time::UNIT), end);
    }

    /// The next arrival, or none if the rate stays at zero from here on.
    #[inline(always)]
    pub(super) fn next(&mut self) -> Result<Option<Time>> {
        // The integral of the rate between two arrivals is exponential with mean 1.
        let mut mass: f64 = self.gaps.sample(Exp1);
        while self.phase_end != FOR_EVER {
            let available = self.rate * to_float((self.phase_end - self.now).0);
            if mass < available {
                break;
            }
            mass -= available;
            self.now = self.phase_end;
            let next = match &self.arrivals {
                Arrivals::Constant(_) => 0,
                Arrivals::Schedule { phases, .. } => (self.phase + 1) % phases.len(),
                Arrivals::Modulated(states) => {
                    (self.phase + 1 + below(&mut self.changes, states.len() - 1)) % states.len()
                }
            };
            self.enter(next);
        }
        if self.rate == 0.0 {
            return Ok(None);
        }
        self.now = (self.now + Time::nearest(mass / self.rate)).min(self.phase_end);
        if self.now.0 >= Time::MAX {
            return Err(Error::input(format!(
                "simulated time passed its limit of {}; give `workload.arrival_rate` and \
                 `holding_time` in a larger unit of time",
                Time(Time::MAX)
            )));
        }
        Ok(Some(self.now))
    }
}
