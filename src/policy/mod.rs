//! Admission policies, and the trait that they share.

mod built_in;
mod exact;
pub(crate) mod external;
pub(crate) mod fptas;
mod interface;
mod k_shortest;
mod least_loaded;
mod pareto;
mod priced;
mod selective;
pub(crate) mod settings;

pub use interface::{Departure, Policy, RunStart};

pub(crate) use built_in::BuiltIn;
pub(crate) use settings::{Algorithm, Allocation, Kind, Parameter, Settings, Values};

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
