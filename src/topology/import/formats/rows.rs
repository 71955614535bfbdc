//! Tables in plain text, whose cells are separated by a delimiter or by spaces.

use std::borrow::Cow;

use super::tokens::offset_in;

/// How many rows are looked at to tell a table's shape.
pub(super) const SAMPLE: usize = 200;
/// Cells beyond these are not split off, which bounds the memory for a row.
pub(super) const MOST_CELLS: usize = 10_000;
const COMMENT_MARKS: [&str; 3] = ["#", "%", "//"];

/// What headers call the two ends, in lower case and without `node`, `id` or punctuation.
const END_NAMES: [[&str; 2]; 19] = [
    ["from", "to"],
    ["source", "target"],
    ["source", "destination"],
    ["source", "dest"],
    ["source", "dst"],
    ["source", "sink"],
    ["src", "dst"],
    ["src", "dest"],
    ["src", "tgt"],
    ["origin", "destination"],
    ["start", "end"],
    ["tail", "head"],
    ["init", "term"],
    ["u", "v"],
    ["i", "j"],
    ["s", "t"],
    ["a", "b"],
    ["a", "z"],
    ["1", "2"],
];

#[derive(Clone)]
pub(super) struct Row<'a> {
    pub(super) offset: usize,
    pub(super) cells: Vec<Cow<'a, str>>,
    /// What stands between the braces that NetworkX puts after a link's ends.
    pub(super) dictionary: Option<&'a str>,
}

impl Row<'_> {
    pub(super) fn width(&self) -> usize {
        self.cells.len()
    }

    pub(super) fn has_number(&self) -> bool {
        self.cells.iter().any(|cell| is_number(cell))
    }

    /// The columns of the two ends, if this is a header that names them. In a row that could be a
    /// link, such as `a b`, short names are taken for nodes.
    pub(super) fn ends(&self) -> Option<[usize; 2]> {
        let could_be_link =
            |[from, _]: &[usize; 2]| self.width() == 2 && bare(&self.cells[*from]).len() == 1;
        let is_header = !self.has_number() && self.dictionary.is_none();
        let ends = end_columns(&self.cells).filter(|_| is_header);
        ends.filter(|ends| !could_be_link(ends))
    }
}

fn bare(name: &str) -> String {
    let letters: String = name.chars().filter(|c| c.is_alphanumeric()).collect();
    letters.to_lowercase().replace("node", "").trim_end_matches("id").into()
}

/// Which of these names stand for the two ends.
pub(super) fn end_columns(names: &[impl AsRef<str>]) -> Option<[usize; 2]> {
    let names: Vec<_> = names.iter().map(|name| bare(name.as_ref())).collect();
    let place = |wanted| names.iter().position(|name| name == wanted);
    END_NAMES.iter().find_map(|&[from, to]| Some([place(from)?, place(to)?]))
}

/// Whether a cell starts as a number does. A unit may follow.
pub(super) fn is_number(cell: &str) -> bool {
    cell.trim_start_matches(['+', '-', '.']).starts_with(|c: char| c.is_ascii_digit())
}

#[derive(Clone, Copy)]
pub(super) struct Table<'a> {
    text: &'a str,
    /// None if spaces separate the cells.
    separator: Option<char>,
    /// Whether the separator also ends every row.
    is_trailing: bool,
}

fn comment(line: &str) -> Option<&str> {
    COMMENT_MARKS.iter().find_map(|mark| line.trim_start().strip_prefix(mark))
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    // Excel announces its separator with `sep=`.
    text.lines().filter(|line| {
        !line.trim().is_empty() && comment(line).is_none() && !line.starts_with("sep=")
    })
}

/// A line without the comment or the dictionary at its end, and that dictionary.
fn parts(line: &str) -> (&str, Option<&str>) {
    let remark = [" # ", "\t# "].iter().filter_map(|mark| line.find(mark)).min();
    let line = &line[..remark.filter(|_| !line.contains('"')).unwrap_or(line.len())];
    match line.trim_end().strip_suffix('}').and_then(|line| line.split_once('{')) {
        Some((ends, dictionary)) => {
            (ends.trim_end_matches([' ', '\t', ',', ';']), Some(dictionary))
        }
        None => (line, None),
    }
}

/// Whether a line such as `a b 2,5` has its commas only inside numbers.
fn has_only_decimal_commas(line: &str) -> bool {
    let digit = |c: char| c.is_ascii_digit();
    line.trim().contains([' ', '\t'])
        && line
            .match_indices(',')
            .all(|(at, _)| line[..at].ends_with(digit) && line[at + 1..].starts_with(digit))
}

/// Whether a line such as `Perth,+WA Darwin,+NT 4` has its commas only inside names.
fn ends_in_spaced_number(line: &str) -> bool {
    let after_commas = line.rsplit(',').next().unwrap_or("").trim();
    after_commas.rsplit_once([' ', '\t']).is_some_and(|(_, last)| last.parse::<f64>().is_ok())
}

impl<'a> Table<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let sample: Vec<_> = lines(text).take(SAMPLE).map(|line| parts(line).0).collect();
        let with = |mark: char| sample.iter().filter(move |line| line.trim().contains(mark));
        // Lines above the table, such as counts, are mostly too short to say anything.
        let telling = sample.iter().filter(|line| line.trim().parse::<u64>().is_err()).count();
        let separates = |&mark: &char| {
            let common = 2 * with(mark).count() > telling;
            match mark {
                // Tabs that only line up columns vary in number, or alternate with spaces.
                '\t' => {
                    let tabs = || with(mark).map(|line| line.matches(mark).count());
                    let spaced = |cell: &str| {
                        cell.trim().contains(' ') && cell.split_whitespace().all(is_number)
                    };
                    common
                        && tabs().min() == tabs().max()
                        && !with(mark).any(|line| line.split(mark).any(spaced))
                }
                ',' => {
                    common
                        && !with(mark).all(|line| {
                            has_only_decimal_commas(line) || ends_in_spaced_number(line)
                        })
                }
                _ => common,
            }
        };
        let separator = [';', '|', ',', '\t'].into_iter().find(separates);
        let is_trailing = separator.is_some_and(|mark| with(mark).all(|line| line.ends_with(mark)));
        Self { text, separator, is_trailing }
    }

    /// Every row that holds something.
    pub(super) fn rows(self) -> impl Iterator<Item = Row<'a>> {
        let rows = lines(self.text).map(move |line| self.row(line));
        rows.filter(|row| row.cells.iter().any(|cell| !cell.is_empty()))
    }

    /// The last comment before `offset`, which is where some lists have their header.
    pub(super) fn comment_before(self, offset: usize) -> Option<Row<'a>> {
        self.text[..offset].lines().rev().find_map(comment).map(|line| self.row(line))
    }

    fn row(self, line: &'a str) -> Row<'a> {
        let (mut rest, dictionary) = parts(line);
        let ends_cell = |c: char| self.separator.map_or(c.is_whitespace(), |mark| c == mark);
        if self.is_trailing {
            rest = rest.strip_suffix(ends_cell).unwrap_or(rest);
        }
        let is_padding = |c: char| c.is_whitespace() && Some(c) != self.separator;
        let mut cells = Vec::new();
        while cells.len() <= MOST_CELLS {
            rest = rest.trim_start_matches(is_padding);
            if rest.is_empty() && self.separator.is_none() {
                break;
            }
            let mut quoted = false;
            let may_quote = rest.starts_with('"');
            let end = rest.char_indices().find(|&(_, c)| {
                quoted ^= may_quote && c == '"';
                !quoted && ends_cell(c)
            });
            let cell = rest[..end.map_or(rest.len(), |(at, _)| at)].trim_end();
            cells.push(match cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')) {
                Some(inner) => inner.trim().replace("\"\"", "\"").into(),
                None => cell.into(),
            });
            let Some((at, mark)) = end else { break };
            rest = &rest[at + mark.len_utf8()..];
        }
        Row { offset: offset_in(self.text, line), cells, dictionary }
    }

    /// A value with a point for its decimal comma. `1,234` could be either, so it stays, and is
    /// refused where it is used.
    pub(super) fn value(cell: &str) -> Cow<'_, str> {
        let digits = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
        match cell.split_once(',') {
            Some((whole, part))
                if digits(whole)
                    && digits(part)
                    && (part.len() != 3 || whole == "0" || whole.len() > 3) =>
            {
                format!("{whole}.{part}").into()
            }
            _ => cell.into(),
        }
    }
}

/// Whether the rows are a square of numbers with zeros down its diagonal.
pub(super) fn is_hollow_square(rows: &[Row<'_>]) -> bool {
    rows.iter().enumerate().all(|(i, row)| {
        row.width() == rows.len()
            && row.cells[i].parse() == Ok(0.0)
            && row.cells.iter().all(|cell| is_number(cell))
    })
}

/// The start of a row, for a message.
pub(super) fn shown(row: &Row<'_>) -> String {
    row.cells.join(", ").chars().take(100).collect()
}
