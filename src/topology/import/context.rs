//! What the steps of an import share.

use std::path::Path;

use super::graph::Flaw;
use crate::input::fault::Fault;
use crate::model::legacy_names::LegacyNames;
use crate::workload::random::Seed;

/// What every step of an import needs.
pub(super) struct Context<'a> {
    pub(super) path: &'a Path,
    pub(super) text: &'a str,
    pub(super) seed: Seed,
    pub(super) notes: Vec<String>,
    pub(super) legacy_names: LegacyNames,
}

impl Context<'_> {
    /// Notes a value that earlier releases read differently, so that their stored runs are not
    /// reused.
    pub(super) fn corrected(&mut self, note: String) {
        self.notes.push(note);
        self.legacy_names.values_differ = true;
    }

    pub(super) fn fault(&self, Flaw { offset, message }: Flaw) -> Fault {
        let line = 1 + self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        Fault::new(format!("{}:{line}: {message}", self.path.display()))
    }
}

/// `count` with its noun, for notes.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
