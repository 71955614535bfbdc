//! Progress towards a request's demand, for the searches that do not round.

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
        let most = placed + view.usable(pool, self.demand);
        match self.whole {
            Some(chain) if self.is_constrained || (placed < most && most < self.demand) => {
                placed + fitting(unplaced(chain, placed), pool, view)
            }
            _ => most.min(self.demand),
        }
    }

    pub(crate) fn after_all(&self, pools: &[PoolId], view: &View<'_>) -> u64 {
        pools.iter().fold(0, |placed, &pool| self.after(placed, pool, view))
    }

    /// The most that `pool` can add, whatever is placed already.
    #[inline]
    pub(crate) fn most_from(&self, pool: PoolId, view: &View<'_>) -> u64 {
        let usable = view.usable(pool, self.demand);
        match self.whole {
            Some(chain) if self.is_constrained || usable < self.demand => (0..chain.len())
                .map(|first| fitting(&chain[first..], pool, view))
                .max()
                .unwrap_or(0),
            _ => usable,
        }
    }
}

/// The functions that are left once the progress is `placed`.
#[inline]
fn unplaced(chain: &[Function], mut placed: u64) -> &[Function] {
    let mut rest = chain;
    while placed > 0
        && let [first, later @ ..] = rest
    {
        (rest, placed) = (later, placed - weight(first));
    }
    rest
}

/// The progress that these functions make in one pool.
#[inline]
fn fitting(functions: &[Function], pool: PoolId, view: &View<'_>) -> u64 {
    let count = ResidualCapacity::new(pool, view).run_length(functions, view);
    functions[..count].iter().map(weight).sum()
}
