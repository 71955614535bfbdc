//! Attributes rejections to the pools and links whose shortage caused them.
//!
//! Unless the user asks for every rejection, only a sample is examined, small enough to cost a run
//! little. The summary's estimates always use that same sample, so they do not depend on the
//! request for more.

use super::shortage::{Cause, Shortage};
use crate::model::{Network, Reason, Request, View, ratio};
use crate::routing::{Bound, DEPTH_FIRST_BUDGET, Feasibility, Solver};

/// The steps of each search for a nearest miss, or for a feasible route.
const BUDGET: u64 = 100_000;
/// What examining a rejection costs besides its searches, counted as search steps.
const OVERHEAD: u64 = 150;
/// The sample's budget of search steps: this many at the start, and a few more for each request.
const FIRST_STEPS: f64 = 60_000.0;
const STEPS_PER_REQUEST: f64 = 3.0;

/// The result of examining one rejection. It is not counted until [`Blame::add`] gets it.
#[derive(Clone, Copy)]
pub(crate) enum Finding {
    /// The rejection's reason already shows that the request is never admissible.
    OutOfReach,
    NotSampled,
    /// The cause found within the usual budget and the final one, and the steps that the first
    /// took.
    Examined {
        causes: [Cause; 2],
        steps: u64,
        /// `None` unless the rejection is in the subsample.
        search: Option<RouteSearch>,
    },
}

#[derive(Clone, Copy)]
pub(crate) struct RouteSearch {
    is_found: bool,
    steps: u64,
}

/// The part of the sample in which a feasible route is searched for. Proving that there is none can
/// take far longer than finding a nearest miss, so this may be smaller than the whole sample.
#[derive(Default)]
struct Subsample {
    /// How many sampled rejections to skip before the next search.
    gap: u64,
    size: u64,
    steps: u64,
    /// How many rejections the subsample represents, and how many of those had a feasible route.
    rejections: f64,
    missed: f64,
}

impl Subsample {
    /// Records a sampled rejection that represents `weight` rejections. Searches are spaced so that
    /// they cost about `allowed` steps per sampled rejection, as much as examining one does.
    fn add(&mut self, search: Option<RouteSearch>, weight: f64, allowed: f64) {
        if let Some(RouteSearch { is_found, steps }) = search {
            let steps_each = self.steps as f64 / self.size.max(1) as f64;
            self.gap = ((steps_each / allowed).ceil() as u64).max(1);
            let weight = weight * self.gap as f64;
            self.rejections += weight;
            self.missed += if is_found { weight } else { 0.0 };
            (self.size, self.steps) = (self.size + 1, self.steps + steps);
        }
        self.gap -= 1;
    }
}

impl Finding {
    pub(crate) fn is_never(self) -> bool {
        matches!(self, Self::OutOfReach | Self::Examined { causes: [_, Cause::Never], .. })
    }
}

/// Examined rejections by their cause, each weighted by how many it stands for.
#[derive(Default, Clone, Copy)]
struct Causes {
    never: f64,
    shortage: f64,
}

impl Causes {
    fn add(&mut self, cause: Cause, weight: f64) {
        match cause {
            Cause::Never => self.never += weight,
            Cause::Shortage => self.shortage += weight,
            Cause::Unknown => {}
        }
    }

    /// The estimated number of never admissible requests among `rejections`.
    fn never_among(self, rejections: u64) -> Option<f64> {
        let settled = self.never + self.shortage;
        ratio(self.never * rejections as f64, settled).or((rejections == 0).then_some(0.0))
    }
}

#[derive(Default)]
pub(crate) struct Blame {
    /// Both searches are built on first use.
    shortage: Option<Box<Shortage>>,
    solver: Option<Box<Solver>>,
    /// Whether every rejection is examined.
    pub(crate) examines_all: bool,
    out_of_reach: u64,
    /// The rejections whose reason does not show the cause.
    unclassified: u64,
    /// How many of those to skip before the next one is sampled.
    gap: u64,
    sample_size: u64,
    sample_steps: u64,
    sample: Causes,
    subsample: Subsample,
    examined: Causes,
    /// The blame by pool and resource, and by edge. Both are weighted as `examined` is.
    pools: Vec<f64>,
    edges: Vec<f64>,
    /// Indexed like `pools`: the rejections for which each was at fault, alone or not.
    faults: Vec<f64>,
}

impl Blame {
    pub(crate) fn new(examines_all: bool) -> Self {
        Self { examines_all, ..Self::default() }
    }

    #[inline]
    pub(crate) fn examine(
        &mut self,
        reason: Reason,
        is_audited: bool,
        request: &Request,
        view: &View<'_>,
    ) -> Finding {
        if matches!(reason, Reason::Unreachable | Reason::TooFar) {
            return Finding::OutOfReach;
        }
        if self.gap > 0 && !self.examines_all {
            return Finding::NotSampled;
        }
        let shortage = self.shortage.get_or_insert_with(|| Shortage::new(view.network).into());
        let (first, steps) = (shortage.examine(request, view, BUDGET), shortage.steps);
        let goes_deeper = first == Cause::Unknown && is_audited;
        let last =
            if goes_deeper { shortage.examine(request, view, DEPTH_FIRST_BUDGET) } else { first };
        let is_in_subsample = self.gap == 0 && self.subsample.gap == 0 && first != Cause::Never;
        let search = is_in_subsample.then(|| {
            let solver =
                self.solver.get_or_insert_with(|| Solver::new(view.network, Bound::Auto).into());
            let (feasibility, steps) = solver.feasibility(request, view, BUDGET);
            RouteSearch { is_found: feasibility == Feasibility::Feasible, steps }
        });
        Finding::Examined { causes: [first, last], steps, search }
    }

    /// Counts a finding. `requests` is the number counted so far, including this one.
    #[inline]
    pub(crate) fn add(&mut self, finding: Finding, requests: u64, network: &Network) {
        let Finding::Examined { causes, steps, search } = finding else {
            match finding {
                Finding::OutOfReach => self.out_of_reach += 1,
                _ => (self.unclassified, self.gap) = (self.unclassified + 1, self.gap - 1),
            }
            return;
        };
        self.unclassified += 1;
        if self.gap == 0 {
            self.gap = self.stride(requests);
            self.sample.add(causes[0], self.gap as f64);
            if causes[0] != Cause::Never {
                self.subsample.add(search, self.gap as f64, self.steps_each().max(OVERHEAD as f64));
            }
            self.sample_size += 1;
            self.sample_steps += steps + OVERHEAD;
        }
        let weight = if self.examines_all { 1.0 } else { self.gap as f64 };
        self.gap -= 1;
        self.examined.add(causes[1], weight);
        self.attribute(weight, network);
    }

    fn steps_each(&self) -> f64 {
        self.sample_steps as f64 / self.sample_size.max(1) as f64
    }

    /// How many rejections the next sampled one represents. This depends only on earlier ones, so
    /// that the estimate is unbiased.
    fn stride(&self, requests: u64) -> u64 {
        let allowed = FIRST_STEPS + STEPS_PER_REQUEST * requests as f64;
        ((self.steps_each() * self.unclassified as f64 / allowed).ceil() as u64).max(1)
    }

    /// Divides one rejection's blame. If both pools and links are at fault, each kind gets half.
    /// More capacity in any pool of the route would help, so most of the blame goes to the pools
    /// that are most often at fault, where it would help other requests too.
    fn attribute(&mut self, weight: f64, network: &Network) {
        let Some(Shortage { pools, edges, .. }) = self.shortage.as_deref() else { return };
        let resources = network.resources().len();
        self.pools.resize(network.pools().len() * resources, 0.0);
        self.edges.resize(network.bandwidths().len(), 0.0);
        let of_a_kind = if pools.is_empty() || edges.is_empty() { weight } else { weight / 2.0 };
        self.faults.resize(self.pools.len(), 0.0);
        let places = || pools.iter().map(|&(pool, resource)| pool.index() * resources + resource);
        places().for_each(|at| self.faults[at] += weight);
        let claim = |at: usize| self.faults[at] * self.faults[at] * self.faults[at];
        let claims: f64 = places().map(claim).sum();
        places().for_each(|at| self.pools[at] += of_a_kind * claim(at) / claims);
        edges.iter().for_each(|edge| self.edges[edge.index()] += of_a_kind / edges.len() as f64);
    }

    /// The sample's estimate of how many rejections are never admissible.
    pub(crate) fn never(&self) -> Option<f64> {
        Some(self.out_of_reach as f64 + self.sample.never_among(self.unclassified)?)
    }

    /// The sample's estimate of the share of all rejections that had a feasible route. A search
    /// that spent its budget counts as having found none.
    pub(crate) fn missed_share(&self) -> Option<f64> {
        let others =
            self.unclassified as f64 - self.sample.never_among(self.unclassified).unwrap_or(0.0);
        let share = ratio(self.subsample.missed, self.subsample.rejections).unwrap_or(0.0);
        ratio(share * others, (self.out_of_reach + self.unclassified) as f64)
    }

    /// The size of the subsample, unless it holds every rejection that could have a feasible route.
    pub(crate) fn missed_sample_size(&self) -> Option<u64> {
        let Subsample { size, rejections, .. } = self.subsample;
        (self.sample_size < self.unclassified || rejections > size as f64).then_some(size)
    }

    /// The size of the sample, unless it holds every rejection.
    pub(crate) fn sample_size(&self) -> Option<u64> {
        (self.sample_size < self.unclassified).then_some(self.sample_size)
    }

    /// The blame of each pool's resources and of each edge. It adds up to the rejections of
    /// requests that the idle network could admit.
    pub(crate) fn shares(&self, network: &Network) -> [Vec<f64>; 2] {
        let due =
            self.unclassified as f64 - self.examined.never_among(self.unclassified).unwrap_or(0.0);
        let factor = ratio(due, self.pools.iter().chain(&self.edges).sum()).unwrap_or(0.0);
        let scaled = |blame: &[f64], length| {
            (0..length).map(|at| blame.get(at).map_or(0.0, |own| own * factor)).collect()
        };
        [
            scaled(&self.pools, network.pools().len() * network.resources().len()),
            scaled(&self.edges, network.bandwidths().len()),
        ]
    }
}
