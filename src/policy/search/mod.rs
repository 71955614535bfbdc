//! The tools that the searches share. All keep their buffers from one request to the next.

mod atlas;
mod book;
mod budget;
mod chain;
mod depth_first;
mod distance;
#[cfg(test)]
pub(super) mod fixture;
mod frontier;
mod frontier_table;
mod memo;
mod need;
mod orienteering;
mod queue;
mod scale;
mod scaled;
mod states;
mod trails;
mod walk;

pub(crate) use distance::Distances;

pub(super) use atlas::{Atlas, RouteId, Routes, Row};
pub(super) use book::{Book, Reading};
pub(super) use budget::Budget;
pub(super) use depth_first::{DepthFirst, Found, Next};
pub(super) use frontier::{Frontier, Weights};
pub(super) use frontier_table::FrontierTable;
pub(super) use need::Need;
pub(super) use queue::Queue;
pub(super) use scale::Rounding;
pub(super) use scaled::{Scaled, Tau};
pub(super) use states::States;
pub(super) use trails::{Label, Trails};
