//! Rows held in memory in a few bytes each, so that they can be sorted.

use crate::model::{Bandwidth, Cost, NodeId, Quantity, Ratio, Request, Resource, Time};
use crate::scenario::catalogue::Catalogue;

/// The low bits of a key. The 80 above them hold any arrival.
const PLACE_BITS: u32 = 48;

#[derive(Default)]
pub(super) struct Packed {
    /// A row's arrival, then its place in `bytes`, so that equal arrivals keep their order.
    keys: Vec<u128>,
    /// Variable-length integers: seven bits per byte, low bits first. The top bit says that more
    /// follow.
    bytes: Vec<u8>,
}

impl Packed {
    pub(super) fn len(&self) -> usize {
        self.keys.len()
    }

    pub(super) fn push(&mut self, arrival: i128, request: &Request) {
        let from_earliest = Time::MAX.saturating_add_signed(arrival);
        self.keys.push(from_earliest << PLACE_BITS | self.bytes.len() as u128);
        let fixed = [
            request.holding.0,
            request.source.0.into(),
            request.target.0.into(),
            request.bound.0,
            request.bandwidth.0,
            request.class as u128,
            request.size.map_or(0, |size| size.0 + 1),
            request.chain.len() as u128,
        ];
        let functions = request.chain.iter().map(|function| function.name as u128);
        let demand = request.chain.is_empty().then_some(request.min_resource.0);
        for mut number in fixed.into_iter().chain(functions).chain(demand) {
            while number >= 0x80 {
                self.bytes.push(number as u8 | 0x80);
                number >>= 7;
            }
            self.bytes.push(number as u8);
        }
    }

    pub(super) fn sort(&mut self) {
        self.keys.sort_unstable();
    }

    /// Writes the row with this number into `request`, and returns its arrival.
    pub(super) fn get(
        &self,
        row: usize,
        catalogue: &Catalogue,
        request: &mut Request,
    ) -> Option<i128> {
        let key = *self.keys.get(row)?;
        let mut bytes = self.bytes[(key % (1 << PLACE_BITS)) as usize..].iter();
        let mut next = || {
            let mut number = 0;
            for (byte, shift) in bytes.by_ref().zip((0..).step_by(7)) {
                number |= u128::from(byte & 0x7f) << shift;
                if *byte < 0x80 {
                    break;
                }
            }
            number
        };
        request.holding = Time(next());
        (request.source, request.target) = (NodeId(next() as u32), NodeId(next() as u32));
        (request.bound, request.bandwidth) = (Cost(next()), Bandwidth(next()));
        request.class = next() as usize;
        let (size, length) = (next().checked_sub(1).map(Ratio), next());
        if length == 0 {
            request.set_demand(Resource(next()));
            request.size = size;
        } else {
            request.chain.clear();
            request.chain.extend((0..length).map(|_| catalogue.0[next() as usize].function));
            request.sum_up_chain(size);
        }
        Some((key >> PLACE_BITS) as i128 - Time::MAX as i128)
    }
}
