//! Where requests come from, and the description of a random workload.

use std::sync::Arc;

use super::arrivals::Arrivals;
use super::chains::Chains;
use super::distribution::Distribution;
use super::endpoints::Endpoints;
use super::random::{Stream, Weighted};
use crate::error::Result;
use crate::interrupt::Interrupt;
use crate::model::{Bandwidth, Cost, Names, Network, Quantity, Ratio, Request, Resource, Time};
use crate::routing::Distances;

/// Requests in order of arrival.
pub(crate) trait Requests: Send {
    /// Overwrites `request` with the next one, or returns false at the end. `distances` is the
    /// engine's cache of distances to a target, lent so that they are found only once.
    fn next(&mut self, request: &mut Request, distances: &mut Distances) -> Result<bool>;

    /// Does any slow work that the first request needs. It can be resumed after an interrupt.
    fn prepare(&mut self, _: &Interrupt) -> Result<()> {
        Ok(())
    }

    /// Whether another seed gives other requests.
    fn is_random(&self) -> bool {
        true
    }

    fn names(&self) -> &Names;

    fn extras(&self) -> Extras;

    /// The share read so far, if the requests come from something of known size.
    fn progress(&self) -> Option<f64> {
        None
    }

    /// Notes on what was guessed or ignored in reading. Call it once, after the last request.
    fn remarks(&mut self) -> Vec<String> {
        Vec::new()
    }
}

/// Which optional parts the requests have.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Extras {
    pub(crate) class: bool,
    pub(crate) bandwidth: bool,
    pub(crate) chain: bool,
    pub(crate) size: bool,
}

#[derive(Debug, Clone)]
pub(crate) enum Demand {
    Amount(Distribution<Resource>),
    Chain { chains: Chains, size: Option<Distribution<Ratio>> },
}

impl Demand {
    /// The mean demand for the resource with this number, in whole units.
    pub(crate) fn mean(&self, resource: usize) -> f64 {
        match self {
            Self::Amount(amount) if resource == 0 => amount.mean(),
            Self::Amount(_) => 0.0,
            Self::Chain { chains, size } => {
                match chains.mean(|function| function.need_of(resource)) {
                    0.0 => 0.0,
                    need => need * size.as_ref().map_or(1.0, Distribution::mean),
                }
            }
        }
    }

    /// The greatest demand for the resource. An unbounded distribution counts with its mean.
    pub(crate) fn largest(&self, resource: usize) -> Resource {
        match self {
            Self::Amount(amount) if resource == 0 => amount.greatest_or_mean(),
            Self::Amount(_) => Resource::ZERO,
            Self::Chain { chains, size } => {
                let [_, need] = chains.range(|function| function.need_of(resource));
                let size = size.as_ref().map_or(Ratio::ONE, Distribution::greatest_or_mean);
                Resource(need.0 * size.0 / Ratio::UNIT)
            }
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) enum CostBound {
    Absolute(Distribution<Cost>),
    Stretch(Distribution<Ratio>),
}

impl CostBound {
    /// The bound of a request whose endpoints and delay are known.
    #[inline]
    pub(super) fn draw(
        &self,
        request: &Request,
        network: &Network,
        distances: &mut Distances,
        stream: &mut Stream,
    ) -> Cost {
        match self {
            Self::Absolute(cost) => cost.draw(stream),
            Self::Stretch(stretch) => {
                let distance = distances.between(network, request.target, request.source);
                let product = u128::from(distance) * stretch.draw(stream).0;
                // Dividing 128 bits is a slow call, and seldom needed.
                let bound = u64::try_from(product).map_or_else(
                    |_| product.div_ceil(Ratio::UNIT),
                    |small| small.div_ceil(Ratio::UNIT as u64).into(),
                );
                Cost((bound + request.delay.0).min(Cost::MAX))
            }
        }
    }
}

#[derive(Debug)]
pub(crate) struct Class {
    pub(crate) holding: Distribution<Time>,
    pub(crate) demand: Demand,
    pub(crate) bound: CostBound,
    pub(crate) bandwidth: Option<Distribution<Bandwidth>>,
    pub(crate) endpoints: Arc<Endpoints>,
}

#[derive(Debug)]
pub(crate) struct Workload {
    pub(crate) arrivals: Arrivals,
    pub(crate) classes: Vec<Class>,
    pub(crate) weights: Weighted,
    pub(crate) extras: Extras,
    /// Whether the workload's own rule draws endpoints by the traffic matrix.
    pub(crate) follows_demands: bool,
    /// Whether that rule draws from nodes that aggregation may remove.
    pub(crate) draws_inner_nodes: bool,
}

impl Workload {
    /// The mean over all requests of something that depends on the class.
    pub(crate) fn mean(&self, of: impl Fn(&Class) -> f64) -> f64 {
        let shares =
            (0..self.classes.len()).map(|i| (self.weights.probability(i), &self.classes[i]));
        shares.filter(|(share, _)| *share > 0.0).map(|(share, class)| share * of(class)).sum()
    }

    /// The mean number of requests present if none were rejected.
    pub(crate) fn erlangs(&self) -> f64 {
        self.arrivals.mean_rate() * self.mean(|class| class.holding.mean())
    }

    /// [`erlangs`](Self::erlangs), if the rate is constant and every request departs.
    pub(crate) fn steady_erlangs(&self) -> Option<f64> {
        let stays = |class: &Class| {
            class.holding.mean().is_infinite() || class.holding.range().1 == Some(Time::FOREVER)
        };
        let is_steady = matches!(self.arrivals, Arrivals::Constant(_))
            && self.mean(|class| f64::from(stays(class))) == 0.0;
        // Rounded, so that a rate of 0.1 and a holding time of 3 make 0.3.
        is_steady.then(|| format!("{:.12e}", self.erlangs()).parse().ok())?
    }

    /// The expected number of a class's requests that arrived before time 0 and are there at `time`.
    pub(super) fn missing(&self, class: usize, time: f64) -> f64 {
        match self.arrivals.past_rate() * self.weights.probability(class) {
            0.0 => 0.0,
            rate => rate * self.classes[class].holding.mean_excess(time),
        }
    }

    /// The mean of [`missing`](Self::missing) over `span` from `start` on.
    pub(crate) fn mean_missing(&self, class: usize, start: f64, span: f64) -> f64 {
        // The integrand falls fastest at first, so each interval is this share of the next one.
        const STEP: f64 = 0.75;
        let ends = std::iter::successors(Some(1.0), |end| Some(end * STEP)).take(100);
        let middle = |end: f64| start + span * end * (1.0 + STEP) / 2.0;
        ends.map(|end| end * (1.0 - STEP) * self.missing(class, middle(end))).sum()
    }

    /// The mean amount of a resource in use if no request were rejected.
    pub(crate) fn offered(&self, resource: usize) -> f64 {
        let use_of = |class: &Class| match class.demand.mean(resource) {
            0.0 => 0.0,
            demand => demand * class.holding.mean(),
        };
        self.arrivals.mean_rate() * self.mean(use_of)
    }
}
