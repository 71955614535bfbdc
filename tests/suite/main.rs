//! The integration tests: one binary, a module for each behaviour.

mod admission;
mod aggregation;
mod arrivals;
mod baselines;
mod candidates;
mod capacities;
mod carried;
mod chain_keys;
mod chains;
mod changing_traffic;
mod cloud_traces;
mod commands;
mod compare;
mod docs;
mod engine;
mod errors;
#[cfg(unix)]
mod external;
mod find;
mod folders;
mod generators;
mod import;
#[cfg(unix)]
mod init;
mod known_answers;
mod layering;
mod library;
mod limits;
mod link_lists;
mod listed_routes;
mod matrices;
mod metrics;
mod mutations;
mod orienteering;
mod output_files;
mod queueing;
mod ranges;
mod readers;
mod report;
mod rich_chains;
mod saved_files;
mod searches;
#[cfg(unix)]
mod signals;
mod snapshots;
mod statistics;
mod support;
mod trace_warnings;
mod why;
mod workloads;
