//! Which admitted request holds what, and what that leaves free.

use super::events::{Event, EventKey, EventQueue};
use crate::model::{Bandwidth, EdgeId, Network, PoolId, Record, Residual, Resource, Time};
use crate::policy::Departure;
use crate::stats::{Booking, Usage};

/// Something that a request can hold.
#[derive(Debug, Clone, Copy)]
#[cfg_attr(not(test), expect(dead_code, reason = "no scenario ends a request early"))]
pub(crate) enum Holding {
    /// Any amount of any of its resources.
    Pool(PoolId),
    /// A route over it, with or without bandwidth.
    Edge(EdgeId),
}

/// What one admitted request holds.
#[derive(Default)]
struct Lease {
    id: u64,
    since: Time,
    /// None once it has ended.
    departure: Option<EventKey>,
    takes: Vec<(PoolId, Resource)>,
    /// What it took of the resources after the first: the pool, the resource and how much.
    other_takes: Vec<(PoolId, usize, Resource)>,
    route: Vec<EdgeId>,
    bandwidth: Bandwidth,
    /// None in the warm-up.
    booking: Option<Booking>,
}

impl Lease {
    /// The edges on which it holds bandwidth that has a limit.
    #[inline]
    fn limited_edges(&self, network: &Network) -> impl Iterator<Item = EdgeId> {
        let route = if self.bandwidth > Bandwidth::ZERO { &self.route[..] } else { &[] };
        route.iter().copied().filter(|&edge| network.bandwidth(edge).is_some())
    }

    fn holds(&self, holding: Holding) -> bool {
        match holding {
            Holding::Pool(pool) => {
                self.takes.iter().any(|take| take.0 == pool)
                    || self.other_takes.iter().any(|take| take.0 == pool)
            }
            Holding::Edge(edge) => self.route.contains(&edge),
        }
    }

    /// Adds what it has held between two times.
    #[inline(always)]
    fn credit(&self, usage: &mut Usage, from: Time, until: Time, network: &Network) {
        let span = (until - self.since.max(from)).to_f64();
        for &(pool, amount) in &self.takes {
            usage.pools[pool.index()] += amount.to_f64() * span;
        }
        for &(pool, resource, amount) in &self.other_takes {
            usage.other[network.other_range(pool)][resource - 1] += amount.to_f64() * span;
        }
        if self.bandwidth > Bandwidth::ZERO {
            let (bandwidth, mut edges) = (self.bandwidth.to_f64(), 0.0);
            for edge in self.limited_edges(network) {
                usage.edges[edge.index()] += bandwidth * span;
                edges += 1.0;
            }
            usage.bandwidth += bandwidth * edges * span;
        }
    }
}

pub(super) struct Ledger {
    pub(super) residual: Residual,
    /// When the warm-up ended.
    pub(super) measured_from: Option<Time>,
    /// A slot is used again, with its buffers.
    leases: Vec<Lease>,
    /// The slots whose leases ended since the last decision, with when. They are kept until the next.
    departed: Vec<(u32, Time)>,
    vacant: Vec<u32>,
    /// The usage of the leases that have ended.
    usage: Usage,
}

impl Ledger {
    pub(super) fn new(network: &Network) -> Self {
        Self {
            residual: Residual::idle(network),
            measured_from: None,
            leases: Vec::new(),
            departed: Vec::new(),
            vacant: Vec::new(),
            usage: Usage::none(network),
        }
    }

    /// Deducts what an admission check has found to be there, and schedules the departure.
    #[inline]
    pub(super) fn admit(
        &mut self,
        record: &Record<'_>,
        events: &mut EventQueue,
        network: &Network,
    ) {
        let Record { request, edges, takes, other_takes, .. } = *record;
        let slot = self.vacant.pop().unwrap_or_else(|| {
            // Most routes fit, so that a slot seldom grows later in the run.
            self.leases.push(Lease { route: Vec::with_capacity(16), ..Lease::default() });
            self.leases.len() as u32 - 1
        });
        let lease = &mut self.leases[slot as usize];
        (lease.id, lease.since, lease.bandwidth) = (request.id, request.arrival, request.bandwidth);
        lease.departure =
            Some(events.schedule(request.arrival + request.holding, Event::Departure(slot)));
        lease.booking = Booking::of(record);
        edges.clone_into(&mut lease.route);
        lease.takes.clear();
        for &(pool, amount) in takes.iter().filter(|take| take.1 > Resource::ZERO) {
            self.residual.take(pool, 0, amount, network);
            lease.takes.push((pool, amount));
        }
        lease.other_takes.clear();
        for &(pool, resource, amount) in other_takes {
            self.residual.take(pool, resource, amount, network);
            lease.other_takes.push((pool, resource, amount));
        }
        for edge in lease.limited_edges(network) {
            self.residual.take_bandwidth(edge, lease.bandwidth, network);
        }
    }

    /// Ends the lease in this slot, and gives back what it took.
    #[inline]
    pub(super) fn release(&mut self, slot: u32, now: Time, network: &Network) {
        let lease = &mut self.leases[slot as usize];
        lease.departure = None;
        if let Some(from) = self.measured_from {
            lease.credit(&mut self.usage, from, now, network);
        }
        for &(pool, amount) in &lease.takes {
            self.residual.give_back(pool, 0, amount, network);
        }
        for &(pool, resource, amount) in &lease.other_takes {
            self.residual.give_back(pool, resource, amount, network);
        }
        for edge in lease.limited_edges(network) {
            self.residual.give_back_bandwidth(edge, lease.bandwidth, network);
        }
        self.departed.push((slot, now));
    }

    fn active_leases(&self) -> impl Iterator<Item = (u32, &Lease)> {
        (0..).zip(&self.leases).filter(|(_, lease)| lease.departure.is_some())
    }

    /// The slots of the requests that hold something, in order of arrival.
    pub(super) fn holders(&self, holding: Holding) -> Vec<u32> {
        let holders = self.active_leases().filter(|(_, lease)| lease.holds(holding));
        let mut slots: Vec<_> = holders.map(|(slot, _)| slot).collect();
        slots.sort_unstable_by_key(|&slot| self.leases[slot as usize].id);
        slots
    }

    /// Releases a lease before its departure, and returns what was booked for its whole stay.
    pub(super) fn end_early(
        &mut self,
        slot: u32,
        now: Time,
        events: &mut EventQueue,
        network: &Network,
    ) -> Option<Booking> {
        events.cancel(self.leases[slot as usize].departure?);
        self.release(slot, now, network);
        self.leases[slot as usize].booking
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
        self.residual.forget_changes();
        self.vacant.extend(self.departed.drain(..).map(|(slot, _)| slot));
    }

    pub(super) fn active(&self) -> usize {
        self.leases.len() - self.vacant.len() - self.departed.len()
    }

    /// The usage from the end of the warm-up until `now`.
    pub(super) fn usage(&self, now: Time, network: &Network) -> Usage {
        let mut usage = self.usage.clone();
        if let Some(from) = self.measured_from {
            self.active_leases()
                .for_each(|(_, lease)| lease.credit(&mut usage, from, now, network));
        }
        usage
    }

    /// Lets every request depart, and returns whether all is then exactly as configured.
    pub(super) fn balances(mut self, network: &Network) -> bool {
        for slot in Vec::from_iter(self.active_leases().map(|(slot, _)| slot)) {
            self.release(slot, Time::ZERO, network);
        }
        self.residual.is_idle(network)
    }
}
