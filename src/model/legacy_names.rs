//! How an imported network differs from what earlier releases read from the same file.

use rustc_hash::FxHashMap;

#[derive(Debug, Clone, Default)]
pub(crate) struct LegacyNames {
    /// Whether anything but a name differs.
    pub(crate) values_differ: bool,
    /// Today's name for each legacy name. No legacy name is that of another node or domain today.
    pub(crate) nodes: FxHashMap<String, String>,
    pub(crate) domains: FxHashMap<String, String>,
}

impl LegacyNames {
    /// Whether a value or a name differs. Names count, since stored results hold them.
    pub(crate) fn differs(&self) -> bool {
        self.values_differ || self.has_names()
    }

    pub(crate) fn has_names(&self) -> bool {
        !(self.nodes.is_empty() && self.domains.is_empty())
    }

    /// Today's name of the node that is or was called so.
    pub(crate) fn node<'a>(&'a self, name: &'a str) -> &'a str {
        self.nodes.get(name).map_or(name, String::as_str)
    }

    /// Each legacy `node:NAME` and `domain:NAME`, with today's.
    pub(crate) fn places(&self) -> impl Iterator<Item = (String, String)> {
        [("node", &self.nodes), ("domain", &self.domains)].into_iter().flat_map(|(kind, names)| {
            names.iter().map(move |(old, new)| (format!("{kind}:{old}"), format!("{kind}:{new}")))
        })
    }
}
