//! The table from a state of FPTAS-SLP to its label, holding only the states reached.

use crate::model::NodeId;
use crate::routing::label_tree::LabelTree;

/// Each search starts this small, so that a short one stays in the processor's cache.
const FIRST_BITS: u32 = 11;

#[derive(Clone, Copy, Default)]
struct Slot {
    /// The slot is empty unless this equals the table's generation.
    generation: u32,
    label: u32,
}

#[derive(Default)]
pub(crate) struct States {
    slots: Vec<Slot>,
    bits: u32,
    generation: u32,
}

impl States {
    #[inline]
    pub(crate) fn clear(&mut self) {
        self.reset(FIRST_BITS);
    }

    #[inline]
    fn reset(&mut self, bits: u32) {
        if self.generation == u32::MAX || self.slots.len() < 1 << bits {
            self.slots.clear();
            self.slots.resize(1 << bits, Slot::default());
            self.generation = 0;
        }
        self.generation += 1;
        self.bits = bits;
    }

    /// The label of (node, level). If there is none, the next one added to `labels` must be it.
    #[inline]
    pub(crate) fn find_or_claim(
        &mut self,
        labels: &LabelTree,
        node: NodeId,
        level: u64,
    ) -> Option<u32> {
        if labels.len() as usize >= 1 << (self.bits - 2) {
            self.grow(labels);
        }
        self.probe(labels, node, level, labels.len())
    }

    #[inline]
    fn probe(&mut self, labels: &LabelTree, node: NodeId, level: u64, label: u32) -> Option<u32> {
        let key = level << 20 | u64::from(node.0);
        let mut at = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - self.bits)) as usize;
        loop {
            let slot = &mut self.slots[at];
            if slot.generation != self.generation {
                *slot = Slot { generation: self.generation, label };
                return None;
            }
            if labels[slot.label].level == level && labels[slot.label].node == node {
                return Some(slot.label);
            }
            at = (at + 1) & ((1 << self.bits) - 1);
        }
    }

    #[cold]
    fn grow(&mut self, labels: &LabelTree) {
        self.reset(self.bits + 2);
        for label in 0..labels.len() {
            self.probe(labels, labels[label].node, labels[label].level, label);
        }
    }
}
