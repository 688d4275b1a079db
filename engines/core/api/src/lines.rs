//! Rows as lines of TSV, the form in which an answer of ids reaches its sink.

use std::borrow::Cow;

use oxrdf::{Literal, NamedNode, Term, TermParseError};

use crate::{Chunk, Decoder, Error, Result, Sink, TermTexts, term};

/// Turns chunks of ids into lines, and keeps its buffers from one chunk to the next.
#[derive(Default)]
pub struct LineWriter {
    texts: TermTexts,
    text: Vec<u8>,
    rows: usize,
}

impl LineWriter {
    /// Lines of this size are still in the processor's cache when the sink reads them.
    const SENT_BYTES: usize = 1 << 15;

    /// Sends all of a chunk's rows to a sink.
    pub fn send(
        &mut self,
        chunk: &Chunk,
        decoder: &dyn Decoder,
        sink: &mut (impl Sink + ?Sized),
    ) -> Result {
        let mut send = |text: &mut Vec<u8>, rows| sink.lines(text, rows, chunk.columns().len());
        self.add(chunk, decoder, Self::SENT_BYTES, &mut send)?;
        self.flush(send)
    }

    /// Adds a chunk's rows, and hands the lines and their number to `send` whenever they reach `bytes`.
    #[inline]
    pub fn add(
        &mut self,
        chunk: &Chunk,
        decoder: &dyn Decoder,
        bytes: usize,
        mut send: impl FnMut(&mut Vec<u8>, usize) -> Result,
    ) -> Result {
        self.texts.fill(chunk, decoder);
        let (rows, columns) = (chunk.rows(), chunk.columns().len());
        for row in 0..rows {
            for column in 0..columns {
                self.text.extend_from_slice(self.texts.get(column * rows + row));
                self.text.push(b'\t');
            }
            self.text.truncate(self.text.len() - columns.min(1));
            self.text.push(b'\n');
            self.rows += 1;
            if self.text.len() >= bytes {
                self.flush(&mut send)?;
            }
        }
        Ok(())
    }

    /// Hands the remaining lines to `send`, if there are any.
    pub fn flush(&mut self, send: impl FnOnce(&mut Vec<u8>, usize) -> Result) -> Result {
        if self.rows == 0 {
            return Ok(());
        }
        let outcome = send(&mut self.text, std::mem::take(&mut self.rows));
        self.text.clear();
        outcome
    }
}

/// Calls `visit` with the [term texts](crate::term) of each line, however the line spells its terms.
pub fn for_each_row(
    text: &[u8],
    width: usize,
    mut visit: impl FnMut(&[&[u8]]) -> Result,
) -> Result {
    let text = str::from_utf8(text).map_err(Error::failed)?;
    let mut cells: Vec<&[u8]> = Vec::with_capacity(width);
    let may_have_escapes = text.bytes().fold(false, |any, byte| any | is_escaped(byte));
    for line in text.lines() {
        cells.clear();
        if width > 0 {
            cells.extend(line.split('\t').map(str::as_bytes));
        }
        if cells.len() != width {
            let cells = cells.len();
            return Err(Error::Failed(format!("a row has {cells} cells for {width} columns")));
        }
        let has_escapes = may_have_escapes && line.bytes().any(is_escaped);
        if !has_escapes && cells.iter().all(|cell| is_term_text(cell)) {
            visit(&cells)?;
        } else {
            let texts = line.split('\t').take(width).map(term_text).collect::<Result<Vec<_>>>()?;
            visit(&texts.iter().map(AsRef::as_ref).collect::<Vec<_>>())?;
        }
    }
    Ok(())
}

/// Whether a byte of a line starts an escape, or needs one.
#[inline]
fn is_escaped(byte: u8) -> bool {
    (byte == b'\\') | (byte == 0x7f) | (byte < 0x20) & (byte != b'\t') & (byte != b'\n')
}

/// Whether a cell without escapes is already spelt as term text.
#[inline]
fn is_term_text(cell: &[u8]) -> bool {
    const STRING: &[u8] = b"http://www.w3.org/2001/XMLSchema#string";
    match cell {
        [] | [b'<', .., b'>'] => true,
        [b'_', b':', label @ ..] => !label.is_empty() && !label.contains(&b' '),
        [b'"', rest @ ..] => match memchr::memchr(b'"', rest).map(|end| &rest[end + 1..]) {
            Some([]) => true,
            Some([b'^', b'^', b'<', datatype @ .., b'>']) => datatype != STRING,
            Some([b'@', tag @ ..]) => {
                !tag.iter().any(u8::is_ascii_uppercase)
                    && str::from_utf8(tag).is_ok_and(term::is_language_tag)
            }
            _ => false,
        },
        _ => false,
    }
}

fn term_text(cell: &str) -> Result<Cow<'_, [u8]>> {
    if !cell.bytes().any(is_escaped) && is_term_text(cell.as_bytes()) {
        return Ok(cell.as_bytes().into());
    }
    let term = parse_cell(cell).map_err(|error| {
        Error::Failed(format!(
            "`{}` is no RDF term ({error}); write an IRI as <…> and a string as \"…\"",
            cell.chars().take(200).collect::<String>()
        ))
    })?;
    Ok(term::text(&term).into())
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

#[test]
fn any_spelling_of_a_line_gives_term_text() {
    let line = "<e:a>\t\t7\t\"a\"@EN\t\"b\"^^<http://www.w3.org/2001/XMLSchema#string>\t\"\\u0063\\t\"\r\n";
    let mut found = Vec::new();
    let keep = |cells: &[&[u8]]| {
        found.extend(cells.iter().map(|cell| String::from_utf8_lossy(cell).into_owned()));
        Ok(())
    };
    for_each_row(line.as_bytes(), 6, keep).unwrap();
    let seven = "\"7\"^^<http://www.w3.org/2001/XMLSchema#integer>";
    assert_eq!(found, ["<e:a>", "", seven, "\"a\"@en", "\"b\"", "\"c\\t\""]);
    assert!(for_each_row(b"\"a\" \"b\"\n", 1, |_| Ok(())).is_err());
}
