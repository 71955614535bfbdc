//! `least-loaded`: each function in turn goes into the pool with the largest free share, among
//! those from which the target stays within the bound. It never backtracks.

use std::cmp::{Ordering, Reverse};

use super::settings::BEST_FIRST_BUDGET;
use super::{Algorithm, Kind};
use crate::error::Result;
use crate::model::{Decision, Function, PoolId, Request, View};
use crate::routing::{Budget, Goal, Leg, Legs, ResidualCapacity};

pub(super) static KIND: Kind = Kind {
    name: "least-loaded",
    parameters: &[],
    budget: Some(BEST_FIRST_BUDGET),
    revision: |_, _| 1,
    build: |settings, network| {
        let (budget, legs) = (settings.budget, Legs::new(network));
        Box::new(LeastLoaded { budget, legs, placement: Vec::new() })
    },
};

/// A fraction of a pool's capacity, compared exactly.
#[derive(Clone, Copy)]
struct Share {
    free: u64,
    capacity: u64,
}

impl Share {
    /// The smallest free share among the resources that the function needs. It must fit in `capacity`.
    fn of(capacity: &ResidualCapacity, function: &Function, view: &View<'_>) -> Self {
        let needed = (0..=view.network.other_count()).filter(|&i| function.need_of(i).0 > 0);
        let share = |resource| Self {
            free: capacity.left(resource),
            // `ResidualCapacity` has the same cap.
            capacity: view.network.capacity_of(capacity.pool, resource).0.min(u64::MAX.into())
                as u64,
        };
        needed.map(share).min_by(Self::compare).unwrap_or(Self { free: 1, capacity: 1 })
    }

    fn compare(&self, other: &Self) -> Ordering {
        let product = |a: &Self, b: &Self| u128::from(a.free) * u128::from(b.capacity);
        product(self, other).cmp(&product(other, self))
    }
}

struct LeastLoaded {
    budget: u64,
    legs: Legs,
    placement: Vec<PoolId>,
}

impl LeastLoaded {
    /// The pool for the next function, with the leg to it unless the route is there already.
    /// `present` is the pool of the previous function.
    fn choose(
        &self,
        function: &Function,
        present: Option<ResidualCapacity>,
        view: &View<'_>,
    ) -> Option<(ResidualCapacity, Option<Leg>)> {
        let ahead = self.legs.pools_after(present.map(|capacity| capacity.pool));
        let here =
            present.into_iter().chain(ahead.iter().map(|&pool| ResidualCapacity::new(pool, view)));
        let away =
            self.legs.to_pools().map(|(pool, leg)| (ResidualCapacity::new(pool, view), Some(leg)));
        let choices = here.map(|capacity| (capacity, None)).chain(away);
        let ranked =
            choices.filter(|(capacity, _)| capacity.fits(function, view)).map(|(capacity, leg)| {
                let tie = Reverse((leg.map_or(0, |leg| leg.cost), capacity.pool));
                (Share::of(&capacity, function, view), tie, leg)
            });
        let (_, Reverse((_, pool)), leg) =
            ranked.max_by(|a, b| a.0.compare(&b.0).then(a.1.cmp(&b.1)))?;
        Some((
            present
                .filter(|capacity| capacity.pool == pool)
                .unwrap_or_else(|| ResidualCapacity::new(pool, view)),
            leg,
        ))
    }

    /// Builds the route and the placement, or gives up at the first dead end.
    fn place(&mut self, request: &Request, view: &View<'_>, budget: &mut Budget<'_>) -> Option<()> {
        self.legs.start(request, view);
        self.placement.clear();
        let (mut present, mut has_moved) = (None, true);
        for function in request.pieces() {
            if has_moved {
                self.legs.search(Goal::Pools, request, view, budget)?;
            }
            let (mut capacity, leg) = self.choose(&function, present, view)?;
            capacity.take(&function, view);
            self.placement.push(capacity.pool);
            (present, has_moved) = (Some(capacity), leg.is_some());
            if let Some(leg) = leg {
                self.legs.follow(leg, view);
            }
        }
        self.legs.finish(request, view, budget)
    }
}

impl Algorithm for LeastLoaded {
    fn decide(&mut self, request: &Request, view: &View<'_>) -> Result<Decision<'_>> {
        let mut budget = Budget::new(self.budget, view);
        Ok(match self.place(request, view, &mut budget) {
            Some(()) => Decision::Place(&self.legs.route, &self.placement),
            None => budget.conclude(None),
        })
    }
}
