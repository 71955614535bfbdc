//! A transposition table: the least cost at which a search has reached a node with a given set of
//! pools.
//!
//! It is a cache of fixed size: forgetting an entry costs time, never an answer. A state (the node,
//! the pools and the demand placed) is known by 82 bits of its hash, so the chance of mistaking one
//! for another is negligible.

use rustc_hash::FxHashMap;

use crate::model::{NodeId, PoolId};
use crate::routing::hash::mix;

const SLOT_BITS: u32 = 18;
/// Until one search fills this many slots they are kept in a map, since allocating them all takes
/// longer than such a search does.
const FEW_SLOTS: usize = 4096;

/// A state's checksum and its lowest rank.
type Slot = (u64, u64);
const EMPTY: Slot = (0, u64::MAX);

#[derive(Default)]
pub(super) struct TranspositionTable {
    /// Empty until `few` is full.
    slots: Vec<Slot>,
    few: FxHashMap<usize, Slot>,
    /// Part of every check, so that no earlier search's entry matches.
    salt: u64,
}

impl TranspositionTable {
    pub(super) fn clear(&mut self) {
        self.few.clear();
        self.salt = mix(self.salt.wrapping_add(1));
    }

    /// Records the state, and returns whether it is new or has a lower rank than before.
    #[inline]
    pub(super) fn improves(
        &mut self,
        node: NodeId,
        pools: &[PoolId],
        placed: u64,
        rank: u64,
    ) -> bool {
        // Sums, since the order of the pools must not matter.
        let start = mix(mix(placed.wrapping_add(1)) ^ u64::from(node.0));
        let (check, place) =
            pools.iter().fold((start, mix(start)), |(check, place): (u64, u64), pool| {
                let hash = mix(u64::from(pool.0) + 1);
                (check.wrapping_add(hash), place.wrapping_add(hash.wrapping_mul(hash)))
            });
        let (check, at) = (check ^ self.salt, (place >> (64 - SLOT_BITS)) as usize);
        let slot = if self.slots.is_empty() { self.one_of_few(at) } else { &mut self.slots[at] };
        let is_better = slot.0 != check || rank < slot.1;
        if is_better {
            *slot = (check, rank);
        }
        is_better
    }

    #[inline(never)]
    fn one_of_few(&mut self, at: usize) -> &mut Slot {
        if self.few.len() < FEW_SLOTS {
            return self.few.entry(at).or_insert(EMPTY);
        }
        self.slots.resize(1 << SLOT_BITS, EMPTY);
        for (at, slot) in std::mem::take(&mut self.few) {
            self.slots[at] = slot;
        }
        &mut self.slots[at]
    }
}
