//! Admission policies, and the trait that they share.

mod answer;
mod built_in;
mod candidates;
mod exact;
pub(crate) mod external;
pub(crate) mod fptas;
mod interface;
mod k_shortest;
mod least_loaded;
mod pareto;
mod priced;
mod prices;
pub(crate) mod remedies;
mod room;
pub(crate) mod search;
mod selective;
pub(crate) mod settings;
pub(crate) mod shortage;
mod view;
mod waypoints;

pub use answer::Answer;
pub use candidates::{CandidateSearch, Candidates};
pub use interface::{Decision, Departure, Policy, RunStart};
pub use view::View;
pub use waypoints::Waypoints;

pub(crate) use built_in::BuiltIn;
pub(crate) use exact::{Feasibility, Oracle};
pub(crate) use room::Room;
pub(crate) use settings::{
    Algorithm, Allocation, Bound, DEPTH_FIRST_BUDGET, Kind, Parameter, Settings, Values,
};

/// The built-in policies, with the default first. A new one needs its own file and a place here.
pub(crate) static KINDS: &[&Kind] = &[
    &fptas::KIND,
    &exact::KIND,
    &pareto::KIND,
    &k_shortest::SHORTEST,
    &k_shortest::KIND,
    &priced::KIND,
    &selective::KIND,
    &least_loaded::KIND,
    &external::KIND,
];
