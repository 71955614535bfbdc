//! One request's costs and gains, as FPTAS-SLP scales them.

use super::Rounding;
use super::scale::Scale;
use crate::model::{Edge, Network, PoolId, Quantity, Ratio, Request, View};
use crate::routing::frontier::Weights;

/// τ = m ÷ ε, in lowest terms, and the way that costs scaled by it are rounded.
#[derive(Clone, Copy)]
pub(crate) struct Tau {
    numerator: u64,
    denominator: u64,
    top: u64,
    /// ⌊τ⌋.
    floor: u64,
    rounding: Rounding,
    /// The least cost of an edge that is not free.
    least_cost: u64,
}

impl Tau {
    pub(crate) fn new(network: &Network, epsilon: Ratio, rounding: Rounding) -> Self {
        let (numerator, denominator) = (network.m() * Ratio::UNIT as u64, epsilon.0 as u64);
        let (mut common, mut other) = (numerator, denominator);
        while other > 0 {
            (common, other) = (other, common % other);
        }
        let costs = network.edges().iter().map(|edge| edge.cost);
        Self {
            numerator: numerator / common,
            denominator: denominator / common,
            top: numerator.div_ceil(denominator),
            floor: numerator / denominator,
            rounding,
            least_cost: costs.filter(|&cost| cost > 0).min().unwrap_or(u64::MAX),
        }
    }

    /// The highest level: T = ⌈m/ε⌉.
    pub(crate) fn top(self) -> u64 {
        self.top
    }

    /// The most scaled cost that an answer may have: τ, rounded as costs are.
    pub(crate) fn cost_limit(self) -> u64 {
        match self.rounding {
            Rounding::Up => self.top,
            Rounding::Down => self.floor,
        }
    }

    /// The scale τ ÷ `bound`. A bound of zero admits only zeros, for which any scale will do.
    #[inline]
    fn divided_by(self, bound: u128, rounding: Rounding) -> Scale {
        let denominator = u128::from(self.denominator) * bound.max(1);
        Scale::new(self.numerator, denominator, 2 * bound as u64, rounding)
    }

    /// The amount that τ ÷ `bound` scales to 1, or a little more.
    #[inline]
    pub(crate) fn per_unit(self, bound: u128) -> u64 {
        (bound as u64).div_ceil(self.floor)
    }
}

pub(crate) struct Scaled<'a> {
    view: &'a View<'a>,
    costs: Scale,
    gains: Scale,
    /// A scale that never gives an edge more than `costs` does, and so turns distances into lower
    /// bounds.
    distances: Scale,
    demand: u64,
    /// The cost that `distances` scales to 1, or a little more.
    cost_per_unit: u64,
    /// How far beyond the radius a walk within the cost limit can go.
    overrun: u64,
}

impl<'a> Scaled<'a> {
    #[inline]
    pub(crate) fn new(tau: Tau, request: &Request, view: &'a View<'a>) -> Self {
        let (max_cost, demand) = (request.max_cost.0, request.min_resource.0);
        let costs = tau.divided_by(max_cost, tau.rounding);
        let mut scaled = Self {
            view,
            costs,
            gains: tau.divided_by(demand, Rounding::Up),
            distances: costs,
            demand: demand as u64,
            cost_per_unit: tau.per_unit(max_cost),
            overrun: 0,
        };
        if tau.rounding == Rounding::Down {
            scaled.allow_for_rounding_down(tau, max_cost);
        }
        scaled
    }

    /// Each edge loses less than one unit. If the cheapest still has n, every edge keeps n/(n+1) of
    /// its value, and distances are scaled by that much less.
    fn allow_for_rounding_down(&mut self, tau: Tau, max_cost: u128) {
        (self.distances, self.cost_per_unit) =
            match self.costs.rounded(tau.least_cost.min(max_cost as u64)) {
                0 => (Scale::new(0, 1, 0, Rounding::Down), u64::MAX),
                n => {
                    let widened = max_cost + max_cost.div_ceil(n.into());
                    (tau.divided_by(widened, Rounding::Down), tau.per_unit(widened))
                }
            };
        // The radius covers what m edges lose, and the frontier's walks can have twice as many.
        self.overrun = self.view.radius.saturating_sub(max_cost as u64) + 1;
    }

    /// A limit on true cost. An edge whose cost and onward distance add up to more than this would
    /// add more than `scaled_slack` to the scaled cost. Checking this first saves scaling most edges.
    #[inline(always)]
    pub(crate) fn reach(&self, scaled_slack: u64) -> u64 {
        self.span(scaled_slack).min(self.view.radius)
    }

    /// Like [`reach`](Self::reach), without regard to the radius. It grows by an edge's cost or
    /// more when `scaled_slack` grows by the edge's scaled cost.
    #[inline(always)]
    pub(crate) fn span(&self, scaled_slack: u64) -> u64 {
        // Rounding takes less than 2 off an estimate.
        (scaled_slack + 2).saturating_mul(self.cost_per_unit)
    }

    /// A pool's scaled gain. What it has free beyond the demand is left out, as levels stop at T.
    #[inline(always)]
    pub(crate) fn pool(&self, pool: PoolId) -> u64 {
        self.gains.rounded(self.view.usable(pool, self.demand))
    }
}

impl Weights for Scaled<'_> {
    #[inline(always)]
    fn cost(&self, edge: &Edge) -> u64 {
        self.costs.rounded(edge.cost)
    }

    #[inline(always)]
    fn gain(&self, edge: &Edge) -> u64 {
        let mut gain = 0;
        for &pool in edge.pools() {
            gain += self.pool(pool);
        }
        gain
    }

    #[inline(always)]
    fn bound(&self, distance: u64) -> u64 {
        self.distances.at_most(distance)
    }

    #[inline]
    fn overrun(&self) -> u64 {
        self.overrun
    }
}
