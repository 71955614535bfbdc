//! The rows below a trace's header, each with its line number.

use std::cmp::Ordering;
use std::fmt::Display;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

use csv::StringRecord;

use super::columns::{Column, Mapping, Present};
use super::header::Header;
use super::numbers::Numbers;
use crate::error::{Error, Result};
use crate::input::text::{Decoded, unreadable};
use crate::limits;
use crate::workload::trace_defaults::Rules;

/// How much is read ahead to find the header and the decimal mark.
const SAMPLE_BYTES: usize = 256 << 10;
/// Counting the unread rows of a huge trace must not take longer than a short run.
const MOST_ROWS_COUNTED: u64 = 1_000_000;

/// How many rows were not read.
pub(super) enum Unread {
    Exactly(u64),
    AtLeast(u64),
}

/// The text below the header, with a limit on the length of a row.
struct Body {
    sample: Cursor<String>,
    file: Decoded,
    since_last_row: usize,
    ended: bool,
}

impl Read for Body {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.since_last_row > limits::LINE_BYTES {
            let limit = limits::LINE_BYTES >> 20;
            return Err(io::Error::other(format!(
                "a row is longer than {limit} MiB; look for an unclosed quote"
            )));
        }
        let count = match self.sample.read(buffer)? {
            0 => self.file.read(buffer)?,
            count => count,
        };
        self.since_last_row += count;
        self.ended = count == 0;
        Ok(count)
    }
}

pub(super) struct Rows {
    path: PathBuf,
    header: Header,
    reader: csv::Reader<Body>,
    record: StringRecord,
    /// The cells in the first row, which every other must have too.
    width: Option<usize>,
    /// Whether reading on could wait for another program.
    may_block: bool,
    /// Whether the latest row starts as a spreadsheet's sum does.
    is_total: bool,
}

fn reader<R: Read>(header: &Header, text: R) -> csv::Reader<R> {
    let mut builder = csv::ReaderBuilder::new();
    builder
        .has_headers(false)
        .flexible(true)
        .delimiter(header.separator)
        .buffer_capacity(64 << 10)
        .from_reader(text)
}

#[inline(always)]
fn tidy(cell: &str) -> &str {
    let bare = |byte: Option<u8>| byte.is_some_and(|byte| byte.is_ascii_graphic());
    if bare(cell.bytes().next()) && bare(cell.bytes().next_back()) { cell } else { trim(cell) }
}

#[cold]
fn trim(cell: &str) -> &str {
    // Padding before an opening quote hides the quotes from the CSV reader.
    let trimmed = cell.trim();
    let quoted = trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    quoted.filter(|_| !cell.starts_with('"')).map_or(trimmed, str::trim)
}

impl Rows {
    /// Also passes the first rows to `numbers`, which learns the decimal mark from them.
    pub(super) fn open(
        path: &Path,
        mapping: &Mapping,
        rules: &Rules,
        numbers: &mut Numbers,
    ) -> Result<Self> {
        let (mut file, mut sample) = (Decoded::open(path)?, String::new());
        while sample.len() < SAMPLE_BYTES
            && let Some(piece) = file.next_piece().map_err(|cause| unreadable(path, &cause))?
        {
            sample.push_str(piece);
        }
        let may_block = sample.len() >= SAMPLE_BYTES && !path.is_file();
        let header = Header::find(&sample, mapping, rules).map_err(|(line, message)| {
            Error::input(format!("{}:{line}: {message}", path.display()))
        })?;
        sample.drain(..header.end);

        numbers.separator = header.separator;
        let whole_lines = &sample.as_bytes()[..sample.rfind('\n').unwrap_or(0)];
        let (mut ahead, mut record) = (reader(&header, whole_lines), StringRecord::new());
        while numbers.is_undecided() && ahead.read_record(&mut record).unwrap_or(false) {
            let numeric = Column::ALL.into_iter().filter(|column| column.is_numeric());
            let cells = numeric.filter_map(|column| record.get(header.position(column)?));
            cells.for_each(|cell| numbers.learn(tidy(cell)));
        }
        let reader = reader(
            &header,
            Body { sample: Cursor::new(sample), file, since_last_row: 0, ended: false },
        );
        Ok(Self {
            path: path.into(),
            header,
            reader,
            record,
            width: None,
            may_block,
            is_total: false,
        })
    }

    /// Moves to the next row that is not empty, or returns false at the end.
    #[inline]
    pub(super) fn advance(&mut self) -> Result<bool> {
        loop {
            let read = self.reader.read_record(&mut self.record);
            if !read.map_err(|cause| unreadable(&self.path, &io::Error::other(cause)))? {
                return Ok(false);
            }
            // Every line has an end, so only an open quote carries a row to the end of the file.
            if self.reader.get_ref().ended {
                return Err(self.error("a quote is never closed; close it"));
            }
            self.reader.get_mut().since_last_row = 0;
            if !self.is_blank() {
                self.is_total = self.record[0].eq_ignore_ascii_case("total");
                return self.check_width().map(|()| true);
            }
        }
    }

    #[inline]
    fn is_blank(&self) -> bool {
        self.record.iter().all(|cell| tidy(cell).is_empty())
    }

    /// A row that is cut short, or whose cells a comma in a number has shifted, must never pass.
    #[inline]
    fn check_width(&mut self) -> Result<()> {
        let (cells, named) = (self.record.len(), self.header.width);
        let usual = *self.width.get_or_insert(cells);
        let is_sound = match cells.cmp(&named) {
            Ordering::Equal => true,
            Ordering::Less => self.header.needs() <= cells,
            Ordering::Greater => self.record.iter().skip(named).all(|cell| tidy(cell).is_empty()),
        };
        if is_sound && (cells == usual || self.header.separator != b',') {
            return Ok(());
        }
        let by_row = is_sound || !self.header.is_written;
        let (other, expected) = if by_row { ("first row", usual) } else { ("header", named) };
        let remedy = match cells > expected {
            true => "a separator inside a value, as in 1,234, needs to be removed or quoted",
            false => "add the missing cells, empty if they have no value",
        };
        Err(self
            .error(format!("the row has {cells} cells, but the {other} has {expected}; {remedy}")))
    }

    pub(super) fn present(&self) -> Present {
        self.header.present()
    }

    /// Empty if the file has no such column.
    #[inline(always)]
    pub(super) fn cell(&self, column: Column) -> &str {
        self.header.position(column).and_then(|at| self.record.get(at)).map_or("", tidy)
    }

    pub(super) fn file(&self) -> &Decoded {
        &self.reader.get_ref().file
    }

    /// What was guessed or ignored in reading the file.
    pub(super) fn remarks(&self) -> Vec<String> {
        let ignored = self.header.near_misses.iter().map(|(heading, name)| {
            format!(
                "the trace's column `{heading}` is ignored; rename or map it if it means `{name}`"
            )
        });
        let total = self.is_total.then(|| {
            "the trace's last row starts with `Total` and was run as a request; remove it if it is a sum".into()
        });
        self.file().guess(&self.path).into_iter().chain(ignored).chain(total).collect()
    }

    /// Passes over the remaining rows without checking them.
    pub(super) fn count_unread(&mut self) -> Unread {
        let mut count = 0;
        while !self.reader.is_done() {
            if self.may_block || count == MOST_ROWS_COUNTED {
                return Unread::AtLeast(count);
            }
            match self.reader.read_record(&mut self.record) {
                Ok(true) => count += u64::from(!self.is_blank()),
                Ok(false) => break,
                Err(_) => return Unread::AtLeast(count),
            }
            self.reader.get_mut().since_last_row = 0;
        }
        Unread::Exactly(count)
    }

    /// An error at the line on which the current row starts.
    pub(super) fn error(&self, message: impl Display) -> Error {
        let inner = self.record.as_slice().matches('\n').count() as u64;
        let ended = u64::from(!self.reader.get_ref().ended);
        let line = self.header.line + self.reader.position().line() - inner - ended;
        Error::input(format!("{}:{line}: {message}", self.path.display()))
    }
}
