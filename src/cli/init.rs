//! `slp-sim init`, and the example files that the binary carries.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::json;

use super::console::Console;
use crate::error::{Error, Result};

pub(super) const GRID: &str = include_str!("../../configs/grid.yaml");

macro_rules! embedded {
    ($($path:literal),* $(,)?) => {
        [$(($path, include_str!(concat!("../../", $path)))),*]
    };
}

const FILES: &[(&str, &str)] = &embedded![
    "configs/admission-control.yaml",
    "configs/cpu-and-memory.yaml",
    "configs/epsilon.yaml",
    "configs/grid.yaml",
    "configs/live.yaml",
    "configs/policies-vs-load.yaml",
    "configs/services.yaml",
    "configs/simplifications.yaml",
    "configs/two-domains.yaml",
    "dashboards/compose.yaml",
    "dashboards/grafana/compare.json",
    "dashboards/grafana/live.json",
    "dashboards/prometheus.yml",
    "dashboards/provisioning/dashboards/slp-sim.yaml",
    "dashboards/provisioning/datasources/prometheus.yaml",
    "examples/policy.py",
    "scripts/compare.sbatch",
];

#[derive(Args)]
pub(super) struct Arguments {
    /// Where to write them
    #[arg(default_value = ".", value_name = "DIR")]
    folder: PathBuf,
}

/// Adds permissions that the umask took away.
#[cfg(unix)]
fn permit(path: &Path, bits: u32) -> io::Result<()> {
    use std::os::unix::fs::PermissionsExt;
    let mode = fs::metadata(path)?.permissions().mode();
    if mode & bits == bits {
        return Ok(());
    }
    fs::set_permissions(path, fs::Permissions::from_mode(mode | bits))
}

#[cfg(not(unix))]
fn permit(_: &Path, _: u32) -> io::Result<()> {
    Ok(())
}

/// The file appears whole or not at all. Returns false if it is there already.
fn create(root: &Path, name: &str, contents: &str) -> io::Result<bool> {
    let path = root.join(name);
    if path.symlink_metadata().is_ok() {
        return Ok(false);
    }
    // The containers read these files under other user ids.
    let is_mounted = name.starts_with("dashboards/");
    let folder = path.parent().unwrap_or(root);
    let new_folders: Vec<_> =
        folder.ancestors().take_while(|folder| *folder != root && !folder.exists()).collect();
    fs::create_dir_all(folder)?;

    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut draft = builder.prefix(".draft-").tempfile_in(folder)?;
    if is_mounted {
        new_folders.iter().try_for_each(|folder| permit(folder, 0o055))?;
        permit(draft.path(), 0o044)?;
    }
    draft.as_file_mut().write_all(contents.as_bytes())?;
    draft.as_file().sync_all()?;
    match draft.persist_noclobber(&path) {
        Err(lost) if lost.error.kind() == io::ErrorKind::AlreadyExists => Ok(false),
        saved => saved.map(|_| true).map_err(|lost| lost.error),
    }
}

pub(super) fn init(arguments: &Arguments, console: Console) -> Result<()> {
    let place = |name| arguments.folder.join(name);
    let shown = |path: &Path| path.strip_prefix(".").unwrap_or(path).display().to_string();
    let (mut written, mut kept) = (Vec::new(), Vec::new());
    for &(name, contents) in FILES {
        let path = place(name);
        let is_new = create(&arguments.folder, name, contents)
            .map_err(|cause| Error::writing(&path, cause))?;
        if is_new { &mut written } else { &mut kept }.push(shown(&path));
    }
    let text = || {
        let lines = written.iter().map(|path| format!("wrote {path}\n"));
        let lines: String = lines
            .chain(kept.iter().map(|path| format!("kept {path}, which was there already\n")))
            .collect();
        format!("{lines}\nNext: slp-sim run {}\n", shown(&place("configs/grid.yaml")))
    };
    console.result(|| json!({"written": written, "kept": kept}), text)
}
