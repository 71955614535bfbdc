//! `least-loaded`: each function in turn goes into the pool with the largest free share, among
//! those from which the target stays within the bound. It never backtracks.

use std::cmp::{Ordering, Reverse};

use super::settings::BEST_FIRST_BUDGET;
use super::{Algorithm, Kind};
use crate::error::Result;
use crate::model::{Decision, Function, PoolId, Request, View};
use crate::routing::{Budget, Goal, Leg, Legs, Room};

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
    /// The smallest free share among the resources that the function needs. It must fit in `room`.
    fn of(room: &Room, function: &Function, view: &View<'_>) -> Self {
        let needed = (0..=view.network.further_count()).filter(|&i| function.need_of(i).0 > 0);
        let share = |resource| Self {
            free: room.left(resource),
            // A room counts no further either.
            capacity: view.network.capacity_of(room.pool, resource).0.min(u64::MAX.into()) as u64,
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
        present: Option<Room>,
        view: &View<'_>,
    ) -> Option<(Room, Option<Leg>)> {
        let ahead = self.legs.pools_after(present.map(|room| room.pool));
        let here = present.into_iter().chain(ahead.iter().map(|&pool| Room::new(pool, view)));
        let away = self.legs.to_pools().map(|(pool, leg)| (Room::new(pool, view), Some(leg)));
        let choices = here.map(|room| (room, None)).chain(away);
        let ranked = choices.filter(|(room, _)| room.fits(function, view)).map(|(room, leg)| {
            let tie = Reverse((leg.map_or(0, |leg| leg.cost), room.pool));
            (Share::of(&room, function, view), tie, leg)
        });
        let (_, Reverse((_, pool)), leg) =
            ranked.max_by(|a, b| a.0.compare(&b.0).then(a.1.cmp(&b.1)))?;
        Some((
            present.filter(|room| room.pool == pool).unwrap_or_else(|| Room::new(pool, view)),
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
            let (mut room, leg) = self.choose(&function, present, view)?;
            room.take(&function, view);
            self.placement.push(room.pool);
            (present, has_moved) = (Some(room), leg.is_some());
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
