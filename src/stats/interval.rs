//! Means and their 95% confidence intervals. `docs/background/statistics.md` gives the methods and their measured coverage.

use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::function::beta::beta_reg;

use crate::model::ratio;

/// The chance that the truth lies beyond one end of an interval.
const TAIL: f64 = 0.025;
/// With fewer independent bursts of rejections than this, their count is too skewed for Student's t.
const ENOUGH_BURSTS: f64 = 25.0;

/// A mean with its interval.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Estimate {
    pub(crate) mean: f64,
    /// None with a single sample.
    pub(crate) interval: Option<[f64; 2]>,
}

/// The requests from which a share was estimated.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Exposure {
    /// The requests in all the samples together.
    pub(crate) requests: f64,
    /// How many rejections to expect in one burst, until the samples show otherwise.
    pub(crate) burst: f64,
}

/// Independent samples of one quantity.
pub(crate) struct Samples {
    count: f64,
    mean: f64,
    /// The variance of the mean; none with a single sample.
    variance: Option<f64>,
}

impl Estimate {
    /// The estimate of 1 minus this share.
    pub(crate) fn complement(self) -> Self {
        let interval = self.interval.map(|[low, high]| [1.0 - high, 1.0 - low]);
        Self { mean: 1.0 - self.mean, interval }
    }

    /// A value that has no interval.
    pub(crate) fn exact(mean: f64) -> Self {
        Self { mean, interval: None }
    }

    pub(crate) fn scaled(self, factor: f64) -> Self {
        Self {
            mean: self.mean * factor,
            interval: self.interval.map(|ends| ends.map(|end| end * factor)),
        }
    }

    fn within(self, low: f64, high: f64) -> Self {
        let clamp = |value: f64| value.clamp(low, high);
        Self { mean: clamp(self.mean), interval: self.interval.map(|ends| ends.map(clamp)) }
    }
}

/// None if there is no sample.
pub(crate) fn mean(samples: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) =
        samples.into_iter().fold((0.0, 0.0), |(sum, count), sample| (sum + sample, count + 1.0));
    ratio(sum, count)
}

impl Samples {
    /// None if there is no sample.
    pub(crate) fn new(samples: impl IntoIterator<Item = f64>) -> Option<Self> {
        let samples: Vec<f64> = samples.into_iter().collect();
        let (count, mean) = (samples.len() as f64, mean(samples.iter().copied())?);
        let squares: f64 = samples.iter().map(|sample| (sample - mean) * (sample - mean)).sum();
        // The mean of equal samples can be off by a rounding error, which is no variance.
        let squares =
            if samples.iter().all(|&sample| sample == samples[0]) { 0.0 } else { squares };
        Some(Self { count, mean, variance: (count > 1.0).then(|| squares / (count - 1.0) / count) })
    }

    /// The same spread around another mean.
    pub(super) fn centred_on(self, mean: f64) -> Self {
        Self { mean, ..self }
    }

    /// The mean with its interval by Student's t.
    pub(crate) fn estimate(&self) -> Estimate {
        let t = StudentsT::new(0.0, 1.0, self.count - 1.0).ok();
        let margin = t.zip(self.variance).map(|(t, v)| t.inverse_cdf(1.0 - TAIL) * v.sqrt());
        Estimate {
            mean: self.mean,
            interval: margin.map(|margin| [self.mean - margin, self.mean + margin]),
        }
    }

    /// Like `estimate`, for a quantity that lies between 0 and 1.
    pub(crate) fn share(&self) -> Estimate {
        self.estimate().within(0.0, 1.0)
    }

    /// Like `share`, for a share of requests that were admitted. Where rejections or admissions are
    /// rare, the interval is widened to contain the Clopper–Pearson interval, with bursts as
    /// events.
    pub(crate) fn admitted_share(&self, exposure: Exposure) -> Estimate {
        let mut estimate = self.share();
        if let Some((burst, [low, high])) = self.rare_burst(exposure).zip(estimate.interval) {
            let trials = exposure.requests / burst;
            let (admitted, rejected) = (trials * estimate.mean, trials * (1.0 - estimate.mean));
            estimate.interval = Some([
                low.min(1.0 - upper_limit(rejected, admitted)),
                high.max(upper_limit(admitted, rejected)),
            ]);
        }
        estimate
    }

    /// The interval of paired differences between the admitted shares `of`. Where rejections are
    /// rare, or the two never differed, it is widened for bursts that the runs may have missed.
    pub(crate) fn difference(&self, of: [&Self; 2], exposure: Exposure) -> Estimate {
        let mut estimate = self.estimate();
        if self.variance == Some(0.0) || of.iter().any(|share| share.rare_burst(exposure).is_some())
        {
            let unseen = upper_limit(0.0, exposure.requests / exposure.burst);
            estimate.interval = estimate.interval.map(|[low, high]| [low - unseen, high + unseen]);
        }
        estimate.within(-1.0, 1.0)
    }

    /// The size of a burst of the rarer outcome, unless there were enough bursts for Student's t.
    fn rare_burst(&self, Exposure { requests, burst }: Exposure) -> Option<f64> {
        let events = requests * self.mean.min(1.0 - self.mean).max(0.0);
        let variance = self.variance? * requests * requests;
        // The count's index of dispersion (variance ÷ mean), with one expected burst as a prior.
        let size = ((variance + burst * burst) / (events + burst)).max(1.0);
        (events < ENOUGH_BURSTS * size || variance == 0.0).then_some(size)
    }
}

/// Clopper and Pearson's upper limit on the chance of an event. The counts need not be whole.
fn upper_limit(events: f64, others: f64) -> f64 {
    if others <= 0.0 {
        return 1.0;
    }
    // By bisection, since the quantile function of `statrs` stops at five digits.
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..60 {
        let middle = (low + high) / 2.0;
        if beta_reg(events + 1.0, others, middle) < 1.0 - TAIL {
            low = middle
        } else {
            high = middle
        }
    }
    high
}

#[cfg(test)]
mod tests {
    use super::*;

    fn interval(samples: &[f64], requests: f64) -> [f64; 2] {
        let samples = Samples::new(samples.to_vec()).unwrap();
        samples.admitted_share(Exposure { requests, burst: 1.0 }).interval.unwrap()
    }

    #[test]
    fn margins_match_the_table_of_students_t() {
        // Both samples have a standard error of exactly 1.
        let high = |samples: &[f64]| Some(Samples::new(samples.to_vec())?.estimate().interval?[1]);
        assert!((high(&[-1.0, 1.0]).unwrap() - 12.7062).abs() < 1e-4);
        assert!((high(&[3.0, -3.0].repeat(5)).unwrap() - 2.2622).abs() < 1e-4);
        assert_eq!(high(&[1.0]), None);
        assert_eq!(high(&[]), None);
    }

    #[test]
    fn rare_events_get_the_limits_of_clopper_and_pearson() {
        for requests in [10.0, 1e4, 1e9] {
            let unseen = 1.0 - TAIL.powf(1.0 / requests);
            let ([low, high], all_rejected) =
                (interval(&[1.0; 4], requests), interval(&[0.0; 4], requests));
            assert!(((1.0 - low) / unseen - 1.0).abs() < 1e-4 && high == 1.0, "{requests}: {low}");
            assert!((all_rejected[1] / unseen - 1.0).abs() < 1e-4 && all_rejected[0] == 0.0);
        }
        // The tables give 0.0123 to 0.3170 for 2 in 20.
        let [low, high] = interval(&[0.1, 0.1], 20.0);
        assert!((low - 0.0123).abs() < 1e-4 && (high - 0.3170).abs() < 1e-4);
    }
}
