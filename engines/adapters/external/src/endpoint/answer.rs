//! Reads the body of a reply into a sink.

use std::collections::{HashSet, VecDeque};
use std::io::{self, BufRead, BufReader, ErrorKind, Read};

use optbench_api::{Error, Result, Sink, TRIPLE_COLUMNS};
use oxrdf::{Term, TermRef};
use oxrdfio::{RdfFormat, RdfParser};
use serde_json::de::{IoRead, SliceRead};
use sparesults::{QueryResultsFormat, QueryResultsParser, ReaderQueryResultsParserOutput};
use ureq::http::response::Parts;

use super::json::{self, Interruption};
use super::refusal::{self, header};

/// JSON is parsed several times as fast from memory, so a reply up to this size is fetched whole.
const SMALL_BYTES: u64 = 1 << 20;
/// This much of an answer is kept, since a parser reads ahead into a server's last words.
const TAIL_BYTES: usize = 16 << 10;
/// The most bytes that we read of a server's closing error message, which can repeat the query and
/// end in a stack trace.
const LAST_WORDS_BYTES: u64 = 8 << 20;

/// Why an answer was not read to its end.
enum Stop {
    Unreadable(String),
    Sink(Error),
}

fn unreadable(cause: impl ToString) -> Stop {
    Stop::Unreadable(cause.to_string())
}

/// Returns the number of rows.
pub(super) fn read(
    head: &Parts,
    body: impl Read,
    gives_triples: bool,
    sink: &mut dyn Sink,
) -> Result<u64> {
    let mut body = Body { reader: body, tail: VecDeque::new(), has_ended: false };
    let mut counter = Counter { sink, rows: 0, is_virtuosos_ask: false };
    let media_type = header(head, "content-type");
    let formats =
        (RdfFormat::from_media_type(media_type), QueryResultsFormat::from_media_type(media_type));
    let outcome = match formats {
        (Some(format), _) if gives_triples => triples(format, &mut body, &mut counter),
        (_, Some(QueryResultsFormat::Json)) if !gives_triples => {
            json_rows(header(head, "content-length").parse().ok(), &mut body, &mut counter)
        }
        (_, Some(format)) if !gives_triples && header(head, "server").starts_with("Virtuoso") => {
            let lines = BufReader::with_capacity(1 << 16, &mut body);
            rows(format, VirtuosoLabels { lines, line: Default::default() }, &mut counter)
        }
        (_, Some(format)) if !gives_triples => rows(format, &mut body, &mut counter),
        _ => {
            return Err(Error::Failed(format!(
                "the reply is `{media_type}`, which is no SPARQL result; check the URL"
            )));
        }
    };
    match outcome {
        Ok(()) if gives_triples => body.trailer(true).map_or(Ok(counter.rows), Err),
        Ok(()) => Ok(counter.rows),
        Err(Stop::Sink(error)) => Err(error),
        Err(Stop::Unreadable(cause)) => {
            // A parser that fails after it has asked for more text in vain has met a cut answer.
            let is_cut = body.has_ended;
            let _ = io::copy(&mut body.reader.by_ref().take(LAST_WORDS_BYTES), &mut body.tail);
            Err(body.trailer(false).unwrap_or(match is_cut {
                true => Error::Truncated(format!("the answer broke off: {cause}")),
                false => Error::Failed(format!("the answer cannot be read: {cause}")),
            }))
        }
    }
}

fn json_rows(
    length: Option<u64>,
    body: &mut Body<impl Read>,
    sink: &mut dyn Sink,
) -> Result<(), Stop> {
    let outcome = match length.filter(|&length| length <= SMALL_BYTES) {
        Some(length) => {
            let mut text = Vec::with_capacity(length as usize);
            body.read_to_end(&mut text).map_err(unreadable)?;
            let outcome = json::read(SliceRead::new(&text), sink);
            body.tail = text.into();
            outcome
        }
        None => {
            let mut reader = BufReader::with_capacity(1 << 16, &mut *body);
            let outcome = json::read(IoRead::new(&mut reader), sink);
            // The parser stops in the first word that is no JSON, and the tail may start after that.
            let unread = reader.buffer().to_vec();
            if outcome.is_err() && unread.len() > body.tail.len() {
                body.tail = unread.into();
            }
            outcome
        }
    };
    outcome.map_err(|interruption| match interruption {
        Interruption::Sink(error) => Stop::Sink(error),
        Interruption::Json(cause) => {
            body.has_ended &= cause.is_eof() || cause.is_io();
            unreadable(cause)
        }
    })
}

fn rows(format: QueryResultsFormat, body: impl Read, sink: &mut dyn Sink) -> Result<(), Stop> {
    let solutions =
        match QueryResultsParser::from_format(format).for_reader(body).map_err(unreadable)? {
            ReaderQueryResultsParserOutput::Solutions(solutions) => solutions,
            ReaderQueryResultsParserOutput::Boolean(truth) => {
                let answer =
                    sink.start(&[]).and_then(|()| if truth { sink.row(&[]) } else { Ok(()) });
                return answer.map_err(Stop::Sink);
            }
        };
    let columns: Vec<&str> =
        solutions.variables().iter().map(|variable| variable.as_str()).collect();
    sink.start(&columns).map_err(Stop::Sink)?;
    for solution in solutions {
        let solution = solution.map_err(unreadable)?;
        let cells = solution.values().iter().map(|cell| cell.as_ref().map(Term::as_ref));
        sink.row(&cells.collect::<Vec<_>>()).map_err(Stop::Sink)?;
    }
    Ok(())
}

fn triples(format: RdfFormat, body: impl Read, sink: &mut dyn Sink) -> Result<(), Stop> {
    sink.start(&TRIPLE_COLUMNS).map_err(Stop::Sink)?;
    // A document may repeat a triple, but its graph holds it once.
    let mut seen = HashSet::new();
    for quad in RdfParser::from_format(format).lenient().for_reader(body) {
        let quad = quad.map_err(unreadable)?;
        if !seen.contains(&quad) {
            let cells: [TermRef; 3] =
                [(&quad.subject).into(), (&quad.predicate).into(), (&quad.object).into()];
            sink.row(&cells.map(Some)).map_err(Stop::Sink)?;
            seen.insert(quad);
        }
    }
    Ok(())
}

struct Counter<'a> {
    sink: &'a mut dyn Sink,
    rows: u64,
    /// Virtuoso answers ASK with a table, which is empty for false.
    is_virtuosos_ask: bool,
}

impl Sink for Counter<'_> {
    fn start(&mut self, columns: &[&str]) -> Result {
        self.is_virtuosos_ask = columns == ["__ASK_RETVAL"];
        self.sink.start(if self.is_virtuosos_ask { &[] } else { columns })
    }

    fn row(&mut self, cells: &[Option<TermRef<'_>>]) -> Result {
        self.rows += 1;
        self.sink.row(if self.is_virtuosos_ask { &[] } else { cells })
    }
}

/// A reply's body, which keeps its last bytes and notes when it has no more to give.
struct Body<R> {
    reader: R,
    tail: VecDeque<u8>,
    has_ended: bool,
}

impl<R> Body<R> {
    fn trailer(&mut self, is_well_formed: bool) -> Option<Error> {
        refusal::in_trailer(&String::from_utf8_lossy(self.tail.make_contiguous()), is_well_formed)
    }
}

impl<R: Read> Read for Body<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.reader.read(buffer).inspect_err(|cause| {
            self.has_ended =
                matches!(cause.kind(), ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset);
        })?;
        self.has_ended = length == 0;
        self.tail.extend(&buffer[length.saturating_sub(TAIL_BYTES)..length]);
        self.tail.drain(..self.tail.len().saturating_sub(TAIL_BYTES));
        Ok(length)
    }
}

/// Repairs the blank node labels in Virtuoso's XML, `nodeID://b1`, which RDF's syntax does not
/// allow. No string can hold the markup before them unescaped.
struct VirtuosoLabels<R> {
    lines: BufReader<R>,
    line: io::Cursor<String>,
}

impl<R: Read> Read for VirtuosoLabels<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.line.position() == self.line.get_ref().len() as u64 {
            let mut line = String::new();
            self.lines.read_line(&mut line)?;
            self.line = io::Cursor::new(line.replace("<bnode>nodeID://", "<bnode>"));
        }
        self.line.read(buffer)
    }
}
