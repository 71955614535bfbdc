//! Every search for a route. All keep their buffers from one request to the next.
//!
//! | File | Job |
//! |---|---|
//! | `solver` | Picks among the exact searches, which are the next three |
//! | `depth_first` | Depth-first branch and bound |
//! | `chain`, `critical_set` | Decremental state-space relaxation, for whole functions |
//! | `orienteering` | A* over (node, pools touched), for a split demand on a nearly full network |
//! | `fptas` | FPTAS-SLP |
//! | `pareto` | Multi-criteria label setting |
//! | `yen` | Yen's k shortest paths |
//! | `legs` | Greedy route construction |
//! | `pool_subsets`, `cheapest_insertion`, `least_price_path` | Heuristics for a route of low price |
//! | `candidates`, `waypoints`, `answer` | Routes and allocations for a policy to choose from |
//! | `distances`, `frontier` | Lower bounds on the cost to the target |
//! | `pair_cache`, `source_cache` | Route caches, for `solver` and for `fptas` |
//! | `first_fit`, `need`, `scarcity` | What fits in a pool, and what a route lacks |
//! | `aggregate` | Full-mesh topology aggregation |
//! | `dijkstra`, `bucket_queue`, `label_tree`, `budget`, `hash` | Parts that the searches share |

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
pub(crate) use budget::{Budget, DEPTH_FIRST_BUDGET};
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
