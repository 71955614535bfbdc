//! Comparisons: policies × sweep × replications, and searches for a target blocking.

mod bracket;
mod custom;
mod files;
mod format_1;
mod identity;
mod inputs;
mod plan;
mod results;
mod run_file;
mod runner;
mod storage;
mod store;
mod target;

pub use custom::CustomPolicy;

pub(crate) use bracket::Conclusion;
pub(crate) use files::replace_file;
pub(crate) use plan::{Plan, RunId, Shard};
pub(crate) use results::{Cell, Results};
pub(crate) use runner::execute;
pub(crate) use storage::Storage;
pub(crate) use store::{Inventory, Store, TABLE_SIGNATURE, is_foreign};
pub(crate) use target::{Finding, Goal, Target, nearest};
