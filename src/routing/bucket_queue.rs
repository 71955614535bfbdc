//! A bucket queue: a monotone priority queue, for searches whose keys only rise.
//!
//! Keys are spread over buckets, so that most entries are never compared with anything: a binary
//! heap spent half of a search on mispredicted branches.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hint::select_unpredictable;

const BUCKET_BITS: u32 = 12;
const BUCKETS: usize = 1 << BUCKET_BITS;
const END: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Entry {
    key: u64,
    tie: u64,
    next: u32,
}

/// Gives entries in order of (key, tie).
pub(crate) struct BucketQueue {
    /// A key's bucket is `(key - base) >> shift`.
    base: u64,
    shift: u32,
    /// Each bucket is a linked list in `entries`; its head counts only if its bit is set.
    heads: Box<[u32; BUCKETS]>,
    bits: [u64; BUCKETS / 64],
    /// Which words of `bits` are not zero.
    words: u64,
    entries: Vec<Entry>,
    /// The rest of the bucket that is being emptied, sorted. It comes before every other bucket.
    serving: BinaryHeap<Reverse<u128>>,
    /// The number of that bucket.
    served: usize,
}

impl BucketQueue {
    pub(crate) fn new() -> Self {
        Self {
            base: 0,
            shift: 0,
            heads: Box::new([END; BUCKETS]),
            bits: [0; BUCKETS / 64],
            words: 0,
            entries: Vec::new(),
            serving: BinaryHeap::new(),
            served: 0,
        }
    }

    /// Empties it, for keys from `least` to `most`. No key pushed may be below the last one popped.
    #[inline]
    pub(crate) fn reset(&mut self, least: u64, most: u64) {
        self.base = least;
        self.shift = (64 - most.saturating_sub(least).leading_zeros()).saturating_sub(BUCKET_BITS);
        self.bits = [0; BUCKETS / 64];
        self.words = 0;
        self.entries.clear();
        self.serving.clear();
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, key: u64, tie: u64) {
        let bucket = ((key - self.base) >> self.shift) as usize % BUCKETS;
        if !self.serving.is_empty() && bucket == self.served {
            return self.serving.push(Reverse(u128::from(key) << 64 | u128::from(tie)));
        }
        let (word, bit) = (&mut self.bits[bucket / 64], 1 << (bucket % 64));
        let next = select_unpredictable(*word & bit == 0, END, self.heads[bucket]);
        *word |= bit;
        self.words |= 1 << (bucket / 64);
        self.heads[bucket] = self.entries.len() as u32;
        self.entries.push(Entry { key, tie, next });
    }

    #[inline(always)]
    pub(crate) fn pop(&mut self) -> Option<(u64, u64)> {
        if self.serving.is_empty() {
            let word = self.words.trailing_zeros() as usize;
            let bits = self.bits.get_mut(word)?;
            self.served = (word * 64 + bits.trailing_zeros() as usize) % BUCKETS;
            *bits &= *bits - 1;
            self.words &= !(u64::from(*bits == 0) << word);
            let entry = self.entries[self.heads[self.served] as usize];
            if entry.next == END {
                return Some((entry.key, entry.tie));
            }
            self.serve(entry);
        }
        self.serving.pop().map(|Reverse(packed)| ((packed >> 64) as u64, packed as u64))
    }

    /// An entry with the least key, for a search that does not care about ties.
    #[inline(always)]
    pub(crate) fn pop_any(&mut self) -> Option<(u64, u64)> {
        if self.shift > 0 {
            return self.pop();
        }
        let word = self.words.trailing_zeros() as usize;
        let bits = self.bits.get_mut(word)?;
        let head = &mut self.heads[(word * 64 + bits.trailing_zeros() as usize) % BUCKETS];
        let entry = self.entries[*head as usize];
        *head = entry.next;
        *bits &= *bits - u64::from(entry.next == END);
        self.words &= !(u64::from(*bits == 0) << word);
        Some((entry.key, entry.tie))
    }

    fn serve(&mut self, first: Entry) {
        let list =
            std::iter::successors(Some(&first), |entry| self.entries.get(entry.next as usize));
        for entry in list {
            self.serving.push(Reverse(u128::from(entry.key) << 64 | u128::from(entry.tie)));
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn it_gives_the_order_of_a_heap() {
        let (mut rng, mut queue) = (Xoshiro256PlusPlus::seed_from_u64(1), BucketQueue::new());
        for width in [0, 1, 5, 4095, 4096, 100_000, 1 << 60] {
            let (mut floor, mut heap) = (77, BinaryHeap::new());
            queue.reset(floor, 77 + width);
            for _ in 0..5000 {
                for _ in 0..rng.random_range(0..4) {
                    let key = floor
                        + (rng.random_range(0..=77 + width - floor) >> rng.random_range(0..12));
                    let tie = rng.random_range(0..50);
                    queue.push(key, tie);
                    heap.push(Reverse((key, tie)));
                }
                let least = heap.pop().map(|entry| entry.0);
                assert_eq!(queue.pop(), least);
                floor = least.map_or(floor, |entry| entry.0);
            }
        }
    }
}
