//! What parts a file's cells, and where its edges begin. Where the file does not show that, the user is asked.

use std::io::Read;

use csv::{ByteRecord, Position};

use super::EdgeList;
use super::template::Column;

const SEPARATORS: [u8; 4] = *b"\t,;|";
/// Titles and a header are looked for among this many rows.
const LEADING_ROWS: usize = 20;
/// The words that headers use for the columns of an edge.
const HEADINGS: &str = "dest destination dst edge end from head id label node object predicate relation \
    source src start subject tail target time timestamp to type vertex weight";

/// A problem with the layout, as its line, its cause and a remedy.
type Doubt = (u64, String, &'static str);

#[derive(Default)]
pub(super) struct Layout {
    pub separator: u8,
    /// The number of title and header rows. Empty rows and comments do not count.
    pub leading_rows: usize,
    pub header: Vec<String>,
    /// The column of each of the template's placeholders.
    pub positions: Vec<usize>,
    /// The number of cells in the header, or else in the first edge.
    width: usize,
}

struct Row {
    line: u64,
    cells: Vec<String>,
}

pub(super) fn reader<R: Read>(separator: u8, text: R) -> csv::Reader<R> {
    csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text)
}

/// The line on which a record starts. Its own position lies before any empty lines, so this counts back from its `end`.
pub(super) fn line_of(record: &ByteRecord, end: &Position) -> u64 {
    let inner = record.as_slice().iter().filter(|&&byte| byte == b'\n').count() as u64;
    end.line().saturating_sub(inner + 1).max(record.position().map_or(1, Position::line))
}

/// Returns the cells of a row. An empty row or a comment has none. Returns `None` if the row is not
/// UTF-8.
pub(super) fn cells(record: &ByteRecord, separator: u8) -> Option<Vec<&str>> {
    let first = record.get(0).unwrap_or_default();
    let is_marked = |mark: u8| {
        first.first() == Some(&mark)
            && (record.len() == 1 || first.get(1).is_none_or(|byte| *byte == b' '))
    };
    if is_marked(b'#') || is_marked(b'%') || record.as_slice().trim_ascii().is_empty() {
        return Some(Vec::new());
    }
    // Columns that are lined up have several spaces between them.
    let cells = record.iter().filter(|cell| separator != b' ' || !cell.is_empty());
    cells.map(|cell| str::from_utf8(cell.trim_ascii()).ok()).collect()
}

/// Infers the layout from `sample`, which is the start of the file or all of it.
pub(super) fn find(list: &EdgeList, sample: &[u8], is_whole: bool) -> Result<Layout, Doubt> {
    let rows_by = |separator: u8| {
        let (mut reader, mut record, mut rows) =
            (reader(separator, sample), ByteRecord::new(), Vec::new());
        while reader.read_byte_record(&mut record).unwrap_or(false) {
            let cells: Vec<String> =
                cells(&record, separator).into_iter().flatten().map(str::to_owned).collect();
            rows.extend(
                (!cells.is_empty())
                    .then(|| Row { line: line_of(&record, reader.position()), cells }),
            );
        }
        rows.truncate(if is_whole { rows.len() } else { rows.len().saturating_sub(1).max(1) });
        rows
    };
    let separator = list.separator.map_or_else(|| separator(&rows_by), Ok)?;
    let rows = rows_by(separator);
    let Some(first) = rows.first() else { return Ok(Layout { separator, ..Layout::default() }) };

    let position_in = |row: &Row, column: &Column| match column {
        Column::Numbered(position) => {
            Some(*position).filter(|position| *position < row.cells.len())
        }
        Column::Named(name) => row.cells.iter().position(|cell| cell.eq_ignore_ascii_case(name)),
        Column::PartOfName(_) => Some(0),
    };
    let positions_in = |(index, row): (usize, &Row)| {
        let positions: Option<Vec<usize>> =
            list.template.columns.iter().map(|column| position_in(row, column)).collect();
        // A spreadsheet pads a title with empty cells.
        let is_title = row.cells.len() > 1
            && row.cells[1..].iter().all(String::is_empty)
            && !is_number(&row.cells[0]);
        positions.filter(|_| !is_title).map(|positions| (index, positions))
    };
    let (start, positions) =
        rows.iter().enumerate().take(LEADING_ROWS).find_map(positions_in).ok_or_else(|| {
            let cause = format!(
                "no row at the start has all the template's columns; the first has {:?}",
                first.cells
            );
            (first.line, cause, "correct the template, or give the `separator`")
        })?;
    if let Some(short) = rows[..start]
        .iter()
        .find(|row| row.cells.iter().all(|cell| cell.is_empty() || is_number(cell)))
    {
        return Err((
            short.line,
            "the row has too few cells for the template, and is no title".into(),
            "correct it, or remove it",
        ));
    }
    let has_header = match list.has_header {
        _ if list.template.names().next().is_some() => true,
        Some(stated) => stated,
        None => is_header(&rows[start], &rows[start + 1..]).ok_or_else(|| {
            let cause = format!("{:?} may be a header or an edge", rows[start].cells);
            (rows[start].line, cause, "say which, with `header: true` or `header: false`")
        })?,
    };
    let cells = &rows[start].cells;
    let header = if has_header { cells.clone() } else { Vec::new() };
    Ok(Layout {
        separator,
        leading_rows: start + usize::from(has_header),
        header,
        positions,
        width: cells.len(),
    })
}

/// Chooses the separator that splits the most rows.
fn separator(rows_by: &dyn Fn(u8) -> Vec<Row>) -> Result<u8, Doubt> {
    let parts_rows = |separator: &u8| {
        let rows = rows_by(*separator);
        2 * rows.iter().filter(|row| row.cells.len() > 1).count() >= rows.len().max(1)
    };
    match SEPARATORS.into_iter().filter(parts_rows).collect::<Vec<_>>()[..] {
        [] => Ok(if parts_rows(&b' ') { b' ' } else { b',' }),
        // A tab is hardly ever part of a value.
        [only] | [only @ b'\t', ..] => Ok(only),
        [one, other, ..] => {
            let cause =
                format!("`{}` or `{}` may part the cells", char::from(one), char::from(other));
            Err((1, cause, "say which, with `separator`"))
        }
    }
}

fn is_number(cell: &str) -> bool {
    cell.parse::<f64>().is_ok() && cell.contains(char::is_numeric)
}

/// Whether `row` is a header. Returns `None` if the rows below it leave that open.
fn is_header(row: &Row, below: &[Row]) -> Option<bool> {
    // Concatenated files repeat their header.
    let below: Vec<&Row> = below.iter().filter(|later| later.cells != row.cells).collect();
    let is_heading = |cell: &String| {
        let cell = cell.to_lowercase();
        let word = cell
            .trim_matches(|c: char| !c.is_alphabetic())
            .trim_end_matches("id")
            .trim_end_matches([' ', '_']);
        cell == "id"
            || HEADINGS
                .split_whitespace()
                .any(|heading| heading == word || heading == word.trim_end_matches("node"))
    };
    // `Q42` and `P31` have one shape, and so have `7` and `42`.
    let shape = |cell: &str| {
        let class = |c: char| {
            if c.is_numeric() {
                '9'
            } else if c.is_alphabetic() {
                'a'
            } else {
                c
            }
        };
        let mut classes: Vec<char> = cell.chars().map(class).collect();
        classes.dedup();
        classes
    };
    let fits = |(column, cell): (usize, &String)| {
        below
            .iter()
            .filter_map(|later| later.cells.get(column))
            .any(|other| shape(other) == shape(cell))
    };
    let fitting = row.cells.iter().enumerate().filter(|cell| fits(*cell)).count();
    let has_digits = |cell: &String| cell.contains(char::is_numeric);
    let recurs = below
        .iter()
        .flat_map(|later| &later.cells)
        .any(|cell| !cell.is_empty() && row.cells.contains(cell));
    let has_only_numbers = |column: usize| {
        !below.is_empty()
            && below.iter().filter_map(|later| later.cells.get(column)).all(|cell| is_number(cell))
    };
    if row.cells.iter().any(|cell| is_number(cell)) {
        Some(false)
    } else if row.cells.iter().all(is_heading) && !(recurs && fitting == row.cells.len())
        || (0..row.cells.len()).any(has_only_numbers)
    {
        Some(true)
    } else if recurs
        || (fitting == row.cells.len() || below.is_empty()) && row.cells.iter().any(has_digits)
    {
        Some(false)
    } else {
        (fitting == 0 && !below.is_empty() && !row.cells.iter().any(has_digits)).then_some(true)
    }
}

impl Layout {
    pub fn flaw_of(&self, record: &ByteRecord, cells: &[&str]) -> Option<String> {
        let needed = self.positions.iter().max().map_or(0, |last| last + 1);
        let holds_rows = |cell: &[u8]| cell.ends_with(b"\n") && cell.contains(&self.separator);
        if record.iter().any(holds_rows) {
            Some("a quote in this row is never closed".to_owned())
        } else if cells.len() < needed {
            Some(format!(
                "the row has {} of the {needed} cells that the template needs",
                cells.len()
            ))
        } else if cells.iter().skip(self.width).any(|cell| !cell.is_empty()) {
            Some(format!(
                "the row has {} cells, and the first has {}, so a value may lack its quotes",
                cells.len(),
                self.width
            ))
        } else {
            None
        }
    }
}
