//! One stored run: its key, a checksum and its results.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::value::{RawValue, to_raw_value};

use super::files::{hash, read_file};
use super::replace_file;
use crate::error::{Error, Result};
use crate::stats::Snapshot;

/// The version of `manifest.json` and of the files in `runs/`.
pub(super) const FORMAT: u64 = 2;
pub(super) const THIS_PROGRAM: &str = concat!("slp-sim ", env!("CARGO_PKG_VERSION"));

/// Why a stored run must be done again.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum RerunReason {
    Damaged,
    Copied,
    Unverified,
    Warmup,
    Length,
    Decisions,
    Network,
}

impl RerunReason {
    pub(super) fn explain(self) -> &'static str {
        match self {
            Self::Damaged => "the file is damaged, or was edited",
            Self::Copied => "the file is a copy of another run's, or was copied over one",
            Self::Unverified => {
                "the folder does not record the contents of a file that the run read"
            }
            Self::Warmup => "the default warm-up has since been corrected",
            Self::Length => "the default length has since been corrected to whole periods",
            Self::Network => "the reading of the topology file has since been corrected",
            Self::Decisions => "the decisions have since been corrected",
        }
    }
}

pub(super) enum Stored {
    Missing,
    Unusable(RerunReason, PathBuf),
    Found { run: Box<Snapshot>, written_by: String },
}

#[derive(Serialize, Deserialize)]
struct RunFile<'a> {
    format: u64,
    written_by: &'a str,
    key: &'a str,
    /// The SHA-256 of `written_by`, `key` and the text of `run`, each on a line.
    checksum: &'a str,
    #[serde(borrow)]
    run: &'a RawValue,
}

fn checksum(written_by: &str, key: &str, run: &RawValue) -> String {
    hash(format!("{written_by}\n{key}\n{}\n", run.get()))
}

/// The file's format version, if it shows one. A newer one than ours is an error.
pub(super) fn format_of(bytes: &[u8], path: &Path) -> Result<Option<u64>> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u64,
    }
    match serde_json::from_slice(bytes) {
        Ok(Versioned { format }) if format > FORMAT => Err(Error::input(format!(
            "{} has format version {format}, and this slp-sim reads up to version {FORMAT}; upgrade slp-sim",
            path.display()
        ))),
        read => Ok(read.ok().map(|versioned| versioned.format)),
    }
}

pub(super) fn load(folder: &Path, key: &str) -> Result<Stored> {
    let path = folder.join(format!("{key}.json"));
    let Some(bytes) = read_file(&path)? else { return Ok(Stored::Missing) };
    let file = serde_json::from_slice(&bytes).ok().filter(|file: &RunFile<'_>| {
        file.format == FORMAT && file.checksum == checksum(file.written_by, file.key, file.run)
    });
    Ok(
        match file
            .and_then(|file| Some((serde_json::from_slice(file.run.get().as_bytes()).ok()?, file)))
        {
            Some((run, file)) if file.key == key => {
                Stored::Found { run, written_by: file.written_by.into() }
            }
            Some(_) => Stored::Unusable(RerunReason::Copied, path),
            None => {
                format_of(&bytes, &path).map(|_| Stored::Unusable(RerunReason::Damaged, path))?
            }
        },
    )
}

pub(super) fn save(folder: &Path, key: &str, run: &Snapshot) -> Result<()> {
    let run = &*to_raw_value(run).map_err(Error::new)?;
    let checksum = &checksum(THIS_PROGRAM, key, run);
    let file = RunFile { format: FORMAT, written_by: THIS_PROGRAM, key, checksum, run };
    replace_file(
        &folder.join(format!("{key}.json")),
        &serde_json::to_vec(&file).map_err(Error::new)?,
    )
}
