//! Dynamic programming for the cheapest placement of a chain in a sequence of pools.
//!
//! Each pool takes a run of consecutive functions, so the state is the number placed so far.

/// The price and the fit of one function in one pool.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Slot {
    pub(super) price: f64,
    /// The exclusive end of the longest run of functions that starts with this one and fits the
    /// pool.
    pub(super) run_end: usize,
}

#[derive(Default)]
pub(super) struct Placement {
    /// By the number of functions placed: the least price of placing them in the pools so far.
    least: Vec<f64>,
    /// For backtracking. By pool, then by the number of functions placed once that pool has had its
    /// turn: the number placed in earlier pools.
    placed_before: Vec<usize>,
}

impl Placement {
    #[inline]
    pub(super) fn start(&mut self, functions: usize) {
        self.least.clear();
        self.least.resize(functions + 1, f64::INFINITY);
        self.least[0] = 0.0;
        self.placed_before.clear();
    }

    /// Takes in the next pool, which has a slot for each function.
    #[inline]
    pub(super) fn add_pool(&mut self, slots: &[Slot]) {
        let (least, start) = (&mut self.least[..=slots.len()], self.placed_before.len());
        self.placed_before.extend(0..=slots.len());
        let before = &mut self.placed_before[start..];
        // From the last to the first, so that no run starts where another in this pool ended.
        for first in (0..slots.len()).rev() {
            let mut total = least[first];
            for last in first..slots[first].run_end {
                total += slots[last].price;
                if total < least[last + 1] {
                    (least[last + 1], before[last + 1]) = (total, first);
                }
            }
        }
    }

    /// The least price, if the chain fits. `placement` then gets the pool of each function.
    #[inline]
    pub(super) fn finish<P: Copy>(&self, pools: &[P], placement: &mut Vec<P>) -> Option<f64> {
        let mut placed = self.least.len() - 1;
        let total = Some(self.least[placed]).filter(|total| total.is_finite())?;
        placement.clear();
        for (&pool, before) in pools.iter().zip(self.placed_before.chunks(placed + 1)).rev() {
            placement.extend(std::iter::repeat_n(pool, placed - before[placed]));
            placed = before[placed];
        }
        placement.reverse();
        Some(total)
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// A pool's free capacity, and its price for a unit.
    type Pool = (u32, u32);

    fn price_of(placement: &[usize], needs: &[u32], pools: &[Pool]) -> Option<f64> {
        let mut held = vec![0; pools.len()];
        placement.iter().zip(needs).for_each(|(&pool, need)| held[pool] += need);
        let fits = held.iter().zip(pools).all(|(&held, pool)| held <= pool.0);
        let price: u32 = held.iter().zip(pools).map(|(held, pool)| held * pool.1).sum();
        (fits && placement.is_sorted()).then_some(price.into())
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn it_finds_the_cheapest_of_all_placements(needs in vec(0..4u32, 1..5), pools in vec((0..7u32, 0..5u32), 1..5)) {
            let mut runs = Placement::default();
            runs.start(needs.len());
            for &(room, price) in &pools {
                let fits = |first: usize, end: &usize| needs[first..*end].iter().sum::<u32>() <= room;
                let run_end = |first| (first..=needs.len()).rfind(|end| fits(first, end)).unwrap();
                let slot = |first: usize| Slot { price: (needs[first] * price).into(), run_end: run_end(first) };
                runs.add_pool(&Vec::from_iter((0..needs.len()).map(slot)));
            }
            let mut placement = Vec::new();
            let found = runs.finish(&Vec::from_iter(0..pools.len()), &mut placement);

            let (base, digits) = (pools.len(), needs.len() as u32);
            let all = (0..base.pow(digits)).map(|code| Vec::from_iter((0..digits).map(|at| code / base.pow(at) % base)));
            prop_assert_eq!(found, all.filter_map(|each| price_of(&each, &needs, &pools)).reduce(f64::min));
            if found.is_some() {
                prop_assert_eq!((placement.len(), price_of(&placement, &needs, &pools)), (needs.len(), found));
            }
        }
    }
}
