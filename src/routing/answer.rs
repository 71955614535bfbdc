//! A feasible route together with what it takes, and the ways of choosing that.

use super::{ResidualCapacity, first_fit};
use crate::model::{Cost, Decision, EdgeId, Function, PoolId, Request, Resource, View, to_float};

/// Which of a route's pools are drawn on first.
#[derive(Clone, Copy)]
pub(super) enum Preference {
    /// The pool at this position, then those after it, then those before. From 0 is the scenario's own rule.
    From(usize),
    LargestFreeShare,
    Latest,
}

impl Preference {
    pub(super) const EARLIEST: Self = Self::From(0);

    /// The preferences worth trying on a route with this many pools, the most different first.
    pub(super) fn all(pools: usize) -> impl Iterator<Item = Self> {
        let first = [Self::EARLIEST, Self::LargestFreeShare, Self::Latest];
        first.into_iter().chain((1..pools).map(Self::From))
    }

    /// Higher is better. Of equal ranks the earliest wins.
    #[inline]
    fn rank(self, position: usize, pools: &[PoolId], view: &View<'_>) -> f64 {
        let share = |resource| {
            let pool = pools[position];
            to_float(view.free_of(pool, resource).0)
                / to_float(view.network.capacity_of(pool, resource).0)
        };
        match self {
            Self::From(first) => f64::from(position >= first),
            Self::Latest => position as f64,
            // A resource that the pool lacks gives NaN, which `min` passes over.
            Self::LargestFreeShare => {
                (0..=view.network.other_count()).map(share).fold(1.0, f64::min)
            }
        }
    }
}

/// A route with its allocation or placement, ready to be given as a decision.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Answer {
    edges: Vec<EdgeId>,
    takes: Vec<(PoolId, Resource)>,
    /// The pool of each function, if they are kept whole.
    placement: Vec<PoolId>,
    is_placed: bool,
    cost: Cost,
}

impl Answer {
    /// The decision that admits the request in this way.
    #[inline]
    pub fn decision(&self) -> Decision<'_> {
        match self.is_placed {
            true => Decision::Place(&self.edges, &self.placement),
            false => Decision::Allocate(&self.edges, &self.takes),
        }
    }

    /// Its route.
    #[inline]
    pub fn edges(&self) -> &[EdgeId] {
        &self.edges
    }

    /// What the edges of its route cost.
    #[inline]
    pub fn cost(&self) -> Cost {
        self.cost
    }

    /// The pools that it draws on, in order of number, with what each gives of the first resource.
    #[inline]
    pub fn takes(&self) -> &[(PoolId, Resource)] {
        &self.takes
    }

    /// The pool of each function, if they are kept whole. Otherwise it is empty.
    #[inline]
    pub fn pools(&self) -> &[PoolId] {
        &self.placement
    }

    pub(super) fn follow(&mut self, edges: &[EdgeId], view: &View<'_>) {
        edges.clone_into(&mut self.edges);
        self.cost = Cost(edges.iter().map(|&edge| u128::from(view.network.edge(edge).cost)).sum());
    }

    /// Clears the allocation and the placement.
    #[inline]
    pub(super) fn clear(&mut self) {
        self.takes.clear();
        self.placement.clear();
        self.is_placed = false;
    }

    #[inline]
    pub(super) fn take(&mut self, pool: PoolId, amount: Resource) {
        match self.takes.iter_mut().find(|take| take.0 == pool) {
            Some(take) => take.1 += amount,
            None => self.insert(pool, amount),
        }
    }

    #[inline(always)]
    fn insert(&mut self, pool: PoolId, amount: Resource) {
        let mut at = self.takes.len();
        self.takes.push((pool, amount));
        while at > 0 && self.takes[at - 1].0 > pool {
            self.takes[at] = self.takes[at - 1];
            at -= 1;
        }
        self.takes[at] = (pool, amount);
    }

    pub(super) fn place(&mut self, function: &Function, pool: PoolId) {
        self.take(pool, function.need);
        self.placement.push(pool);
        self.is_placed = true;
    }

    /// Takes all that each of these different pools has, in turn, until the demand is met. Returns whether it is.
    #[inline(always)]
    pub(super) fn drain(
        &mut self,
        pools: impl Iterator<Item = PoolId>,
        request: &Request,
        view: &View<'_>,
    ) -> bool {
        let mut missing = request.min_resource;
        for pool in pools {
            if missing == Resource::ZERO {
                break;
            }
            let amount = missing.min(view.free(pool));
            if amount > Resource::ZERO {
                self.insert(pool, amount);
                missing -= amount;
            }
        }
        missing == Resource::ZERO
    }

    /// Meets the demand from the route's `pools`, which are in touch order. Returns whether it can be met.
    pub(super) fn draw(
        &mut self,
        pools: &[PoolId],
        preference: Preference,
        request: &Request,
        view: &View<'_>,
        ranked: &mut Vec<(f64, PoolId)>,
    ) -> bool {
        match preference {
            _ if view.whole => {}
            Preference::From(first) => {
                return self.drain(
                    pools[first..].iter().chain(&pools[..first]).copied(),
                    request,
                    view,
                );
            }
            Preference::Latest => return self.drain(pools.iter().rev().copied(), request, view),
            Preference::LargestFreeShare => {}
        }
        ranked.clear();
        ranked.extend((0..pools.len()).map(|at| (preference.rank(at, pools, view), pools[at])));
        if view.whole {
            self.is_placed = true;
            let as_function = request.as_function();
            return self.place_all(
                if as_function.is_some() { as_function.as_slice() } else { &request.chain },
                ranked,
                view,
            );
        }
        // Few pools are needed, so picking the best one each time beats sorting.
        let best_first = std::iter::from_fn(|| {
            let better =
                |best: usize, at: usize| if ranked[at].0 > ranked[best].0 { at } else { best };
            let best = (0..ranked.len()).reduce(better)?;
            (std::mem::replace(&mut ranked[best].0, -1.0) >= 0.0).then_some(ranked[best].1)
        });
        self.drain(best_first, request, view)
    }

    /// Puts each function into the best pool that still lets the later functions fit.
    fn place_all(
        &mut self,
        chain: &[Function],
        mut pools: &[(f64, PoolId)],
        view: &View<'_>,
    ) -> bool {
        let mut present = None::<ResidualCapacity>;
        for (placed, function) in chain.iter().enumerate() {
            let mut best = None::<(usize, ResidualCapacity)>;
            for (at, &(rank, pool)) in pools.iter().enumerate() {
                let mut capacity = present
                    .filter(|_| at == 0)
                    .unwrap_or_else(|| ResidualCapacity::new(pool, view));
                if best.is_none_or(|(best, _)| rank > pools[best].0)
                    && capacity.take(function, view).is_some()
                    && fits(&chain[placed + 1..], capacity, &pools[at + 1..], view)
                {
                    best = Some((at, capacity));
                }
            }
            let Some((at, capacity)) = best else { return false };
            self.place(function, capacity.pool);
            (present, pools) = (Some(capacity), &pools[at..]);
        }
        true
    }
}

/// Whether the chain fits in what is left of one pool, and then in the `later` ones.
fn fits(
    chain: &[Function],
    capacity: ResidualCapacity,
    later: &[(f64, PoolId)],
    view: &View<'_>,
) -> bool {
    let capacities = [capacity]
        .into_iter()
        .chain(later.iter().map(|&(_, pool)| ResidualCapacity::new(pool, view)));
    first_fit(chain, capacities, view, |_, _| ()) == chain.len()
}
