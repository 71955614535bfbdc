//! Reading and writing a comparison's files, so that a crash leaves each whole or absent.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;

use crate::error::{Error, Result};

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(".".as_ref())
}

/// Writes and syncs a temporary file, and only then calls `rename` to put it in place.
fn write_through(
    path: &Path,
    contents: &[u8],
    rename: impl FnOnce(NamedTempFile) -> io::Result<File>,
) -> io::Result<()> {
    let mut builder = tempfile::Builder::new();
    // A temporary file is private by default, and results are for sharing.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut file = builder.prefix(".draft-").tempfile_in(folder_of(path))?;
    file.write_all(contents)?;
    file.as_file().sync_all()?;
    rename(file)?;
    // Some systems cannot sync a folder. A lost rename only means that a run is done again.
    let _ = File::open(folder_of(path)).and_then(|folder| folder.sync_all());
    Ok(())
}

/// Readers see the old file or the new one, never a part.
pub(crate) fn replace_file(path: &Path, contents: &[u8]) -> Result<()> {
    write_through(path, contents, |draft| Ok(draft.persist(path)?))
        .map_err(|cause| Error::writing(path, cause))
}

/// Leaves the file as it is if another process has just made it.
pub(super) fn create_file(path: &Path, contents: &[u8]) -> io::Result<()> {
    write_through(path, contents, |draft| Ok(draft.persist_noclobber(path)?))
        .or_else(|cause| if path.exists() { Ok(()) } else { Err(cause) })
}

fn unreadable(path: &Path, cause: io::Error) -> Error {
    Error::input(format!("cannot read {}: {cause}", path.display()))
}

/// None if the file is missing.
pub(super) fn read_file(path: &Path) -> Result<Option<Vec<u8>>> {
    match fs::read(path) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(None),
        read => read.map(Some).map_err(|cause| unreadable(path, cause)),
    }
}

fn hex(hash: Sha256) -> String {
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The SHA-256 of `bytes`, in hexadecimal.
pub(super) fn hash(bytes: impl AsRef<[u8]>) -> String {
    hex(Sha256::new_with_prefix(bytes))
}

pub(super) fn hash_file(path: &Path) -> Result<String> {
    let hash = || -> io::Result<_> {
        if !path.metadata()?.is_file() {
            return Err(io::Error::other(
                "`compare` reads it once for every run; save it as a file first",
            ));
        }
        let (mut file, mut hash, mut buffer) = (File::open(path)?, Sha256::new(), vec![0; 1 << 16]);
        loop {
            match file.read(&mut buffer)? {
                0 => return Ok(hex(hash)),
                count => hash.update(&buffer[..count]),
            }
        }
    };
    hash().map_err(|cause| unreadable(path, cause))
}
