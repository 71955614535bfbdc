//! Progress towards a request's demand, for the searches that do not round.

use std::hint::select_unpredictable;

use super::ResidualCapacity;
use crate::model::{Function, PoolId, Request, View};

#[derive(Clone, Copy)]
pub(crate) struct Need<'a> {
    pub(crate) demand: u64,
    /// The chain, if its functions may not be split.
    whole: Option<&'a [Function]>,
    /// Whether the first resource alone does not tell what fits, or how far the chain has come.
    is_constrained: bool,
}

/// What placing a function adds to the progress. Even one that needs none of the first resource adds some.
#[inline]
fn weight(function: &Function) -> u64 {
    (function.need.0 as u64).max(1)
}

impl<'a> Need<'a> {
    pub(crate) fn new(request: &'a Request, whole: bool) -> Self {
        let is_constrained = whole
            && request.chain.iter().any(|function| function.is_constrained || function.need.0 == 0);
        let demand = if is_constrained {
            request.chain.iter().map(weight).sum()
        } else {
            request.min_resource.0 as u64
        };
        Self { demand, whole: whole.then_some(&request.chain), is_constrained }
    }

    /// How much of the demand is placed after touching `pool`, if `placed` was before.
    #[inline(always)]
    pub(crate) fn after(&self, placed: u64, pool: PoolId, view: &View<'_>) -> u64 {
        if self.is_constrained {
            return self.after_constrained(placed, pool, view);
        }
        let capacity = placed + view.usable(pool, self.demand);
        match self.whole {
            _ if capacity >= self.demand => self.demand,
            None => capacity,
            // `placed` is always the total need of the chain's first few functions.
            Some(chain) => {
                // Going through the whole chain beats mispredicting where the room ends.
                let (mut sum, mut fitting) = (0, 0);
                for function in chain {
                    sum += function.need.0 as u64;
                    fitting = select_unpredictable(sum <= capacity, sum, fitting);
                }
                fitting
            }
        }
    }

    #[inline(never)]
    fn after_constrained(&self, placed: u64, pool: PoolId, view: &View<'_>) -> u64 {
        let (mut rest, mut sum) = (self.whole.unwrap_or_default(), 0);
        while sum < placed
            && let [first, later @ ..] = rest
        {
            (rest, sum) = (later, sum + weight(first));
        }
        let fitting = ResidualCapacity::new(pool, view).run_length(rest, view);
        sum + rest[..fitting].iter().map(weight).sum::<u64>()
    }

    pub(crate) fn after_all(&self, pools: &[PoolId], view: &View<'_>) -> u64 {
        pools.iter().fold(0, |placed, &pool| self.after(placed, pool, view))
    }

    /// The most that `pool` can add, whatever is placed already.
    #[inline]
    pub(crate) fn most_from(&self, pool: PoolId, view: &View<'_>) -> u64 {
        if self.is_constrained {
            let starts = self
                .whole
                .unwrap_or_default()
                .iter()
                .scan(0, |sum, function| Some(std::mem::replace(sum, *sum + weight(function))));
            return starts
                .map(|placed| self.after_constrained(placed, pool, view) - placed)
                .max()
                .unwrap_or(0);
        }
        let free = view.usable(pool, self.demand);
        let Some(chain) = self.whole.filter(|_| free < self.demand) else { return free };
        let (mut best, mut sum, mut first) = (0, 0, 0);
        for function in chain {
            sum += function.need.0 as u64;
            while sum > free {
                sum -= chain[first].need.0 as u64;
                first += 1;
            }
            best = best.max(sum);
        }
        best
    }
}
