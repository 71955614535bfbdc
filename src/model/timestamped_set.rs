//! A set whose members carry the time stamp of their insertion.

/// A set of small numbers that is emptied in constant time.
#[derive(Debug)]
pub(crate) struct TimestampedSet {
    stamps: Vec<u32>,
    generation: u32,
}

impl TimestampedSet {
    pub(crate) fn new(size: usize) -> Self {
        Self { stamps: vec![0; size], generation: 1 }
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        if self.generation == u32::MAX {
            self.stamps.fill(0);
            self.generation = 0;
        }
        self.generation += 1;
    }

    /// Returns whether `index` is new to the set.
    #[inline]
    pub(crate) fn insert(&mut self, index: usize) -> bool {
        std::mem::replace(&mut self.stamps[index], self.generation) != self.generation
    }

    #[inline]
    pub(crate) fn contains(&self, index: usize) -> bool {
        self.stamps[index] == self.generation
    }
}
