//! What is free, who holds the rest and until when.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::{Bandwidth, EdgeId, Network, PoolId, Record, Resource, Time, UNLIMITED};
use crate::policy::Departure;
use crate::stats::Usage;

/// What one admitted request holds.
#[derive(Default)]
struct Lease {
    id: u64,
    since: Time,
    takes: Vec<(PoolId, Resource)>,
    /// What it took of the resources after the first: the pool, the place in `other_free`, and how much.
    other: Vec<(PoolId, usize, Resource)>,
    /// The edges of its route that have a limit on bandwidth.
    edges: Vec<EdgeId>,
    bandwidth: Bandwidth,
}

impl Usage {
    #[inline]
    fn credit(&mut self, lease: &Lease, from: Time, until: Time) {
        let span = (until - lease.since.max(from)).to_f64();
        for &(pool, amount) in &lease.takes {
            self.pools[pool.index()] += amount.to_f64() * span;
        }
        for &(_, at, amount) in &lease.other {
            self.other[at] += amount.to_f64() * span;
        }
        if !lease.edges.is_empty() {
            self.bandwidth += lease.bandwidth.to_f64() * lease.edges.len() as f64 * span;
            let held = lease.bandwidth.to_f64() * span;
            lease.edges.iter().for_each(|edge| self.edges[edge.index()] += held);
        }
    }
}

pub(super) struct Ledger {
    pub(super) free: Vec<Resource>,
    /// The resources after the first, pool by pool.
    pub(super) other_free: Vec<Resource>,
    /// Free bandwidth by edge, in steps; empty if no link has a limit.
    pub(super) free_bandwidth: Vec<u64>,
    pub(super) resource_in_use: Resource,
    pub(super) bandwidth_in_use: Bandwidth,
    pub(super) changed_pools: Vec<PoolId>,
    pub(super) changed_edges: Vec<EdgeId>,
    /// When the warm-up ended.
    pub(super) measured_from: Option<Time>,
    /// Each key has the time of a departure in its high bits, and an index into `leases` in its low 32.
    due: BinaryHeap<Reverse<u128>>,
    leases: Vec<Lease>,
    /// The leases that ended since the last decision, with when. They are kept until the next.
    departed: Vec<(u32, Time)>,
    vacant: Vec<u32>,
    /// The usage of the leases that have ended.
    usage: Usage,
}

/// An edge's free bandwidth has changed, and with it that of the edge which shares it.
#[inline]
fn note_change(
    edge: EdgeId,
    free_bandwidth: &mut [u64],
    changed: &mut Vec<EdgeId>,
    network: &Network,
) {
    changed.push(edge);
    if let Some(reverse) = network.shares_bandwidth_with(edge) {
        free_bandwidth[reverse.index()] = free_bandwidth[edge.index()];
        changed.push(reverse);
    }
}

impl Ledger {
    pub(super) fn new(network: &Network) -> Self {
        Self {
            free: network.capacities().to_vec(),
            other_free: network.other_capacities().to_vec(),
            free_bandwidth: network.full_bandwidths().collect(),
            resource_in_use: Resource::ZERO,
            bandwidth_in_use: Bandwidth::ZERO,
            changed_pools: Vec::new(),
            changed_edges: Vec::new(),
            measured_from: None,
            due: BinaryHeap::new(),
            departed: Vec::new(),
            leases: Vec::new(),
            vacant: Vec::new(),
            usage: Usage {
                pools: vec![0.0; network.pools().len()],
                other: vec![0.0; network.other_capacities().len()],
                bandwidth: 0.0,
                edges: vec![0.0; network.bandwidths().len()],
            },
        }
    }

    /// Deducts what an admission check has found to be there.
    pub(super) fn admit(&mut self, record: &Record<'_>, network: &Network) {
        let Record { request, edges, takes, other_takes, .. } = *record;
        let slot = self.vacant.pop().unwrap_or_else(|| {
            self.leases.push(Lease::default());
            self.leases.len() as u32 - 1
        });
        let lease = &mut self.leases[slot as usize];
        (lease.id, lease.since, lease.bandwidth) = (request.id, request.arrival, request.bandwidth);
        for &(pool, amount) in takes.iter().filter(|take| take.1 > Resource::ZERO) {
            self.free[pool.index()] -= amount;
            self.resource_in_use += amount;
            self.changed_pools.push(pool);
            lease.takes.push((pool, amount));
        }
        for &(pool, resource, amount) in other_takes {
            let at = network.other_range(pool).start + resource - 1;
            self.other_free[at] -= amount;
            self.changed_pools.push(pool);
            lease.other.push((pool, at, amount));
        }
        if request.bandwidth > Bandwidth::ZERO {
            for &edge in edges {
                if let Some(free_bandwidth) =
                    self.free_bandwidth.get_mut(edge.index()).filter(|s| **s != UNLIMITED)
                {
                    *free_bandwidth -= request.bandwidth.0 as u64;
                    self.bandwidth_in_use += request.bandwidth;
                    lease.edges.push(edge);
                    note_change(edge, &mut self.free_bandwidth, &mut self.changed_edges, network);
                }
            }
        }
        self.due.push(Reverse((request.arrival + request.holding).0 << 32 | u128::from(slot)));
    }

    #[inline]
    pub(super) fn next_departure(&self) -> Option<Time> {
        self.due.peek().map(|key| Time(key.0 >> 32))
    }

    /// Returns what the next request to depart took.
    pub(super) fn release(&mut self, network: &Network) {
        let Some(Reverse(key)) = self.due.pop() else { return };
        let lease = &self.leases[key as u32 as usize];
        if let Some(from) = self.measured_from {
            self.usage.credit(lease, from, Time(key >> 32));
        }
        for &(pool, amount) in &lease.takes {
            self.free[pool.index()] += amount;
            self.resource_in_use -= amount;
            self.changed_pools.push(pool);
        }
        for &(pool, at, amount) in &lease.other {
            self.other_free[at] += amount;
            self.changed_pools.push(pool);
        }
        for &edge in &lease.edges {
            self.free_bandwidth[edge.index()] += lease.bandwidth.0 as u64;
            self.bandwidth_in_use -= lease.bandwidth;
            note_change(edge, &mut self.free_bandwidth, &mut self.changed_edges, network);
        }
        self.departed.push((key as u32, Time(key >> 32)));
    }

    pub(super) fn departures(&self) -> impl Iterator<Item = Departure<'_>> {
        self.departed.iter().map(|&(slot, time)| {
            let lease = &self.leases[slot as usize];
            Departure { id: lease.id, time, takes: &lease.takes }
        })
    }

    /// Call it at each decision, before an admission.
    #[inline]
    pub(super) fn forget_changes(&mut self) {
        self.changed_pools.clear();
        self.changed_edges.clear();
        for (slot, _) in self.departed.drain(..) {
            let lease = &mut self.leases[slot as usize];
            lease.takes.clear();
            lease.other.clear();
            lease.edges.clear();
            self.vacant.push(slot);
        }
    }

    pub(super) fn free_of(&self, pool: PoolId, resource: usize, network: &Network) -> Resource {
        resource.checked_sub(1).map_or(self.free[pool.index()], |other| {
            self.other_free[network.other_range(pool)][other]
        })
    }

    pub(super) fn active(&self) -> usize {
        self.due.len()
    }

    /// The usage from the end of the warm-up until `now`.
    pub(super) fn usage(&self, now: Time) -> Usage {
        let mut usage = self.usage.clone();
        if let Some(from) = self.measured_from {
            let mut is_active = vec![true; self.leases.len()];
            self.departed.iter().for_each(|&(slot, _)| is_active[slot as usize] = false);
            let active = self.leases.iter().zip(is_active).filter(|(_, is_active)| *is_active);
            active.for_each(|(lease, _)| usage.credit(lease, from, now));
        }
        usage
    }

    /// Lets every request depart, and returns whether all is then exactly as configured.
    pub(super) fn balances(mut self, network: &Network) -> bool {
        while self.active() > 0 {
            self.release(network);
        }
        self.free == network.capacities()
            && self.other_free == network.other_capacities()
            && self.free_bandwidth.iter().copied().eq(network.full_bandwidths())
    }
}
