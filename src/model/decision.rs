//! A policy's answer to one request.

use super::{EdgeId, PoolId, Resource};

/// A policy's answer. It borrows from the policy, so that answering needs no allocation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decision<'a> {
    /// Admit on these edges, and take from the pools by the scenario's `allocation`.
    Route(&'a [EdgeId]),
    /// Admit on these edges, and take these amounts. They add up to the demand, or to all that
    /// the route offers if that is less. Not allowed with `allocation: whole`.
    Allocate(&'a [EdgeId], &'a [(PoolId, Resource)]),
    /// Reject: no route was found.
    Refuse,
    /// Reject: the search gave up.
    OutOfBudget,
    /// Admit on these edges, and put each function of the chain whole into the pool at its position.
    /// The route must touch those pools in that order. A demand without a chain is one function.
    Place(&'a [EdgeId], &'a [PoolId]),
    /// Reject by choice, although a route may exist.
    Decline,
}
