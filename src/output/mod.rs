//! Results as text, JSON, CSV, plots, a report and Prometheus metrics.

pub(crate) mod comparison;
mod csv;
mod decisions;
mod explanation;
pub(crate) mod file;
pub(crate) mod findings;
mod measures;
#[cfg(feature = "cli")]
pub(crate) mod metrics;
mod missed;
pub(crate) mod report;
mod run_files;
pub(crate) mod sites;
pub(crate) mod solution;
pub(crate) mod summary;
pub(crate) mod tables;
pub(crate) mod text;
pub(crate) mod timeseries;

pub use explanation::Explanation;
pub use run_files::RunFiles;
