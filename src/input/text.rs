//! Decodes text files, in one place for every reader.
//!
//! Whatever the encoding and line ends, readers get UTF-8 without a byte-order mark in which every
//! line, the last too, ends in `\n`.

use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::gzip::Unpacked;
use crate::error::{Error, Result};
use crate::limits;

const CHUNK: usize = 64 << 10;
/// How zip, gzip within gzip, bzip2, xz and zstd begin.
const PACKED: [&[u8]; 5] =
    [b"PK\x03\x04", b"\x1f\x8b", b"BZh91AY&SY", b"\xfd7zXZ\0", b"\x28\xb5\x2f\xfd"];
const TAR: [&[u8]; 2] = [b"ustar\0", b"ustar  \0"];

pub(crate) struct Decoded {
    file: Unpacked,
    /// Bytes so far, after unpacking.
    consumed: u64,
    /// None while everything so far was ASCII, which does not show the encoding.
    decoder: Option<Decoder>,
    /// The encoding to assume if the text is not UTF-8.
    legacy: &'static Encoding,
    raw: Vec<u8>,
    text: String,
    /// How many bytes of `text` the reader has been given.
    handed_out: usize,
    lines: usize,
    last: char,
    ended: bool,
}

impl Decoded {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        Ok(Self {
            file: Unpacked::open(path).map_err(|cause| unreadable(path, &cause))?,
            consumed: 0,
            decoder: None,
            legacy: WINDOWS_1252,
            raw: Vec::new(),
            text: String::new(),
            handed_out: 0,
            lines: 0,
            last: '\n',
            ended: false,
        })
    }

    pub(crate) fn progress(&self) -> Option<f64> {
        self.file.progress()
    }

    /// A remark for the user, if the encoding was a guess.
    pub(crate) fn guess(&self, path: &Path) -> Option<String> {
        let legacy =
            self.decoder.as_ref().is_some_and(|decoder| decoder.encoding() == WINDOWS_1252);
        legacy.then(|| {
            format!(
                "{} is not UTF-8 and was read as Windows-1252; if names look wrong, save it as UTF-8",
                path.display()
            )
        })
    }

    /// The next piece of text, or none at the end.
    pub(crate) fn next_piece(&mut self) -> io::Result<Option<&str>> {
        if self.ended {
            return Ok(None);
        }
        let first = self.consumed == 0;
        self.raw.clear();
        self.ended = self.take(CHUNK)? < CHUNK;
        if first {
            self.detect_encoding()?;
        }
        if self.decoder.is_none() && !self.raw.is_ascii() {
            // The chunk may end inside a character, so read enough to complete it.
            self.ended = self.ended || self.take(4)? < 4;
            let is_utf8 = std::str::from_utf8(&self.raw).err().is_none_or(|error| {
                !self.raw[..error.valid_up_to()].is_ascii()
                    || (error.error_len().is_none() && !self.ended)
            });
            let encoding = if is_utf8 { UTF_8 } else { self.legacy };
            self.decoder = Some(encoding.new_decoder_without_bom_handling());
        }
        self.decode()?;
        Ok(Some(&self.text))
    }

    fn take(&mut self, count: usize) -> io::Result<usize> {
        let read = self.file.by_ref().take(count as u64).read_to_end(&mut self.raw)?;
        self.consumed += read as u64;
        Ok(read)
    }

    fn detect_encoding(&mut self) -> io::Result<()> {
        if self.raw.get(257..).is_some_and(|rest| TAR.iter().any(|mark| rest.starts_with(mark))) {
            return Err(io::Error::other(
                "it is a tar archive; take the file out with `tar -xf`, and gzip it alone if you like",
            ));
        }
        if PACKED.iter().any(|mark| self.raw.starts_with(mark)) {
            return Err(io::Error::other(
                "it is compressed or a workbook; unpack it, or save it as text, plain or gzipped once",
            ));
        }
        let zeros = |from| self.raw.iter().skip(from).step_by(2).filter(|&&byte| byte == 0).count();
        let encoding = match Encoding::for_bom(&self.raw) {
            Some((encoding, length)) => {
                self.raw.drain(..length);
                Some(encoding)
            }
            None if zeros(1) * 8 > self.raw.len() => Some(UTF_16LE),
            None if zeros(0) * 8 > self.raw.len() => Some(UTF_16BE),
            None => None,
        };
        self.decoder = encoding.map(Encoding::new_decoder_without_bom_handling);
        self.legacy = declared_encoding(&self.raw).unwrap_or(WINDOWS_1252);
        Ok(())
    }

    fn decode(&mut self) -> io::Result<()> {
        self.text.clear();
        self.text.reserve(self.raw.len() * 3 + 16);
        let mut ascii = UTF_8.new_decoder_without_bom_handling();
        let decoder = self.decoder.as_mut().unwrap_or(&mut ascii);
        let (result, _) =
            decoder.decode_to_string_without_replacement(&self.raw, &mut self.text, self.ended);

        let split_line_end = self.last == '\r' && self.text.starts_with('\n');
        self.last = self.text.chars().next_back().unwrap_or(self.last);
        if split_line_end {
            self.text.remove(0);
        }
        if self.text.contains('\r') {
            self.text = self.text.replace("\r\n", "\n").replace('\r', "\n");
        }
        let null = self.text.find('\0');
        let before_null = &self.text.as_bytes()[..null.unwrap_or(self.text.len())];
        self.lines += before_null.iter().filter(|&&byte| byte == b'\n').count();
        if null.is_some() || result != DecoderResult::InputEmpty {
            let (line, name) = (self.lines + 1, decoder.encoding().name());
            return Err(io::Error::other(format!(
                "line {line} is not {name} text; save the file as UTF-8"
            )));
        }
        if self.ended && !matches!(self.last, '\n' | '\r') {
            self.text.push('\n');
        }
        self.handed_out = self.text.len();
        Ok(())
    }
}

impl Read for Decoded {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.handed_out == self.text.len() {
            if self.next_piece()?.is_none() {
                return Ok(0);
            }
            self.handed_out = 0;
        }
        let count = (&self.text.as_bytes()[self.handed_out..]).read(buffer)?;
        self.handed_out += count;
        Ok(count)
    }
}

/// The legacy encoding that an XML declaration names.
fn declared_encoding(start: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(&start[..start.len().min(200)]);
    let declaration = start.strip_prefix("<?xml")?.split("?>").next()?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label_no_replacement(label.as_bytes())
        .filter(|found| found.output_encoding() != UTF_8)
}

pub(crate) fn unreadable(path: &Path, cause: &io::Error) -> Error {
    let remedy = if cause.kind() == io::ErrorKind::NotFound { "; check the path" } else { "" };
    Error::input(format!("cannot read {}: {cause}{remedy}", path.display()))
}

/// A whole file. A guessed encoding is added to `notes`.
pub(crate) fn read(path: &Path, notes: &mut Vec<String>) -> Result<String> {
    let mut file = Decoded::open(path)?;
    let mut text = String::new();
    let too_large = file.file.exceeds(path, limits::FILE_BYTES);
    let too_large = too_large.map_err(|cause| unreadable(path, &cause))?;
    while !too_large && file.consumed <= limits::FILE_BYTES {
        match file.next_piece().map_err(|cause| unreadable(path, &cause))? {
            Some(piece) => text.push_str(piece),
            None => {
                notes.extend(
                    file.guess(path).filter(|_| declared_encoding(text.as_bytes()).is_none()),
                );
                return Ok(text);
            }
        }
    }
    Err(Error::input(format!(
        "{} is larger than the limit of {} MiB{}; remove what the simulator does not use",
        path.display(),
        limits::FILE_BYTES >> 20,
        if file.file.is_gzip() { " once unpacked" } else { "" }
    )))
}
