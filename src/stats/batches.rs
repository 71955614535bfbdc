//! The interval of one run's acceptance rate, by batch means.

use std::sync::Arc;

use super::interval::{Exposure, Samples};
use crate::model::Time;
use crate::workload::Workload;

const LEAST_BATCHES: usize = 20;
const LEAST_SIZE: u64 = 50;
/// Batches that are too short are merged, down to this many.
const LEAST_MERGED: usize = 5;
/// Batches count as independent if one batch spans this share of the autocovariance, integrated
/// over the whole run.
const SPANNED: f64 = 0.9;

/// For how long the network's state stays correlated with its past.
pub(crate) struct Correlation {
    /// Accounts for long holding times that the run may not have drawn. `None` for a trace.
    workload: Option<Arc<Workload>>,
    /// The count and the sum of the holding times, by their binary order of magnitude.
    holdings: [(u64, Time); 129],
    /// The mean time that a modulated arrival rate takes to visit as many states as it has.
    arrival_cycle: f64,
}

impl Correlation {
    pub(crate) fn new(workload: Option<Arc<Workload>>) -> Self {
        let arrival_cycle =
            workload.as_ref().map_or(0.0, |workload| workload.arrivals.random_cycle().to_f64());
        Self { workload, holdings: [(0, Time::ZERO); 129], arrival_cycle }
    }

    #[inline]
    pub(crate) fn add(&mut self, holding: Time) {
        let (count, sum) = &mut self.holdings[holding.0.leading_zeros() as usize];
        *count += 1;
        *sum += holding;
    }

    fn mean(&self, of: impl Fn(f64) -> f64) -> f64 {
        let seen = || {
            self.holdings
                .iter()
                .filter(|(count, _)| *count > 0)
                .map(|&(count, sum)| (count as f64, sum.to_f64()))
        };
        let total: f64 = seen().map(|(count, _)| count).sum();
        seen().map(|(count, sum)| count * of(sum / count)).sum::<f64>() / total
    }

    /// The covariance of the number of requests present, per unit of arrival rate, integrated over
    /// lags up to `lag`. It is that of a network which rejects nothing, and so forgets slowest.
    fn covariance_within(&self, lag: f64) -> f64 {
        self.mean(|holding| holding.min(lag) * (holding - holding.min(lag) / 2.0))
    }

    /// How many rejections to expect in one burst, with `active` requests present.
    ///
    /// A full pool of n servers that is seldom full rejects about √n requests before it recovers.
    /// A long tail of holding times, or a slowly changing rate, draws that out in proportion.
    pub(crate) fn burst(&self, active: f64, span: f64) -> f64 {
        let holding = self.mean(|holding| holding);
        let correlation_time = self.covariance_within(span) / holding;
        let slowness = correlation_time.max(self.arrival_cycle.min(span)) / holding;
        // Without holding times this is not a number, and `max` then gives 1.
        (1.0 + active.sqrt()) * slowness.max(1.0)
    }

    fn is_forgotten_after(&self, batch: f64, span: f64) -> bool {
        let spans =
            |covariance: &dyn Fn(f64) -> f64| covariance(batch) >= SPANNED * covariance(span);
        batch >= 2.0 * self.arrival_cycle
            && spans(&|lag| self.covariance_within(lag))
            && self.workload.as_ref().is_none_or(|workload| {
                let classes = || 0..workload.classes.len();
                workload.erlangs().is_finite()
                    && spans(&|lag| {
                        classes().map(|class| lag * workload.mean_missing(class, 0.0, lag)).sum()
                    })
            })
    }
}

/// Batches of a stream of unknown length: when they are twice as many as needed, neighbours merge.
pub(crate) struct Batches {
    size: u64,
    /// The admissions in each full batch.
    full: Vec<u64>,
    seen: u64,
    admitted: u64,
}

impl Batches {
    pub(crate) fn new() -> Self {
        Self { size: LEAST_SIZE, full: Vec::with_capacity(2 * LEAST_BATCHES), seen: 0, admitted: 0 }
    }

    #[inline]
    pub(crate) fn add(&mut self, admitted: bool) {
        self.seen += 1;
        self.admitted += u64::from(admitted);
        if self.seen < self.size {
            return;
        }
        self.full.push(self.admitted);
        (self.seen, self.admitted) = (0, 0);
        if self.full.len() == 2 * LEAST_BATCHES {
            for i in 0..LEAST_BATCHES {
                self.full[i] = self.full[2 * i] + self.full[2 * i + 1];
            }
            self.full.truncate(LEAST_BATCHES);
            self.size *= 2;
        }
    }

    /// The interval of the acceptance rate over `span` units of time, or why there is none.
    pub(crate) fn interval(
        &self,
        span: f64,
        correlation: &Correlation,
        burst: f64,
    ) -> Result<[f64; 2], &'static str> {
        const TOO_FEW: &str = "an interval needs 1,000 requests or more";
        const TOO_SHORT: &str = "the run is too short beside its holding times to give an \
                                 interval; count more requests, or use the replications of `compare`";
        // Replications of such a run are biased, so they are no remedy.
        const FEW_BURSTS: &str = "the run is too short beside its bursts or holding times to give an \
                                  interval; make it longer";
        if self.full.len() < LEAST_BATCHES {
            return Err(TOO_FEW);
        }
        let requests = (self.full.len() as u64 * self.size + self.seen) as f64;
        let rate = (self.full.iter().sum::<u64>() + self.admitted) as f64 / requests;
        let size = |merged: usize| (merged as u64 * self.size) as f64;
        let merged = (1..=self.full.len() / LEAST_MERGED)
            .find(|&merged| correlation.is_forgotten_after(span * size(merged) / requests, span))
            .ok_or(if correlation.arrival_cycle > 0.0 { FEW_BURSTS } else { TOO_SHORT })?;
        let share = |batches: &[u64]| batches.iter().sum::<u64>() as f64 / size(merged);
        let samples = Samples::new(self.full.chunks_exact(merged).map(share)).ok_or(TOO_FEW)?;
        samples
            .centred_on(rate)
            .admitted_share(Exposure { requests, burst })
            .interval
            .ok_or(TOO_FEW)
    }
}
