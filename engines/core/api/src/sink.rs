//! Where an engine sends its answer.

use oxrdf::{Literal, NamedNode, Term, TermParseError, TermRef};

use crate::{Chunk, Decoder, Error, Result, TermTexts, term};

/// The columns of a CONSTRUCT or DESCRIBE answer.
pub const TRIPLE_COLUMNS: [&str; 3] = ["subject", "predicate", "object"];

/// Receives an answer as a table.
///
/// ASK has no columns, and one row if it is true. CONSTRUCT and DESCRIBE have
/// [`TRIPLE_COLUMNS`] and each triple once. A sink stamps the time at which rows
/// arrive, so send them as soon as they exist. It returns
/// [`Error::Stopped`](crate::Error::Stopped) when it has seen enough.
pub trait Sink {
    /// Comes once, before any row. Names have no question mark.
    fn start(&mut self, columns: &[&str]) -> Result;

    /// Takes one row of terms.
    fn row(&mut self, cells: &[Option<TermRef<'_>>]) -> Result;

    /// Whether the sink writes rows as TSV anyway, so that [`Self::lines`] costs it nothing.
    fn wants_lines(&self) -> bool {
        false
    }

    /// Takes `rows` rows of `width` cells as lines of the W3C's TSV format, each with its line feed.
    fn lines(&mut self, text: &[u8], _rows: usize, width: usize) -> Result {
        let parse = |cell: &str| {
            let term = (!cell.is_empty()).then(|| parse_cell(cell));
            term.transpose().map_err(|error| {
                Error::Failed(format!(
                    "`{}` is no RDF term ({error}); write an IRI as <…> and a string as \"…\"",
                    cell.chars().take(200).collect::<String>()
                ))
            })
        };
        str::from_utf8(text).map_err(Error::failed)?.lines().try_for_each(|line| {
            let cells = line.split('\t').take(if width == 0 { 0 } else { usize::MAX });
            let terms: Vec<Option<Term>> = cells.map(parse).collect::<Result<_>>()?;
            if terms.len() != width {
                return Err(Error::Failed(format!(
                    "a row has {} cells for {width} columns",
                    terms.len()
                )));
            }
            self.row(&terms.iter().map(|cell| cell.as_ref().map(Term::as_ref)).collect::<Vec<_>>())
        })
    }

    /// Takes rows of ids with their dictionary.
    fn chunk(&mut self, chunk: &Chunk<'_>, decoder: &dyn Decoder) -> Result {
        let mut texts = TermTexts::default();
        texts.fill(chunk, decoder);
        for row in 0..chunk.rows() {
            let terms: Vec<Option<Term>> = (0..chunk.columns().len())
                .map(|column| term::parse(texts.get(column * chunk.rows() + row)))
                .collect();
            let cells: Vec<_> = terms.iter().map(|cell| cell.as_ref().map(Term::as_ref)).collect();
            self.row(&cells)?;
        }
        Ok(())
    }
}

/// Data may keep bad IRIs, so an answer may have them too, with or without escapes.
fn parse_cell(cell: &str) -> Result<Term, TermParseError> {
    let any_iri = |text: &str| {
        let iri = text.strip_prefix('<')?.strip_suffix('>')?;
        let unescaped =
            format!("\"{iri}\"").parse::<Literal>().ok().filter(|_| iri.contains("\\u00"));
        Some(NamedNode::new_unchecked(unescaped.as_ref().map_or(iri, Literal::value)))
    };
    let with_any_datatype = || {
        let (value, datatype) = cell.split_at(cell.rfind('"')? + 1);
        let (value, datatype) =
            (value.parse::<Literal>().ok()?, any_iri(datatype.strip_prefix("^^")?)?);
        Some(Literal::new_typed_literal(value.value(), datatype).into())
    };
    let with_any_language = || {
        let (value, tag) = cell.rsplit_once('@').filter(|(_, tag)| term::is_language_tag(tag))?;
        let value = value.parse::<Literal>().ok().filter(|_| value.ends_with('"'))?;
        let tag = tag.to_ascii_lowercase();
        Some(Literal::new_language_tagged_literal_unchecked(value.value(), tag).into())
    };
    cell.parse().or_else(|error| {
        let term = any_iri(cell).map(Term::from);
        term.or_else(with_any_datatype).or_else(with_any_language).ok_or(error)
    })
}

/// A sink that keeps the whole answer.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rows {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Option<Term>>>,
}

impl Rows {
    /// One line of `name=term` pairs per row, sorted. Equal bags give equal lines.
    pub fn sorted_lines(&self) -> Vec<String> {
        let line = |row: &Vec<Option<Term>>| {
            let bound = self
                .columns
                .iter()
                .zip(row)
                .filter_map(|(name, cell)| Some((name, cell.as_ref()?)));
            let mut cells: Vec<String> =
                bound.map(|(name, term)| format!("{name}={term}")).collect();
            cells.sort();
            cells.join(" ")
        };
        let mut lines: Vec<String> = self.rows.iter().map(line).collect();
        lines.sort();
        lines
    }
}

impl Sink for Rows {
    fn start(&mut self, columns: &[&str]) -> Result {
        self.columns = columns.iter().map(|&name| name.to_owned()).collect();
        Ok(())
    }

    fn row(&mut self, cells: &[Option<TermRef<'_>>]) -> Result {
        self.rows.push(cells.iter().map(|cell| cell.map(TermRef::into_owned)).collect());
        Ok(())
    }
}

/// A sink that drops the answer without decoding it.
#[derive(Clone, Copy, Debug)]
pub struct Discard;

impl Sink for Discard {
    fn start(&mut self, _: &[&str]) -> Result {
        Ok(())
    }

    fn row(&mut self, _: &[Option<TermRef<'_>>]) -> Result {
        Ok(())
    }

    fn chunk(&mut self, _: &Chunk<'_>, _: &dyn Decoder) -> Result {
        Ok(())
    }
}
