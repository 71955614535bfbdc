//! How long a warm-up a workload needs.
//!
//! A network that starts empty lacks the requests that would have arrived before time 0 and still
//! be there. Their expected number at time t is the arrival rate × E[(holding time − t)⁺]. A warm-up
//! is long enough if that number, averaged over the counted part of the run, is small beside the
//! noise in the run's own mean number of requests. This must hold for each class and for their sum.

use super::Workload;
use super::arrivals::Arrivals;

/// A shortfall of this share of one run's noise is a third of the noise of ten replications.
const TOLERATED: f64 = 0.1;
/// The shortfall that a warm-up is sized for, once it has to be lengthened.
const AIMED_FOR: f64 = 0.02;
/// The default warm-up is not lengthened beyond this many requests.
const LONGEST: u64 = 1_000_000;
/// Stand-ins offered per missing request, enough for the last of them to find a steady state.
const STAND_INS_PER_REQUEST: f64 = 20.0;

/// The requests that are run first and not counted.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Warmup {
    /// The first requests of the seed.
    pub(crate) own: u64,
    /// Requests mixed in with those, which stand in for the arrivals before time 0.
    pub(crate) stand_ins: u64,
}

impl Warmup {
    pub(crate) fn plain(own: u64) -> Self {
        Self { own, stand_ins: 0 }
    }

    pub(crate) fn total(self) -> u64 {
        self.own.saturating_add(self.stand_ins)
    }
}

/// A workload with finite mean holding times, and the number of requests to be counted.
pub(crate) struct Transient<'a> {
    pub(crate) workload: &'a Workload,
    pub(crate) requests: u64,
}

impl Transient<'_> {
    /// The arrivals of ten mean holding times, if those are enough. Otherwise the warm-up is
    /// longer, or has stand-ins where a longer one would take too long or would skip part of a
    /// schedule.
    pub(crate) fn default_warmup(&self) -> Warmup {
        let arrivals = &self.workload.arrivals;
        let span = 10.0 * self.workload.mean(|class| class.holding.mean());
        // The tolerance keeps a rounding error from raising a whole number by one.
        let usual = (arrivals.expected_within(span) * (1.0 - 1e-12)).ceil() as u64;
        if self.is_enough(usual) {
            return Warmup::plain(usual);
        }
        let runs_once = matches!(arrivals, Arrivals::Schedule { repeat: false, .. });
        match self.needed().filter(|&needed| needed <= LONGEST && !runs_once) {
            Some(needed) => Warmup::plain(needed),
            None => {
                let classes = 0..self.workload.classes.len();
                let missing: f64 = classes.map(|class| self.workload.missing(class, span)).sum();
                let stand_ins = (STAND_INS_PER_REQUEST * missing.max(1.0)).ceil() as u64;
                Warmup { own: usual, stand_ins }
            }
        }
    }

    pub(crate) fn is_enough(&self, warmup: u64) -> bool {
        self.shortfall(warmup) <= TOLERATED
    }

    /// A warm-up without stand-ins that is long enough, to two digits. None if none can be counted.
    pub(crate) fn needed(&self) -> Option<u64> {
        let round =
            (0..16).flat_map(|power| (10..100).map(move |digits| digits * 10u64.pow(power)));
        let round: Vec<_> = round.collect();
        round.get(round.partition_point(|&warmup| self.shortfall(warmup) > AIMED_FOR)).copied()
    }

    /// The missing requests over the noise: the worst of the classes and of their sum.
    fn shortfall(&self, warmup: u64) -> f64 {
        let arrivals = &self.workload.arrivals;
        // The missing requests came at a repeating schedule's mean rate, so counts become times at
        // that rate.
        let time_of = |count: f64| match arrivals.period() {
            Some(_) => count / arrivals.mean_rate(),
            None => arrivals.expected_time_of(count),
        };
        let start = time_of(warmup as f64);
        let span = time_of(warmup as f64 + self.requests as f64) - start;
        let relative =
            |missing: f64, variance: f64| missing / variance.sqrt().max(f64::MIN_POSITIVE);
        let (mut worst, mut all_missing, mut all_variance) = (0.0f64, 0.0, 0.0);
        for class in 0..self.workload.classes.len() {
            // The expected number missing at time t equals the autocovariance of the occupancy at
            // lag t.
            let mean_from = |start| self.workload.mean_missing(class, start, span);
            let (missing, variance) = (mean_from(start), 2.0 * mean_from(0.0));
            worst = worst.max(relative(missing, variance));
            all_missing += missing;
            all_variance += variance;
        }
        worst.max(relative(all_missing, all_variance))
    }
}
