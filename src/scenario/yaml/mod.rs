//! YAML as a tree of literal text in which every value knows where it was written.
//!
//! Nothing is taken for a number or a boolean until a key asks for one, so `no`, `010` and `1.10`
//! stay names and a decimal keeps every digit.

mod edit;
mod link_count;
pub(crate) mod network;
mod node;
mod read;
mod typed;
mod write;

pub(crate) use self::node::{Node, Origin, Value};
