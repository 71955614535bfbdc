//! Detects a fall in the offered traffic since the losses that set the prices.
//!
//! Prices are averaged over a number of arrivals. After a peak, arrivals are slow, so the peak's
//! prices would last through the quiet period and reserve capacity for requests that no longer
//! come.

use crate::model::Time;

/// How many arrivals each moving mean looks back on. A short one shows a steep fall at once, and a
/// long one tells a slight fall from chance.
const MEMORIES: [f64; 5] = [1.0, 4.0, 16.0, 64.0, 256.0];
/// The arrival rate ignores the longest window, which would recall light load far into a peak.
const LONGEST_FOR_THE_RATE: f64 = 64.0;
/// Even under steady load, losses follow gaps that are shorter than the mean, by up to about this factor.
const CROWDING_BY_CHANCE: f64 = 1.5;
/// A fall of up to so many standard errors is put down to chance.
const STANDARD_ERRORS: f64 = 2.0;

/// Weighted means over arrivals.
#[derive(Clone, Copy, Default)]
struct Means {
    /// The time since the arrival before.
    gap: f64,
    revenue: f64,
}

impl Means {
    fn add(&mut self, sample: Self, weight: f64) {
        self.gap += weight * (sample.gap - self.gap);
        self.revenue += weight * (sample.revenue - self.revenue);
    }
}

#[derive(Default)]
pub(super) struct Traffic {
    last_arrival: Option<Time>,
    arrivals: f64,
    recent: [Means; MEMORIES.len()],
    /// The moving mean that goes with the longest memory, for the spread of revenues.
    revenue_squared: f64,
    /// The traffic that led up to each loss, weighted by the loss.
    at_losses: Means,
    /// The sum of those weights.
    losses: f64,
    /// The mean time between arrivals, over the prices' averaging window.
    mean_gap: f64,
}

impl Traffic {
    /// Call it once for each arrival. Prices keep the share `kept` of their evidence.
    #[inline]
    pub(super) fn observe(&mut self, now: Time, revenue: f64, kept: f64) {
        let Some(last) = self.last_arrival.replace(now) else { return };
        let sample = Means { gap: (now - last).to_f64(), revenue };
        self.arrivals += 1.0;
        let weights = MEMORIES.map(|memory| 1.0 / memory.min(self.arrivals));
        self.recent.iter_mut().zip(weights).for_each(|(means, weight)| means.add(sample, weight));
        let [.., least] = weights;
        self.revenue_squared += least * (revenue * revenue - self.revenue_squared);
        self.losses *= kept;
        self.mean_gap = kept * self.mean_gap + (1.0 - kept) * sample.gap;
    }

    /// `loss` must be above 0.
    pub(super) fn note_loss(&mut self, loss: f64) {
        self.losses += loss;
        // A few arrivals can fill a small capacity, so only a short window shows such a burst's
        // rate.
        let [_, short, _, long, _] = self.recent;
        let sample = Means { gap: CROWDING_BY_CHANCE * short.gap, revenue: long.revenue };
        self.at_losses.add(sample, loss / self.losses);
    }

    /// The revenue now offered in a unit of time, as a share of that at the losses. It is 1 unless
    /// the arrival rate or the mean revenue has fallen by more than chance explains.
    pub(super) fn share_left(&self) -> f64 {
        let [.., longest] = self.recent;
        let variance = (self.revenue_squared - longest.revenue * longest.revenue).max(0.0);
        // A peak's prices inflate the losses that follow it, so those losses alone cannot justify
        // them.
        let gap = self.at_losses.gap.min(self.mean_gap);
        let (mut rate, mut revenue) = (1.0f64, 1.0f64);
        for (recent, memory) in self.recent.iter().zip(MEMORIES) {
            // A moving mean varies like a plain one of twice as many samples, less one.
            let margin = STANDARD_ERRORS / (2.0 * memory - 1.0).sqrt();
            if memory <= LONGEST_FOR_THE_RATE {
                // The cube root of a mean of exponential gaps is nearly normal (Wilson and Hilferty).
                let root = 1.0 + margin / 3.0;
                rate = rate.min(root * root * root * gap / recent.gap);
            }
            revenue =
                revenue.min((recent.revenue + margin * variance.sqrt()) / self.at_losses.revenue);
        }
        // `min` has passed over any 0/0, as when all requests so far arrived at once.
        rate * revenue
    }
}
