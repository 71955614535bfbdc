//! Whether whole functions fit in a pool, one after another.

use std::borrow::Borrow;

use crate::limits;
use crate::model::{Function, PoolId, View};

/// What is left in one pool while a request's functions are put into it, in steps.
#[derive(Clone, Copy)]
pub(crate) struct ResidualCapacity {
    pub(crate) pool: PoolId,
    left: [u64; limits::RESOURCES],
}

impl ResidualCapacity {
    #[inline]
    pub(crate) fn new(pool: PoolId, view: &View<'_>) -> Self {
        let mut left = [0; limits::RESOURCES];
        // A merged pool may hold more, but no chain needs as much as this.
        let steps = |free: u128| free.min(u64::MAX.into()) as u64;
        left[0] = steps(view.free(pool).0);
        left[1..]
            .iter_mut()
            .zip(view.other_free(pool))
            .for_each(|(left, free)| *left = steps(free.0));
        Self { pool, left }
    }

    /// Adds to what is left of each resource.
    pub(crate) fn widen(&mut self, more: &[u64; limits::RESOURCES]) {
        self.left.iter_mut().zip(more).for_each(|(left, more)| *left = left.saturating_add(*more));
    }

    /// What is left of the resource with this number.
    pub(crate) fn left(&self, resource: usize) -> u64 {
        self.left[resource]
    }

    /// Whether the pool may host the function, and has all that it needs.
    #[inline]
    pub(crate) fn fits(&self, function: &Function, view: &View<'_>) -> bool {
        let has_the_rest = || {
            function.other.iter().zip(&self.left[1..]).all(|(need, left)| need <= left)
                && view.may_host(function, self.pool)
        };
        function.need.0 <= self.left[0].into() && (!function.is_constrained || has_the_rest())
    }

    /// Puts the function in if it fits, and returns whether it did.
    #[inline]
    pub(crate) fn take(&mut self, function: &Function, view: &View<'_>) -> bool {
        let fits = self.fits(function, view);
        if fits {
            self.left[0] -= function.need.0 as u64;
        }
        if fits && function.is_constrained {
            self.left[1..].iter_mut().zip(function.other).for_each(|(left, need)| *left -= need);
        }
        fits
    }

    /// Puts functions in order into the first of these rooms that each fits, never going back, and
    /// returns the first that finds none.
    #[inline]
    pub(crate) fn first_left_out<F: Borrow<Function>>(
        functions: impl Iterator<Item = F>,
        mut capacities: impl Iterator<Item = Self>,
        view: &View<'_>,
    ) -> Option<F> {
        let mut functions = functions.peekable();
        while functions.peek().is_some()
            && let Some(mut capacity) = capacities.next()
        {
            while functions.next_if(|function| capacity.take(function.borrow(), view)).is_some() {}
        }
        functions.next()
    }
}
