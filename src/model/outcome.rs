//! What became of one request.

use serde::{Deserialize, Serialize};

use super::{Cost, EdgeId, Function, Names, PoolId, Request, Resource};

/// Whether a request was admitted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// It was admitted on a feasible route.
    Accepted,
    /// It was admitted on a route that is within the policy's ε, but not feasible.
    Approximate,
    /// It was turned away.
    Rejected(Reason),
}

impl Outcome {
    /// Whether it is accepted or approximate.
    pub fn is_admitted(self) -> bool {
        self.reason().is_none()
    }

    /// What the decisions file calls it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Accepted => "accepted",
            Self::Approximate => "approximate",
            Self::Rejected(_) => "rejected",
        }
    }

    /// Why it was rejected, if it was.
    pub fn reason(self) -> Option<Reason> {
        match self {
            Self::Rejected(reason) => Some(reason),
            _ => None,
        }
    }
}

/// Why a request was rejected.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Reason {
    /// No route joins the endpoints.
    Unreachable,
    /// The shortest route costs more than the bound.
    TooFar,
    /// The policy found no route.
    NoRoute,
    /// The search spent its budget.
    Budget,
    /// The route was only approximate, and the policy is strict.
    Strict,
    /// The chain does not fit whole on the route.
    Fragmented,
    /// Every feasible route lacks bandwidth.
    Bandwidth,
    /// The policy chose not to admit it.
    Declined,
}

impl Reason {
    /// In order of declaration, so that `reason as usize` indexes it.
    pub(crate) const ALL: [Self; 8] = [
        Self::Unreachable,
        Self::TooFar,
        Self::NoRoute,
        Self::Budget,
        Self::Strict,
        Self::Fragmented,
        Self::Bandwidth,
        Self::Declined,
    ];

    /// What results call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unreachable => "unreachable",
            Self::TooFar => "too-far",
            Self::NoRoute => "no-route",
            Self::Budget => "budget",
            Self::Strict => "strict",
            Self::Fragmented => "fragmented",
            Self::Bandwidth => "bandwidth",
            Self::Declined => "declined",
        }
    }

    pub(crate) fn meaning(self) -> &'static str {
        match self {
            Self::Unreachable => "no route joins the endpoints",
            Self::TooFar => "the shortest route costs more than max_cost",
            Self::NoRoute => "the policy found no route",
            Self::Budget => "the search spent its budget",
            Self::Strict => "the route found was only approximate",
            Self::Fragmented => "the chain does not fit whole on the route found",
            Self::Bandwidth => "every feasible route lacks bandwidth",
            Self::Declined => "the policy chose not to admit it",
        }
    }
}

/// What became of one request.
#[derive(Debug, Clone, Copy)]
pub struct Record<'a> {
    pub(crate) request: &'a Request,
    pub(crate) names: &'a Names,
    pub(crate) warmup: bool,
    pub(crate) outcome: Outcome,
    pub(crate) edges: &'a [EdgeId],
    pub(crate) cost: Cost,
    /// What the route's pools had free.
    pub(crate) resource: Resource,
    /// Every pool touched, in order, with what was taken from it.
    pub(crate) takes: &'a [(PoolId, Resource)],
    /// What it took of the resources after the first: the pool, the resource and how much.
    pub(crate) other_takes: &'a [(PoolId, usize, Resource)],
    /// The pool of each function, or none if they may be split.
    pub(crate) pools: &'a [PoolId],
    pub(crate) revenue: f64,
    /// What it earns for each unit of time.
    pub(crate) revenue_rate: f64,
    /// The audit's result, if it looked at this rejection.
    pub(crate) audit_result: Option<AuditResult>,
}

impl<'a> Record<'a> {
    pub(crate) fn rejection(
        request: &'a Request,
        names: &'a Names,
        warmup: bool,
        outcome: Outcome,
    ) -> Self {
        let (cost, resource) = (Cost::ZERO, Resource::ZERO);
        Self {
            request,
            names,
            warmup,
            outcome,
            edges: &[],
            cost,
            resource,
            takes: &[],
            other_takes: &[],
            pools: &[],
            revenue: 0.0,
            revenue_rate: 0.0,
            audit_result: None,
        }
    }

    /// The request.
    pub fn request(&self) -> &'a Request {
        self.request
    }

    /// Whether it belongs to the warm-up, and so is not counted.
    pub fn is_warmup(&self) -> bool {
        self.warmup
    }

    /// Whether it was admitted, or why not.
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// Its route. A rejection has no edges.
    pub fn edges(&self) -> &'a [EdgeId] {
        self.edges
    }

    /// What its route costs with its chain's delay, or zero for a rejection.
    pub fn cost(&self) -> Cost {
        self.cost
    }

    /// Every pool that its route touches, in order, with what it took of the first resource.
    pub fn takes(&self) -> &'a [(PoolId, Resource)] {
        self.takes
    }

    /// The pool of each function, if they were kept whole. Otherwise it is empty.
    pub fn pools(&self) -> &'a [PoolId] {
        self.pools
    }

    /// What it earns over its whole holding time, or zero for a rejection. For one that never
    /// departs, only what it earns on admission.
    pub fn revenue(&self) -> f64 {
        self.revenue
    }

    /// Calls `place` for each part of a function that lands in a pool. A chain that may be split
    /// fills the amounts taken, in order.
    pub(crate) fn placement(&self, mut place: impl FnMut(&Function, PoolId, Resource)) {
        if !self.pools.is_empty() {
            let placed = self.request.chain.iter().zip(self.pools);
            return placed.for_each(|(function, &pool)| place(function, pool, function.need));
        }
        let mut takes = self.takes.iter().copied();
        let (mut pool, mut left) = (PoolId(0), Resource::ZERO);
        for function in &self.request.chain {
            let mut need = function.need;
            while need > Resource::ZERO {
                while left == Resource::ZERO {
                    let Some(take) = takes.next() else { return };
                    (pool, left) = take;
                }
                let part = need.min(left);
                place(function, pool, part);
                need -= part;
                left -= part;
            }
        }
    }
}

/// What the audit says of a rejection.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum AuditResult {
    Missed,
    /// No route is feasible now, but one would be on the idle network.
    Infeasible,
    Never,
    Unknown,
}

impl AuditResult {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Missed => "missed",
            Self::Infeasible => "infeasible",
            Self::Never => "never",
            Self::Unknown => "unknown",
        }
    }
}
