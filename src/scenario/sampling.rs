//! Whether runs of a scenario's length are a fair sample of traffic that changes.
//!
//! A bias stays as replications are added while the interval shrinks, so the answer depends on
//! their number. `docs/background/statistics.md` gives the coverage that these rules lead to.

use crate::model::Time;
use crate::sim::Length;
use crate::workload::Workload;
use crate::workload::arrivals::{Arrivals, Phase};

/// A bias of this many standard errors leaves a 95% interval a coverage of 92%.
const TOLERATED_BIAS: f64 = 0.5;
/// Rejections come in bursts, so their noise is at least this many times that of a fluid model.
const BURSTINESS: f64 = 1.5;
/// The half-width of a 95% interval, in standard errors.
const HALF_WIDTH: f64 = 2.0;
/// The capacities of the fluid model, as shares of the peak load.
const CAPACITIES: [f64; 5] = [0.1, 0.3, 0.5, 0.7, 0.9];
const SLICES_PER_STEP: usize = 16;
/// The middles of eight equally likely parts of the standard normal distribution.
const NORMAL_QUANTILES: [f64; 8] = [-1.53, -0.89, -0.49, -0.16, 0.16, 0.49, 0.89, 1.53];
/// With fewer visits to each state of an MMPP in all runs together, Student's t is unreliable.
const LEAST_CYCLES: f64 = 30.0;

pub(super) struct Sampling<'a> {
    pub(super) workload: &'a Workload,
    /// The seed's own requests before counting starts.
    pub(super) warmup: u64,
    pub(super) length: Length,
    pub(super) replications: usize,
}

/// A point of a run, by its time and by the arrivals expected until then.
#[derive(Clone, Copy)]
struct Point {
    time: f64,
    arrivals: f64,
}

impl Sampling<'_> {
    /// What is wrong with the length, and what to set.
    pub(super) fn warning(&self) -> Option<String> {
        let span = self.span(0.0)?;
        let requests = span[1].arrivals - span[0].arrivals;
        let about_traffic = match &self.workload.arrivals {
            Arrivals::Constant(_) => None,
            Arrivals::Schedule { phases, repeat } => self.about_schedule(phases, *repeat, span),
            Arrivals::Modulated(states) => self.about_mmpp(states, requests),
        };
        about_traffic.or_else(|| self.about_short_duration(requests))
    }

    /// Where counting starts and ends, if requests come this many standard deviations late.
    fn span(&self, deviations: f64) -> Option<[Point; 2]> {
        let process = &self.workload.arrivals;
        let after = |count: f64| {
            let arrivals = (count + deviations * count.sqrt()).max(0.0);
            Point { time: process.expected_time_of(arrivals), arrivals }
        };
        let start = match (self.warmup, self.length) {
            (0, Length::Duration(_)) => Point { time: 0.0, arrivals: 0.0 },
            (warmup, _) => after(warmup as f64),
        };
        let end = match self.length {
            Length::Requests(count) => after(self.warmup as f64 + count as f64),
            Length::Duration(span) => {
                let time = start.time + span.to_f64();
                Point { time, arrivals: process.expected_within(time) }
            }
            Length::Unlimited => return None,
        };
        Some([start, end])
    }

    fn about_schedule(&self, steps: &[Phase], repeat: bool, span: [Point; 2]) -> Option<String> {
        let total = |steps: &[Phase]| steps.iter().map(|step| step.duration).sum::<Time>();
        let last = steps.iter().rposition(|step| step.rate > 0.0)?;
        let (whole, last_start) = (total(steps), total(&steps[..last]));
        let remedy = match repeat {
            true => format!("set `run.duration` to a multiple of its period, {whole}"),
            false => format!("set `run.duration` to {whole} or more"),
        };
        if last > 0 && span[1].time <= last_start.to_f64() {
            return Some(format!(
                "the run ends before the schedule's step at time {last_start}, so the result is that \
                 of the earlier steps alone; {remedy}"
            ));
        }
        (repeat && self.is_uneven(steps)).then(|| {
            let periods = match self.length {
                Length::Duration(duration) => duration.to_f64() / whole.to_f64(),
                _ => {
                    let per_period = self.workload.arrivals.expected_within(whole.to_f64());
                    (span[1].arrivals - span[0].arrivals) / per_period
                }
            };
            format!(
                "the run covers the schedule unevenly, in {periods:.2} periods, so the result may be off \
                 by more than its interval; {remedy}"
            )
        })
    }

    /// Whether the part of a period that is left over shifts the mean arrival rate or the blocking.
    /// Blocking is not known before the run, so a fluid model stands in for it: at each of several
    /// capacities, the share of the load that exceeds it is lost.
    fn is_uneven(&self, steps: &[Phase]) -> bool {
        // Near a sharp change of rate it matters that runs do not all end at the same point.
        let spans = Vec::from_iter(NORMAL_QUANTILES.into_iter().filter_map(|z| self.span(z)));
        let change = |of: &dyn Fn(Point) -> f64| {
            spans.iter().map(|&[start, end]| of(end) - of(start)).sum::<f64>() / spans.len() as f64
        };
        let requests = change(&|point| point.arrivals);
        let pooled = requests * self.replications as f64;
        let rate = requests / change(&|point| point.time) / self.workload.arrivals.mean_rate();
        let slices = load_profile(steps, self.workload.mean(|class| class.holding.mean()));
        let per_period: f64 = slices.iter().map(|slice| slice.arrivals).sum();
        let peak = slices.iter().map(|slice| slice.load).fold(0.0, f64::max);
        let shifts_blocking = |share: f64| {
            let lost = |slice: &Slice| (1.0 - share * peak / slice.load).max(0.0);
            let mean = |of: &dyn Fn(&Slice) -> f64| {
                slices.iter().map(|slice| slice.arrivals * of(slice)).sum::<f64>() / per_period
            };
            let blocking = mean(&lost);
            let variance = mean(&|slice| if lost(slice) > 0.0 { 1.0 - lost(slice) } else { 0.0 });
            // The rejections beyond the mean, from the start of a period to this point of it.
            let surplus = |point: Point| {
                let mut left = point.arrivals % per_period;
                slices.iter().fold(0.0, |sum, slice| {
                    let seen = left.min(slice.arrivals);
                    left -= seen;
                    sum + seen * (lost(slice) - blocking)
                })
            };
            let bias = change(&surplus).abs() / requests;
            bias > TOLERATED_BIAS * BURSTINESS * (variance / pooled).sqrt()
        };
        (rate - 1.0).abs() > HALF_WIDTH / pooled.sqrt()
            || CAPACITIES.into_iter().any(shifts_blocking)
    }

    /// A run starts in a state drawn by its share of the time, but the states count by their shares
    /// of the requests. With two states whose shares differ by d, the bias of R runs of n cycles is
    /// d √(R ÷ 2n) standard errors. It is twice that for runs of a fixed duration, whose means are
    /// averaged although they hold different numbers of requests.
    fn about_mmpp(&self, states: &[Phase], requests: f64) -> Option<String> {
        let (process, runs) = (&self.workload.arrivals, self.replications as f64);
        let (cycle, rate) = (process.random_cycle().to_f64(), process.mean_rate());
        let gap = |state: &Phase| state.duration.to_f64() / cycle * (state.rate / rate - 1.0).abs();
        let distance = states.iter().map(gap).sum::<f64>() / 2.0;
        let (key, per_cycle, bias) = match self.length {
            Length::Duration(_) => ("duration", cycle, 2.0 * distance),
            _ => ("requests", cycle * rate, distance),
        };
        let needed = (runs / 2.0 * (bias / TOLERATED_BIAS).powi(2)).max(LEAST_CYCLES / runs);
        let cycles = requests / (cycle * rate);
        let varies = states.iter().any(|state| state.rate != states[0].rate);
        (varies && cycles < needed).then(|| {
            let of = if runs > 1.0 { format!(" for {runs} replications") } else { String::new() };
            format!(
                "a run covers {cycles:.2} cycles of the MMPP's states, too few{of}, so the result \
                 depends on the state that runs start in; set `run.{key}` to {} or more",
                round_up(needed * per_cycle)
            )
        })
    }

    /// The mean of R shares of about n requests each has a bias of up to √(R ÷ n) standard errors.
    fn about_short_duration(&self, requests: f64) -> Option<String> {
        let needed = self.replications as f64 / TOLERATED_BIAS.powi(2);
        (matches!(self.length, Length::Duration(_)) && requests < needed).then(|| {
            format!(
                "a run counts only about {requests:.1} requests, so its shares are biased; raise \
                 `run.duration` until it has {needed} or more"
            )
        })
    }
}

/// A short stretch of a schedule.
struct Slice {
    arrivals: f64,
    /// The offered load at the slice's end, divided by the mean holding time.
    load: f64,
}

/// One period of the load that an unlimited network would carry, which lags behind the arrival rate.
fn load_profile(steps: &[Phase], holding: f64) -> Vec<Slice> {
    let mut load = 0.0;
    let period_from = |load: &mut f64| {
        let slices = steps.iter().flat_map(|step| [step; SLICES_PER_STEP]).map(|step| {
            let span = step.duration.to_f64() / SLICES_PER_STEP as f64;
            *load -= (step.rate - *load) * libm::expm1(-span / holding);
            Slice { arrivals: step.rate * span, load: *load }
        });
        slices.collect::<Vec<_>>()
    };
    // What one period leaves behind decays geometrically over the later ones.
    period_from(&mut load);
    load /= -libm::expm1(-steps.iter().map(|step| step.duration.to_f64()).sum::<f64>() / holding);
    period_from(&mut load)
}

/// A number a little above `value`, with two significant digits.
fn round_up(value: f64) -> f64 {
    format!("{:.1e}", value * 1.06).parse::<f64>().map_or(value, f64::ceil)
}
