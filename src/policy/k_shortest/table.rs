//! The routing table of fixed `k-shortest`: each pair's routes, as far as requests have needed them.

use rustc_hash::FxHashMap;

use crate::model::{Cost, EdgeId, NodeId};

/// The table is emptied when it would pass this size, and its routes are then enumerated again.
const MOST_BYTES: usize = 64 << 20;

/// The first few routes of a pair, in order.
#[derive(Default)]
pub(super) struct Routes {
    pub(super) listed: Vec<(Cost, Box<[EdgeId]>)>,
    /// Every route that is not cached, and is among the first `k`, costs at least this.
    pub(super) unlisted_from: Cost,
}

impl Routes {
    fn bytes(&self) -> usize {
        // Twice an entry allows for the empty slots of the hash table.
        2 * size_of::<((NodeId, NodeId), Self)>()
            + self.listed.capacity() * size_of::<(Cost, Box<[EdgeId]>)>()
            + self.listed.iter().map(|(_, route)| size_of_val(&**route)).sum::<usize>()
    }
}

#[derive(Default)]
pub(super) struct Table {
    pairs: FxHashMap<(NodeId, NodeId), Routes>,
    bytes: usize,
}

impl Table {
    pub(super) fn get(&self, pair: (NodeId, NodeId)) -> Option<&Routes> {
        self.pairs.get(&pair)
    }

    pub(super) fn replace(&mut self, pair: (NodeId, NodeId), routes: Routes) {
        self.bytes -= self.pairs.remove(&pair).map_or(0, |old| old.bytes());
        let bytes = routes.bytes();
        if bytes > MOST_BYTES {
            return;
        }
        if self.bytes + bytes > MOST_BYTES {
            self.pairs.clear();
            self.bytes = 0;
        }
        self.bytes += bytes;
        self.pairs.insert(pair, routes);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_stays_within_its_memory() {
        let routes = |bytes: usize| Routes {
            listed: vec![(Cost(0), vec![EdgeId(0); bytes / size_of::<EdgeId>()].into())],
            ..Routes::default()
        };
        let (mut table, pair) = (Table::default(), |target| (NodeId(0), NodeId(target)));
        let kept = |table: &Table| [1, 2, 3].map(|target| table.get(pair(target)).is_some());
        for target in [1, 2, 2] {
            table.replace(pair(target), routes(MOST_BYTES / 3));
        }
        table.replace(pair(3), routes(MOST_BYTES));
        assert_eq!(kept(&table), [true, true, false]);
        table.replace(pair(3), routes(MOST_BYTES / 3));
        assert_eq!(kept(&table), [false, false, true]);
    }
}
