//! Every search for a route. All keep their buffers from one request to the next.

mod aggregate;
mod answer;
mod bucket_queue;
mod budget;
mod candidates;
mod chain;
mod cheapest_insertion;
mod critical_set;
mod depth_first;
mod dijkstra;
mod distances;
mod first_fit;
#[cfg(test)]
pub(crate) mod fixture;
mod fptas;
mod frontier;
mod hash;
mod label_tree;
mod least_price_path;
mod legs;
mod need;
mod orienteering;
mod pair_cache;
mod pareto;
mod pool_subsets;
mod scarcity;
mod solver;
mod source_cache;
mod waypoints;
mod yen;

pub use answer::Answer;
pub use candidates::{CandidateSearch, Candidates};
pub use waypoints::Waypoints;

pub(crate) use aggregate::full_mesh;
pub(crate) use budget::{Budget, DEPTH_FIRST_BUDGET, LEAST_BUDGET_FOR_CACHING};
pub(crate) use depth_first::{Found, Next};
pub(crate) use distances::Distances;
pub(crate) use first_fit::{ResidualCapacity, first_fit};
pub(crate) use fptas::{Fptas, Rounding, Tau};
pub(crate) use frontier::Bound;
pub(crate) use least_price_path::LeastPricePath;
pub(crate) use legs::{Goal, Leg, Legs};
pub(crate) use need::Need;
pub(crate) use pareto::Pareto;
pub(crate) use pool_subsets::PoolSubsetSearch;
pub(crate) use scarcity::{is_closed, scarcest_resource};
pub(crate) use solver::{Feasibility, Solver};
pub(crate) use yen::Yen;
