//! A file's bytes, decompressed if they are gzip. That is detected from the content, not the name.

use std::fs::File;
use std::io::{self, Chain, Cursor, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;

const MAGIC: [u8; 2] = [0x1f, 0x8b];
/// Deflate's highest possible compression ratio.
const BEST_RATIO: u64 = 1032;

/// The file as it is stored, counting what was read of it.
struct Stored {
    bytes: Chain<Cursor<Vec<u8>>, File>,
    consumed: u64,
}

impl Read for Stored {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        self.consumed += count as u64;
        Ok(count)
    }
}

enum Stream {
    Plain(Stored),
    Gzip(Box<MultiGzDecoder<Stored>>),
}

pub(super) struct Unpacked {
    stream: Stream,
    /// The size as stored. A pipe has none.
    size: Option<u64>,
}

impl Unpacked {
    pub(super) fn open(path: &Path) -> io::Result<Self> {
        let (mut file, mut start) = (File::open(path)?, Vec::new());
        let size = file.metadata().ok().filter(|meta| meta.is_file()).map(|meta| meta.len());
        file.by_ref().take(MAGIC.len() as u64).read_to_end(&mut start)?;
        let is_gzip = start == MAGIC;
        let stored = Stored { bytes: Cursor::new(start).chain(file), consumed: 0 };
        let stream = match is_gzip {
            true => Stream::Gzip(Box::new(MultiGzDecoder::new(stored))),
            false => Stream::Plain(stored),
        };
        Ok(Self { stream, size })
    }

    pub(super) fn is_gzip(&self) -> bool {
        matches!(self.stream, Stream::Gzip(_))
    }

    /// The share of the stored file that has been read.
    pub(super) fn progress(&self) -> Option<f64> {
        let consumed = match &self.stream {
            Stream::Plain(stored) => stored.consumed,
            Stream::Gzip(decoder) => decoder.get_ref().consumed,
        };
        self.size.filter(|&size| size > 0).map(|size| (consumed as f64 / size as f64).min(1.0))
    }

    /// Whether this file, at `path`, is known to hold more than `limit` bytes. The size in a gzip
    /// trailer wraps around and covers one member only, so a copy is unpacked and thrown away.
    pub(super) fn exceeds(&self, path: &Path, limit: u64) -> io::Result<bool> {
        match self.size {
            Some(size) if !self.is_gzip() => Ok(size > limit),
            Some(size) if size > limit / BEST_RATIO => {
                Ok(io::copy(&mut Self::open(path)?.take(limit + 1), &mut io::sink())? > limit)
            }
            _ => Ok(false),
        }
    }
}

impl Read for Unpacked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match &mut self.stream {
            Stream::Plain(stored) => stored.read(buffer),
            Stream::Gzip(decoder) => decoder.read(buffer).map_err(explain),
        }
    }
}

fn explain(cause: io::Error) -> io::Error {
    let flaw = match cause.kind() {
        io::ErrorKind::UnexpectedEof => "cut short".into(),
        io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData => format!("damaged ({cause})"),
        _ => return cause,
    };
    io::Error::other(format!("the gzip file is {flaw}; fetch or pack it again"))
}

/// A name without its final `.gz`, so that its extension says what the file holds.
pub(crate) fn unpacked_name(path: &Path) -> &Path {
    let is_packed = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
    path.file_stem().filter(|_| is_packed).map_or(path, Path::new)
}
