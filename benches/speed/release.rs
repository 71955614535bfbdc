//! The first release, as a program to compare this build with.

use std::path::{Path, PathBuf};
use std::process::Command;

pub(crate) const COMMIT: &str = "8b7ade6";

/// The program of that commit: the one that `SLP_SIM_BASELINE` names, or else one that is built
/// once from the git history. There is none without the history.
pub(crate) fn baseline() -> Option<PathBuf> {
    if let Some(program) = std::env::var_os("SLP_SIM_BASELINE") {
        return Some(program.into());
    }
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(COMMIT);
    let program = folder.join("target/release/slp-sim");
    let run = |command: &mut Command| command.status().ok().filter(|status| status.success());
    if !program.exists() {
        let _ = std::fs::remove_dir_all(&folder);
        run(Command::new("git")
            .args(["clone", "--quiet", "--no-checkout", env!("CARGO_MANIFEST_DIR")])
            .arg(&folder))?;
        run(Command::new("git").args(["checkout", "--quiet", COMMIT]).current_dir(&folder))?;
        run(Command::new(env!("CARGO"))
            .args(["build", "--release", "--locked", "--target-dir", "target"])
            .current_dir(&folder))?;
    }
    Some(program)
}
