//! Why requests are rejected: reasons, the audit, blame and remedies. None changes a decision.

mod blame;
mod diagnosis;
pub(crate) mod remedies;
pub(crate) mod shortage;

pub(crate) use blame::Blame;
pub(crate) use diagnosis::Diagnosis;
