//! What the simulator refuses to go beyond. `docs/reference/input-files.md` lists these.

/// Bytes in a scenario, network or topology file. Traces are streamed and have no limit.
pub(crate) const FILE_BYTES: u64 = 256 << 20;
/// Bytes in a row of a trace, or in an answer of an external policy.
pub(crate) const LINE_BYTES: usize = 16 << 20;
/// Levels of nesting in YAML, GML, XML and JSON.
pub(crate) const NESTING: usize = 64;
/// Keys, values and elements in one file.
pub(crate) const ITEMS: usize = 20_000_000;
/// Keys and values that YAML aliases may expand to.
pub(crate) const ALIAS_ITEMS: usize = 2_000_000;
/// Nodes, and also domains. A search state packs the node into 20 bits.
pub(crate) const NODES: usize = 1_000_000;
/// With the least ε this keeps a level within the other 44 bits.
pub(crate) const LINKS: usize = 2_000_000;
pub(crate) const RESOURCES: usize = 8;
/// Functions in a chain that is drawn at random.
pub(crate) const DRAWN_CHAIN: usize = 1000;
pub(crate) const CLASSES: usize = 10_000;
pub(crate) const SWEEP_POINTS: usize = 10_000;
/// Policies × points × replications.
pub(crate) const RUNS: usize = 200_000;
