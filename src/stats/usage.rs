//! The use of every pool and edge over time.

use crate::model::{Network, PoolId};

/// Amounts in use, multiplied by how long they were.
#[derive(Clone)]
pub(crate) struct Usage {
    pub(crate) pools: Vec<f64>,
    /// The resources after the first, pool by pool.
    pub(crate) other: Vec<f64>,
    pub(crate) bandwidth: f64,
    /// The same by edge; empty if no link has a limit.
    pub(crate) edges: Vec<f64>,
}

impl Usage {
    pub(crate) fn none(network: &Network) -> Self {
        Self {
            pools: vec![0.0; network.pools().len()],
            other: vec![0.0; network.other_capacities().len()],
            bandwidth: 0.0,
            edges: vec![0.0; network.bandwidths().len()],
        }
    }

    pub(crate) fn of(&self, pool: PoolId, resource: usize, network: &Network) -> f64 {
        resource
            .checked_sub(1)
            .map_or(self.pools[pool.index()], |other| self.other[network.other_range(pool)][other])
    }
}
