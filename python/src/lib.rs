//! `slp_sim._native`, the private module under the Python package. `_native.pyi` has its types.

mod agent;
mod answer;
mod chooser;
mod comparison;
mod environment;
mod episode;
mod errors;
mod finder;
mod network;
mod observer;
mod request;
mod run;
mod scenario;
mod shared_run;
mod signals;
mod simulation;
mod view;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        agent::Observer,
        answer::{Answer, Decline},
        comparison::{Compared, compare},
        environment::Environments,
        errors::ImpossibleAnswer,
        finder::find,
        network::Network,
        request::{Function, Record, Request},
        scenario::{Draft, Scenario},
        simulation::Simulation,
        view::View,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn command_line(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| slp_sim::command_line(arguments))
    }
}
