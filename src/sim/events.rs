//! The queue of future events.
//!
//! Arrivals are not in it. They come one at a time from the workload, each after every event that
//! is due by its time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use crate::model::Time;

/// Events at one instant happen in the order of [`rank`](Self::rank), and then in the order in
/// which they were scheduled.
#[derive(Debug, Clone, Copy)]
pub(super) enum Event {
    /// The lease in this slot of the ledger ends.
    Departure(u32),
}

impl Event {
    #[inline]
    fn rank(self) -> u8 {
        match self {
            Self::Departure(_) => 0,
        }
    }
}

/// From its high bits down, a key holds the time (at most 75 bits), the rank and the sequence
/// number.
const RANK_BITS: u32 = 3;
const SEQUENCE_BITS: u32 = 50;

/// Names a scheduled event. It is also the event's place in the order.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct EventKey(u128);

impl EventKey {
    #[inline]
    fn time(self) -> Time {
        Time(self.0 >> (RANK_BITS + SEQUENCE_BITS))
    }
}

/// No two entries have the same key, so the event never decides their order.
struct Entry(Reverse<EventKey>, Event);

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Eq for Entry {}

impl PartialOrd for Entry {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }

    /// The heap asks only this, and going by way of `cmp` costs it a branch.
    #[inline]
    fn le(&self, other: &Self) -> bool {
        self.0 <= other.0
    }
}

impl Ord for Entry {
    #[inline]
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.0.cmp(&other.0)
    }
}

#[derive(Default)]
pub(super) struct EventQueue {
    heap: BinaryHeap<Entry>,
    scheduled: u64,
    /// The entries of the heap that are to be passed over.
    cancelled: FxHashSet<EventKey>,
}

impl EventQueue {
    #[inline]
    pub(super) fn schedule(&mut self, time: Time, event: Event) -> EventKey {
        let instant = time.0 << RANK_BITS | u128::from(event.rank());
        let key = EventKey(instant << SEQUENCE_BITS | u128::from(self.scheduled));
        self.scheduled += 1;
        self.heap.push(Entry(Reverse(key), event));
        key
    }

    /// The event must still be waiting.
    pub(super) fn cancel(&mut self, key: EventKey) {
        self.cancelled.insert(key);
        // An event in the far future would otherwise take memory for the rest of the run.
        if 2 * self.cancelled.len() > self.heap.len() {
            self.heap.retain(|Entry(Reverse(key), _)| !self.cancelled.contains(key));
            self.cancelled.clear();
        }
    }

    /// Takes the next event, if it is due by `until`.
    #[inline]
    pub(super) fn pop_due(&mut self, until: Time) -> Option<(Time, Event)> {
        loop {
            self.heap.peek().filter(|Entry(Reverse(key), _)| key.time() <= until)?;
            let Entry(Reverse(key), event) = self.heap.pop()?;
            if self.cancelled.is_empty() || !self.cancelled.remove(&key) {
                return Some((key.time(), event));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn it_gives_the_order_of_a_stable_sort_without_what_was_cancelled() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        let (mut queue, mut plain) = (EventQueue::default(), Vec::new());
        let latest = Time::FOREVER + Time::FOREVER;
        for slot in 0..5000 {
            let now = Time(u128::from(slot) / 4);
            let time = if slot % 7 == 0 { latest } else { now + Time(rng.random_range(0..20)) };
            plain.push((time, slot, queue.schedule(time, Event::Departure(slot))));
            if rng.random_ratio(1, 3) {
                queue.cancel(plain.remove(rng.random_range(0..plain.len())).2);
                assert!(queue.heap.len() <= 2 * plain.len());
            }
            let until = if slot == 4999 { latest } else { now };
            plain.sort_by_key(|entry| entry.0);
            let due =
                plain.extract_if(.., |entry| entry.0 <= until).map(|entry| (entry.0, entry.1));
            let popped = std::iter::from_fn(|| queue.pop_due(until));
            assert!(popped.map(|(time, Event::Departure(slot))| (time, slot)).eq(due));
        }
        assert!(plain.is_empty());
    }
}
