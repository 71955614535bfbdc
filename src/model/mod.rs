//! Quantities, the network, requests and routes.

mod aggregate;
pub(crate) mod blueprint;
pub(crate) mod decimal;
pub(crate) mod former;
mod network;
mod quantity;
mod reach;
mod request;
mod route;
mod tariff;

pub use network::{Edge, EdgeId, Network, NodeId, PoolId};
pub use quantity::{Bandwidth, Cost, Ratio, Resource, Time};
pub use request::{Function, Request};

pub(crate) use aggregate::full_mesh;
pub(crate) use network::{Direction, Site, UNLIMITED};
pub(crate) use quantity::{Quantity, to_float};
pub(crate) use request::{DEFAULT_CLASS, Names};
pub(crate) use route::{Marks, RouteCheck};
pub(crate) use tariff::Tariff;
