//! What is asked of the network.

use std::sync::Arc;

use super::{Bandwidth, Cost, NodeId, PoolId, Quantity, Ratio, Resource, Time};
use crate::limits;

/// The class of a request that was given none.
pub(crate) const DEFAULT_CLASS: &str = "default";

/// One service function chain request.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Request {
    /// Its number in the run, from 1, with the warm-up included.
    pub id: u64,
    /// When it arrives.
    pub arrival: Time,
    /// How long it stays if admitted.
    pub holding: Time,
    /// Where its route starts.
    pub source: NodeId,
    /// Where its route ends.
    pub target: NodeId,
    /// The most that the edges of its route may cost: its bound, less the `delay`.
    pub max_cost: Cost,
    /// The least of the first resource that the pools along its route must have free.
    pub min_resource: Resource,
    /// What it holds on every edge of its route.
    pub bandwidth: Bandwidth,
    /// Its functions in order, whose needs add up to `min_resource`; or none.
    pub chain: Vec<Function>,
    /// The sum of its functions' processing delays, in the unit of cost.
    pub delay: Cost,
    /// Its bound as it was given, on the edges' cost and the delay together.
    pub(crate) bound: Cost,
    /// What the needs of its chain were multiplied by, if anything.
    pub(crate) size: Option<Ratio>,
    /// An index into [`Names::classes`].
    pub(crate) class: usize,
}

/// An amount of each resource, in fixed-point units.
pub(crate) type Amounts = [u64; limits::RESOURCES];

/// One network function of a chain.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Function {
    /// How much of the first resource it takes.
    pub need: Resource,
    /// What it adds to a route's cost.
    pub delay: Cost,
    /// Its needs of the resources after the first, in fixed-point units.
    pub(crate) other: [u64; limits::RESOURCES - 1],
    /// Whether more than `need` decides where it fits: it needs another resource, or its needs
    /// depend on the pool. See `View::needs_in`.
    pub(crate) is_constrained: bool,
    /// An index into [`Names::functions`].
    pub(crate) name: usize,
}

impl Function {
    /// How much it takes of the resource with this number; see [`Network::resources`].
    ///
    /// [`Network::resources`]: crate::Network::resources
    pub fn need_of(&self, resource: usize) -> Resource {
        resource.checked_sub(1).map_or(self.need, |other| Resource(self.other[other].into()))
    }

    #[inline]
    pub(crate) fn needs(&self) -> Amounts {
        let mut needs = [self.need.0 as u64; _];
        needs[1..].copy_from_slice(&self.other);
        needs
    }
}

/// What requests refer to by number.
#[derive(Debug, Clone, Default)]
pub(crate) struct Names {
    /// A trace adds its classes as it meets them.
    pub(crate) classes: Vec<String>,
    pub(crate) functions: Vec<String>,
    /// For each function that lists hosts: whether each pool is one. The list may end early.
    pub(crate) hosts: Arc<[Option<Box<[bool]>>]>,
}

impl Names {
    #[inline]
    pub(crate) fn may_host(&self, function: &Function, pool: PoolId) -> bool {
        let hosts = self.hosts.get(function.name).and_then(Option::as_ref);
        !function.is_constrained || hosts.is_none_or(|hosts| hosts[pool.index()])
    }
}

impl Request {
    /// Its bound as the scenario or the trace gave it, which covers the edges and the `delay`. If
    /// the delay alone is above it, `max_cost` is 0 and the request is rejected whatever the answer.
    pub fn whole_bound(&self) -> Cost {
        self.bound
    }

    #[inline]
    pub(crate) fn is_delayed_too_long(&self) -> bool {
        self.delay > self.bound
    }

    /// Sets the demand and the delay from `chain`, after multiplying each of its needs by `size`.
    pub(crate) fn sum_up_chain(&mut self, size: Option<Ratio>) {
        self.size = size;
        if let Some(Ratio(size)) = size {
            let most = Resource::MAX / self.chain.len().max(1) as u128;
            let sized = |need: u128| ((need * size + Ratio::UNIT / 2) / Ratio::UNIT).min(most);
            for function in &mut self.chain {
                function.need = Resource(sized(function.need.0));
                function.other = function.other.map(|need| sized(need.into()) as u64);
            }
        }
        self.min_resource = self.chain.iter().map(|function| function.need).sum();
        self.delay = self.chain.iter().map(|function| function.delay).sum();
    }

    /// Makes it a request without a chain.
    pub(crate) fn set_demand(&mut self, min_resource: Resource) {
        self.chain.clear();
        (self.min_resource, self.delay, self.size) = (min_resource, Cost::ZERO, None);
    }

    /// Call it once the delay is known.
    pub(crate) fn set_bound(&mut self, bound: Cost) {
        (self.bound, self.max_cost) = (bound, bound - self.delay);
    }

    /// The pieces that `allocation: whole` keeps together. A demand without a chain is one.
    pub(crate) fn pieces(&self) -> impl Iterator<Item = Function> + Clone {
        self.chain.iter().copied().chain(self.as_function())
    }

    /// A demand without a chain, as one function.
    #[inline]
    pub(crate) fn as_function(&self) -> Option<Function> {
        let is_lump = self.chain.is_empty() && self.min_resource > Resource::ZERO;
        is_lump.then(|| Function { need: self.min_resource, ..Function::default() })
    }
}
