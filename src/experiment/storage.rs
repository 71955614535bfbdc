//! Where a comparison's finished runs are kept: in a folder, or else in memory.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use super::{Inventory, Plan, RunId, Shard, Store};
use crate::error::Result;
use crate::stats::Snapshot;

pub(crate) enum Storage {
    Folder(Box<Store>),
    Memory(Mutex<HashMap<RunId, Snapshot>>),
}

impl Storage {
    pub(crate) fn inventory(
        &self,
        plan: &Plan,
        shard: Shard,
        found: impl FnMut(RunId, &Snapshot),
    ) -> Result<Inventory> {
        match self {
            Self::Folder(store) => store.inventory(plan, shard, found),
            Self::Memory(_) => {
                Ok(Inventory { missing: plan.runs(shard).collect(), ..Inventory::default() })
            }
        }
    }

    pub(super) fn save(&self, id: RunId, run: &Snapshot) -> Result<()> {
        match self {
            Self::Folder(store) => return store.save(id, run),
            Self::Memory(runs) => {
                runs.lock().unwrap_or_else(PoisonError::into_inner).insert(id, run.clone())
            }
        };
        Ok(())
    }

    /// None if the run is not done. Each can be taken once.
    pub(super) fn take(&self, id: RunId) -> Result<Option<Snapshot>> {
        match self {
            Self::Folder(store) => store.load(id),
            Self::Memory(runs) => {
                Ok(runs.lock().unwrap_or_else(PoisonError::into_inner).remove(&id))
            }
        }
    }
}
