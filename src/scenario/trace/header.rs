//! Finding a trace's header, its separator and its columns.

use super::advice::{self, resembles};
use super::columns::{Column, Mapping, Present};
use crate::workload::trace_defaults::Rules;

/// How many lines of title may stand above the header.
const TITLE_LINES: usize = 100;
/// A line that names this many columns is the header, whatever follows.
const LEAST_HEADER_COLUMNS: usize = 6;
const SEPARATORS: [u8; 4] = *b",;\t|";

type Positions = [Option<usize>; Column::ALL.len()];

pub(super) struct Header {
    pub(super) separator: u8,
    /// The number of the last line above the rows, and the byte at which the next one starts.
    pub(super) line: u64,
    pub(super) end: usize,
    pub(super) width: usize,
    /// False if the file has no header, and its first row of values is used instead.
    pub(super) is_written: bool,
    /// The ignored headings that resemble a missing column, each with that column's name.
    pub(super) near_misses: Vec<(String, &'static str)>,
    positions: Positions,
}

/// A row near the start, as one separator splits it.
struct Line {
    start: usize,
    end: usize,
    separator: u8,
    cells: Vec<String>,
}

/// Case, spaces, hyphens and underscores do not matter.
fn letters(text: &str) -> String {
    text.to_lowercase().replace(|c: char| c.is_whitespace() || "_-\"#\u{feff}".contains(c), "")
}

/// The cells of the first row, and its length. A quoted cell may span lines.
fn first_row(text: &str, separator: u8) -> (Vec<String>, usize) {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .delimiter(separator)
        .from_reader(text.as_bytes());
    let record = reader.records().next().and_then(Result::ok).unwrap_or_default();
    (record.iter().map(|cell| cell.trim().into()).collect(), reader.position().byte() as usize)
}

/// Where each of the first lines starts, with its text.
fn first_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = text.split_inclusive('\n').take(TITLE_LINES + 1);
    lines.scan(0, |next, line| Some((std::mem::replace(next, *next + line.len()), line)))
}

impl Line {
    fn at(text: &str, start: usize, separator: u8) -> Self {
        let (cells, length) = first_row(&text[start..], separator);
        Self { start, end: start + length, separator, cells }
    }

    /// The line that names the most columns, if any names one.
    fn with_headings(text: &str, mapping: &Mapping) -> Option<Self> {
        let wanted = Column::ALL.map(|column| letters(mapping.heading(column)));
        let (mut best, mut most) = (None, 0);
        for (start, _) in first_lines(text) {
            for line in SEPARATORS.map(|separator| Self::at(text, start, separator)) {
                let known =
                    line.cells.iter().filter(|cell| wanted.contains(&letters(cell))).count();
                if known > most {
                    (most, best) = (known, Some(line));
                }
            }
            if most >= LEAST_HEADER_COLUMNS {
                break;
            }
        }
        best
    }

    /// The first line that is no comment and has several cells, or else the first that has any.
    fn first_of_table(text: &str) -> Option<Self> {
        let is_content = |line: &str| {
            line.contains(char::is_alphanumeric)
                && !line.trim_start().starts_with('#')
                && !line.starts_with("sep=")
        };
        let starts = || first_lines(text).filter(|(_, line)| is_content(line)).map(|line| line.0);
        let split = |start| {
            // Commas come last, since they may be decimal marks between other separators.
            let commas = Self::at(text, start, b',');
            let others = SEPARATORS[1..].iter().map(|&separator| Self::at(text, start, separator));
            let other = others.max_by_key(|line| line.cells.len());
            let splits_well =
                |line: &Self| line.cells.len() > 1.max(commas.cells.len().saturating_sub(2));
            other.filter(splits_well).unwrap_or(commas)
        };
        let mut lines = starts().map(split);
        let first = lines.next()?;
        let is_title = first.cells.len() == 1 && !first.has_values();
        Some(lines.find(|line| is_title && line.cells.len() > 1).unwrap_or(first))
    }

    fn has_values(&self) -> bool {
        let is_value = |cell: &String| {
            cell.contains(|c: char| c.is_ascii_digit())
                && cell.chars().all(|c| c.is_ascii_digit() || "+-.,:/ eETZ".contains(c))
                && !cell.starts_with(char::is_alphabetic)
        };
        self.cells.iter().any(is_value)
    }

    fn by_number(&self, mapping: &Mapping) -> Positions {
        let within = |number: &usize| (1..=self.cells.len()).contains(number);
        Column::ALL.map(|column| mapping[column].number().filter(within).map(|number| number - 1))
    }

    fn by_heading(&self, mapping: &Mapping) -> Result<Positions, String> {
        let simple: Vec<_> = self.cells.iter().map(|cell| letters(cell)).collect();
        let mut positions = Positions::default();
        let (named, unnamed): (Vec<_>, Vec<_>) =
            Column::ALL.into_iter().partition(|&column| mapping.names(column));
        for column in named.into_iter().chain(unnamed) {
            let (heading, is_named) = (mapping.heading(column), mapping.names(column));
            let is_settled = match column {
                Column::Holding => mapping.names(Column::Departure),
                Column::Departure => positions[Column::Holding as usize].is_some(),
                _ => false,
            };
            let wanted = letters(heading);
            let mut found: Vec<_> = (0..simple.len())
                .filter(|&at| simple[at] == wanted && (is_named || !positions.contains(&Some(at))))
                .collect();
            if is_named && self.cells.iter().any(|cell| cell == heading) {
                found.retain(|&at| self.cells[at] == heading);
            }
            match found[..] {
                _ if is_settled => {}
                [] => {}
                [at] => positions[column as usize] = Some(at),
                _ => return Err(format!("two columns are named `{heading}`; rename one")),
            }
        }
        Ok(positions)
    }
}

impl Header {
    /// An error comes with its line number.
    pub(super) fn find(
        text: &str,
        mapping: &Mapping,
        rules: &Rules,
    ) -> Result<Self, (u64, String)> {
        let is_numbered = mapping.is_numbered();
        let headed = if is_numbered { None } else { Line::with_headings(text, mapping) };
        let is_recognised = headed.is_some();
        let Some(first) = headed.or_else(|| Line::first_of_table(text)) else {
            let columns = "arrival,holding,source,target,max_cost,min_resource";
            return Err((1, format!("there is no header and no row; start with `{columns}`")));
        };
        let lines_before = |end: usize| text[..end].matches('\n').count() as u64;
        let place = lines_before(first.end);
        let is_written = is_recognised || !first.has_values();
        let positions = match is_numbered {
            true => first.by_number(mapping),
            false => first.by_heading(mapping).map_err(|message| (place, message))?,
        };
        let present = Present(positions.map(|position| position.is_some()));
        let ignored =
            first.cells.iter().enumerate().filter(|(at, _)| !positions.contains(&Some(*at)));
        let ignored: Vec<_> = ignored.map(|(_, cell)| cell.as_str()).collect();
        let missing = advice::missing(present, mapping, rules);
        let has_headings = is_written && !is_numbered;
        if !missing.is_empty() {
            let message = advice::refusal(&missing, &first.cells, &ignored, has_headings, mapping);
            return Err((place, message));
        }
        let could_matter = |column: &Column| match column {
            _ if present.has(*column) || !has_headings => false,
            Column::Holding => !present.has(Column::Departure),
            Column::Departure => !present.has(Column::Holding),
            Column::ChainSize => present.has(Column::Chain),
            _ => true,
        };
        let near_miss = |cell: &&str| {
            let mut names = Column::ALL.into_iter().filter(could_matter).map(Column::name);
            names.find(|name| resembles(cell, name)).map(|name| (String::from(*cell), name))
        };
        let end = if is_written { first.end } else { first.start };
        Ok(Self {
            separator: first.separator,
            line: lines_before(end),
            end,
            width: first.cells.len(),
            is_written,
            near_misses: ignored.iter().filter_map(near_miss).collect(),
            positions,
        })
    }

    pub(super) fn present(&self) -> Present {
        Present(self.positions.map(|position| position.is_some()))
    }

    /// The cells that a row must have to reach every column that is read.
    pub(super) fn needs(&self) -> usize {
        self.positions.iter().flatten().max().map_or(0, |last| last + 1)
    }

    #[inline]
    pub(super) fn position(&self, column: Column) -> Option<usize> {
        self.positions[column as usize]
    }
}
