//! Quantities, the network, requests, routes, and what is free.

pub(crate) mod blueprint;
pub(crate) mod decimal;
mod decision;
pub(crate) mod legacy_names;
mod network;
mod outcome;
mod quantity;
mod request;
mod residual;
mod route;
mod tariff;
mod timestamped_set;
mod view;

pub use decision::Decision;
pub use network::{Edge, EdgeId, Network, NodeId, PoolId};
pub use outcome::{Outcome, Reason, Record};
pub use quantity::{Bandwidth, Cost, Ratio, Resource, Time};
pub use request::{Function, Request};
pub use view::View;

pub(crate) use network::{Direction, Site};
pub(crate) use outcome::AuditResult;
pub(crate) use quantity::{Quantity, ratio, to_float};
pub(crate) use request::{Amounts, DEFAULT_CLASS, Names};
pub(crate) use residual::Residual;
pub(crate) use route::RouteCheck;
pub(crate) use tariff::Tariff;
pub(crate) use timestamped_set::TimestampedSet;
pub(crate) use view::ViewContext;
