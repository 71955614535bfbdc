//! Counting a search's steps. A step is one edge looked at.

use crate::interrupt::Interrupt;
use crate::model::{Decision, EdgeId, View};

/// A smaller budget is meant to cut searches short, so no cached route may stand in for them.
pub(super) const LEAST_BUDGET_FOR_CACHING: u64 = 1_000_000;
/// The default for a depth-first search, whose steps are cheap and keep nothing.
pub(crate) const DEPTH_FIRST_BUDGET: u64 = 50_000_000;
const STEPS_BETWEEN_POLLS: u64 = 4096;

pub(crate) struct Budget<'a> {
    spent: u64,
    limit: u64,
    /// Up to this count, which is at most `limit`, spending checks neither the limit nor the
    /// interrupt.
    unchecked: u64,
    interrupt: &'a Interrupt,
}

impl<'a> Budget<'a> {
    #[inline]
    pub(crate) fn new(limit: u64, view: &View<'a>) -> Self {
        Self::of(limit, view.interrupt)
    }

    #[inline]
    fn of(limit: u64, interrupt: &'a Interrupt) -> Self {
        Self { spent: 0, limit, unchecked: limit.min(STEPS_BETWEEN_POLLS), interrupt }
    }

    /// Returns whether the search may take these steps. An interrupt ends it as a spent budget
    /// does; the engine then discards the answer.
    #[inline]
    pub(crate) fn spend(&mut self, steps: usize) -> bool {
        self.spent += steps as u64;
        self.spent <= self.unchecked || self.check()
    }

    #[cold]
    fn check(&mut self) -> bool {
        if self.interrupt.poll() {
            self.limit = 0;
        }
        self.unchecked = self.limit.min(self.spent + STEPS_BETWEEN_POLLS);
        !self.is_spent()
    }

    #[inline]
    pub(crate) fn is_spent(&self) -> bool {
        self.spent > self.limit
    }

    #[inline]
    pub(crate) fn spent(&self) -> u64 {
        self.spent
    }

    /// A budget for a side search, with what is left of this one.
    pub(crate) fn rest(&self) -> Self {
        Self::of(self.limit.saturating_sub(self.spent), self.interrupt)
    }

    pub(crate) fn at_most(self, steps: u64) -> Self {
        Self::of(self.limit.min(steps), self.interrupt)
    }

    /// The decision of a search that has ended with this route, or with none.
    pub(crate) fn conclude<'r>(&self, route: Option<&'r [EdgeId]>) -> Decision<'r> {
        match route {
            Some(route) => Decision::Route(route),
            None if self.is_spent() => Decision::OutOfBudget,
            None => Decision::Refuse,
        }
    }
}
