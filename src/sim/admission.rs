//! Checking a policy's route, and working out what it takes. No policy is trusted.

use super::Setup;
use crate::model::{
    Amounts, EdgeId, Network, Outcome, PoolId, Quantity, Ratio, Reason, Record, Request, Resource,
    RouteCheck, Tariff, Time, View,
};
use crate::routing::{ResidualCapacity, first_fit};

/// Who chooses what each pool gives.
#[derive(Clone, Copy)]
pub(super) enum Choice<'a> {
    Scenario,
    Amounts(&'a [(PoolId, Resource)]),
    Pools(&'a [PoolId]),
}

/// Why an answer cannot be carried out.
#[derive(Debug, thiserror::Error)]
pub(super) enum Impossible {
    /// The answer is wrong whatever is free.
    #[error("{0}")]
    Malformed(String),
    /// The answer would be valid on a network with more free, as an answer to a stale view may.
    #[error("{0}")]
    DoesNotFit(String),
}

/// What an answer takes from the pools.
#[derive(Default)]
struct Taken {
    /// Every pool touched, in order.
    takes: Vec<(PoolId, Resource)>,
    /// The pool of each function, if they are kept whole.
    placement: Vec<PoolId>,
    /// What those functions take of the resources after the first.
    other_takes: Vec<(PoolId, usize, Resource)>,
}

impl Taken {
    /// Puts the next function into the pool at this position.
    #[inline]
    fn place(&mut self, position: usize, [first, other @ ..]: Amounts) {
        let (pool, taken) = &mut self.takes[position];
        *taken += Resource(first.into());
        self.placement.push(*pool);
        for (resource, need) in (1..).zip(other).filter(|(_, need)| *need > 0) {
            self.other_takes.push((*pool, resource, Resource(need.into())));
        }
    }
}

pub(super) struct Admission {
    epsilon: Ratio,
    strict: bool,
    route_check: RouteCheck,
    edges: Vec<EdgeId>,
    offered: Resource,
    taken: Taken,
    /// The first thing that did not fit. The check goes on, since the answer may be malformed too.
    misfit: Option<String>,
}

impl Admission {
    pub(super) fn new(network: &Network, epsilon: Ratio, strict: bool) -> Self {
        Self {
            epsilon: epsilon.min(Ratio::ONE),
            strict,
            route_check: RouteCheck::new(network),
            edges: Vec::new(),
            offered: Resource::ZERO,
            taken: Taken::default(),
            misfit: None,
        }
    }

    /// Returns whether ε changed.
    #[inline]
    pub(super) fn set_epsilon(&mut self, epsilon: Ratio) -> bool {
        let epsilon = epsilon.min(Ratio::ONE);
        std::mem::replace(&mut self.epsilon, epsilon) != epsilon
    }

    /// Fills in the route that was checked last.
    #[inline]
    pub(super) fn describe<'a>(&'a self, record: &mut Record<'a>, setup: &Setup) {
        (record.edges, record.takes, record.pools) =
            (&self.edges, &self.taken.takes, &self.taken.placement);
        (record.cost, record.resource) =
            (self.route_check.cost + record.request.delay, self.offered);
        record.other_takes = &self.taken.other_takes;
        let request = record.request;
        let tariff = Tariff::of(request, &setup.tariffs);
        record.revenue_rate = tariff.revenue_rate(request, request.min_resource.min(self.offered));
        let held = if request.holding == Time::FOREVER { 0.0 } else { request.holding.to_f64() };
        record.revenue = tariff.per_request + record.revenue_rate * held;
    }

    /// ⌊ε · `amount`⌋.
    #[inline]
    fn slack(&self, amount: u128) -> u64 {
        let (amount, epsilon, unit) = (amount as u64, self.epsilon.0 as u64, Ratio::UNIT as u64);
        amount / unit * epsilon + amount % unit * epsilon / unit
    }

    /// Whether `amount` is below `demand` by more than ε allows.
    #[inline]
    fn falls_short(&self, amount: Resource, demand: Resource) -> bool {
        amount.0 + u128::from(self.slack(demand.0)) < demand.0
    }

    /// The most that an admitted route may cost.
    #[inline]
    pub(super) fn radius(&self, request: &Request) -> u64 {
        request.max_cost.0 as u64 + self.slack(request.max_cost.0)
    }

    /// The outcome of this answer, or why it is impossible.
    #[inline]
    pub(super) fn check(
        &mut self,
        request: &Request,
        view: &View<'_>,
        edges: &[EdgeId],
        choice: Choice<'_>,
    ) -> Result<Outcome, Impossible> {
        let outcome = self.follow(request, view, edges, choice);
        match (outcome, self.misfit.take()) {
            (Err(flaw), _) => Err(Impossible::Malformed(flaw)),
            (Ok(_), Some(misfit)) => Err(Impossible::DoesNotFit(misfit)),
            (Ok(outcome), None) => Ok(outcome),
        }
    }

    /// An error says how the answer is malformed.
    #[inline]
    fn follow(
        &mut self,
        request: &Request,
        view: &View<'_>,
        edges: &[EdgeId],
        choice: Choice<'_>,
    ) -> Result<Outcome, String> {
        self.route_check.follow(view.network, request, edges)?;
        if view.restricts_edges() {
            self.misfit = closed_edge(edges, view);
        }
        self.edges.clear();
        self.edges.extend_from_slice(edges);
        // Unless they are chosen or kept whole, the takes are in touch order.
        let is_in_order = matches!(choice, Choice::Scenario) && !view.whole;
        let mut missing = if is_in_order { request.min_resource.0 as u64 } else { 0 };
        let mut offered = Resource::ZERO;
        self.taken.takes.clear();
        self.taken.takes.extend(self.route_check.pools.iter().map(|&pool| {
            let taken = view.usable(pool, missing);
            (offered, missing) = (offered + view.free(pool), missing - taken);
            (pool, Resource(taken.into()))
        }));
        self.offered = offered;
        let (cost, demand) = (self.route_check.cost, request.min_resource);
        if cost.0 > view.radius.into() {
            return Err(format!("the route costs {cost}, but max_cost is {}", request.max_cost));
        }
        if offered < demand && self.falls_short(offered, demand) {
            self.misfit
                .get_or_insert(format!("the route offers {offered}, but min_resource is {demand}"));
        }

        self.taken.placement.clear();
        self.taken.other_takes.clear();
        let mut fits = true;
        match choice {
            Choice::Amounts(_) if view.whole => {
                return Err(
                    "`allocation: whole` keeps each function in one pool, so a policy may not \
                            choose what to take; give a pool for each function instead"
                        .into(),
                );
            }
            Choice::Amounts(chosen) => self.take_chosen(chosen, demand, view)?,
            Choice::Pools(pools) => self.place_chosen(pools, request, view)?,
            Choice::Scenario if view.whole => fits = self.take_whole(request, view),
            Choice::Scenario => {}
        }
        let feasible = cost <= request.max_cost && offered >= demand;
        Ok(match (feasible, fits) {
            (false, _) if self.strict => Outcome::Rejected(Reason::Strict),
            (_, false) => Outcome::Rejected(Reason::Fragmented),
            (true, true) => Outcome::Accepted,
            (false, true) => Outcome::Approximate,
        })
    }

    fn take_whole(&mut self, request: &Request, view: &View<'_>) -> bool {
        let single = request.as_function();
        let functions = if single.is_some() { single.as_slice() } else { &request.chain };
        let pools = self.route_check.pools.iter().map(|&pool| ResidualCapacity::new(pool, view));
        first_fit(functions, pools, view, |at, needs| self.taken.place(at, needs))
            == functions.len()
    }

    fn place_chosen(
        &mut self,
        pools: &[PoolId],
        request: &Request,
        view: &View<'_>,
    ) -> Result<(), String> {
        let functions = request.pieces().count();
        if pools.len() != functions {
            return Err(format!(
                "it gives {} pools for {functions} functions; give one for each",
                pools.len()
            ));
        }
        let (network, mut present) = (view.network, None::<(usize, ResidualCapacity)>);
        for ((number, function), &pool) in (1..).zip(request.pieces()).zip(pools) {
            let name = || match request.chain.is_empty() {
                true => "the demand".into(),
                false => format!("function {number} (`{}`)", view.function_name(&function)),
            };
            let Some(at) = self.taken.takes.iter().position(|take| take.0 == pool) else {
                return Err(format!(
                    "{} goes into pool {}, which the route does not touch",
                    name(),
                    pool.0
                ));
            };
            let flaw = |flaw: String| {
                format!(
                    "{} goes into pool {} (`{}`), {flaw}",
                    name(),
                    pool.0,
                    network.pool_name(pool)
                )
            };
            let capacity = match &mut present {
                Some((last, _)) if at < *last => {
                    return Err(flaw(
                        "which the route touches before the previous function's pool".into(),
                    ));
                }
                Some((last, capacity)) if at == *last => capacity,
                _ => &mut present.insert((at, ResidualCapacity::new(pool, view))).1,
            };
            if view.needs_in(&function, pool).is_none() {
                return Err(flaw("which is not among its `hosts`".into()));
            }
            let Some(needs) = capacity.take(&function, view) else {
                let left = |resource| Resource(capacity.left(resource).into());
                let lacking =
                    network.resources().enumerate().find(|&(i, _)| left(i) < function.need_of(i));
                let (i, resource) = lacking.unwrap_or_default();
                let (left, need) = (left(i), function.need_of(i));
                self.misfit.get_or_insert(flaw(format!(
                    "which has {left} of `{resource}` left where it needs {need}"
                )));
                continue;
            };
            self.taken.place(at, needs);
        }
        Ok(())
    }

    fn take_chosen(
        &mut self,
        chosen: &[(PoolId, Resource)],
        demand: Resource,
        view: &View<'_>,
    ) -> Result<(), String> {
        for &(pool, amount) in chosen {
            let Some((_, taken)) = self.taken.takes.iter_mut().find(|take| take.0 == pool) else {
                return Err(format!(
                    "it takes from pool {}, which the route does not touch",
                    pool.0
                ));
            };
            *taken += amount;
            if *taken > view.free(pool) {
                let (pool, free) = (pool.0, view.free(pool));
                self.misfit.get_or_insert(format!(
                    "it takes {taken} from pool {pool}, which has {free} free"
                ));
            }
        }
        let total: Resource = self.taken.takes.iter().map(|take| take.1).sum();
        let due = demand.min(self.offered);
        if total != due {
            let flaw = format!("it takes {total} in all, but must take {due}");
            if total > demand || self.falls_short(total, demand) {
                return Err(flaw);
            }
            self.misfit.get_or_insert(flaw);
        }
        Ok(())
    }
}

/// Says why the route may not use one of its edges, if it may not.
fn closed_edge(edges: &[EdgeId], view: &View<'_>) -> Option<String> {
    edges.iter().find_map(|&edge| {
        if !view.is_open(edge) {
            let why = if view.is_closed_to_all(edge) {
                "is closed"
            } else {
                "has too little bandwidth free"
            };
            return Some(format!("edge {} {why}", edge.0));
        }
        let reverse = view.excludes(edge).filter(|reverse| edges.contains(reverse))?;
        Some(format!(
            "edges {} and {} share a bandwidth that has room for only one of them",
            edge.0, reverse.0
        ))
    })
}
