//! First fit: the one rule of whether whole functions fit, and where.

use std::borrow::Borrow;

use crate::limits;
use crate::model::{Amounts, Function, PoolId, View};

/// What is left in one pool while a request's functions are put into it.
#[derive(Clone, Copy)]
pub(crate) struct ResidualCapacity {
    pub(crate) pool: PoolId,
    left: Amounts,
}

impl ResidualCapacity {
    #[inline]
    pub(crate) fn new(pool: PoolId, view: &View<'_>) -> Self {
        let mut left = [0; limits::RESOURCES];
        // A merged pool may hold more, but no chain needs as much as this.
        let units = |free: u128| free.min(u64::MAX.into()) as u64;
        left[0] = units(view.free(pool).0);
        if !view.other_free.is_empty() {
            left[1..]
                .iter_mut()
                .zip(view.other_free(pool))
                .for_each(|(left, free)| *left = units(free.0));
        }
        Self { pool, left }
    }

    /// Adds to what is left of each resource.
    pub(crate) fn widen(&mut self, more: &Amounts) {
        self.left.iter_mut().zip(more).for_each(|(left, more)| *left = left.saturating_add(*more));
    }

    /// What is left of the resource with this number.
    pub(crate) fn left(&self, resource: usize) -> u64 {
        self.left[resource]
    }

    /// Whether the pool may host the function, and has all that it needs.
    #[inline]
    pub(crate) fn fits(mut self, function: &Function, view: &View<'_>) -> bool {
        self.take(function, view).is_some()
    }

    /// Puts the function in if it fits, and returns what that took.
    #[inline(always)]
    pub(crate) fn take(&mut self, function: &Function, view: &View<'_>) -> Option<Amounts> {
        if !function.is_constrained {
            self.left[0] = self.left[0].checked_sub(function.need.0 as u64)?;
            return Some(function.needs());
        }
        let needs = view.needs_in(function, self.pool)?;
        needs.iter().zip(&self.left).all(|(need, left)| need <= left).then(|| {
            self.left.iter_mut().zip(needs).for_each(|(left, need)| *left -= need);
            needs
        })
    }

    /// How many of these functions fit, one after another.
    #[inline(always)]
    pub(crate) fn run_length<'f>(
        mut self,
        functions: impl IntoIterator<Item = &'f Function>,
        view: &View<'_>,
    ) -> usize {
        let mut count = 0;
        for function in functions {
            if self.take(function, view).is_none() {
                break;
            }
            count += 1;
        }
        count
    }
}

/// Puts each function into the first pool in which it fits, at or after the previous function's.
/// `place` gets that pool's position and what the function took. Returns how many functions were
/// placed before one did not fit.
#[inline]
pub(crate) fn first_fit(
    functions: impl IntoIterator<Item = impl Borrow<Function>>,
    pools: impl IntoIterator<Item = ResidualCapacity>,
    view: &View<'_>,
    mut place: impl FnMut(usize, Amounts),
) -> usize {
    let (mut functions, mut placed) = (functions.into_iter().peekable(), 0);
    for (position, mut pool) in pools.into_iter().enumerate() {
        while let Some(needs) =
            functions.peek().and_then(|function| pool.take(function.borrow(), view))
        {
            place(position, needs);
            functions.next();
            placed += 1;
        }
        if functions.peek().is_none() {
            break;
        }
    }
    placed
}
