//! Expected answers in the forms that test suites keep them in.

use std::path::Path;

use anyhow::{Result, anyhow, bail};
use optbench_algebra::Form;
use optbench_api::term::{self, View};
use optbench_api::{Sink, TRIPLE_COLUMNS};
use optbench_judge::{Answer, Condenser, Reading, Row};
use optbench_store::Store;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, Term, TermRef};
use sparesults::{QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput};

use super::document::Document;
use crate::files::read_text;

const RESULT_SET: &str = "http://www.w3.org/2001/sw/DataAccess/tests/result-set#";

/// Column names and rows.
type Table = (Vec<String>, Vec<Vec<Option<Term>>>);

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub(super) fn read(path: &Path, form: &Form, reading: &Reading) -> Result<Answer> {
    let table = match &*extension(path) {
        "srx" => read_results(path, QueryResultsFormat::Xml)?,
        "srj" => read_results(path, QueryResultsFormat::Json)?,
        "tsv" => read_results(path, QueryResultsFormat::Tsv)?,
        "csv" => read_csv(path)?,
        _ if matches!(form, Form::Select | Form::Ask) => read_result_set(&Document::read(path)?),
        _ => {
            let triples =
                Document::read(path)?.triples.into_iter().map(|triple| triple.map(Some).to_vec());
            (TRIPLE_COLUMNS.map(str::to_owned).to_vec(), triples.collect())
        }
    };
    condense(&table, reading)
}

/// CSV keeps only the text of each term, so an answer is compared with it as text.
pub(super) fn as_comparable_with(path: &Path, answer: Answer, reading: &Reading) -> Result<Answer> {
    let as_text = |text: &str| match View::of(text.as_bytes())? {
        View::Blank(_) => term::parse(text.as_bytes()),
        View::Iri(iri) => csv_term(iri),
        View::String(value, _) | View::Typed(value, _) => csv_term(&value),
    };
    Ok(if extension(path) == "csv" {
        map_terms(&answer, reading, as_text)?.unwrap_or(answer)
    } else {
        answer
    })
}

/// The answer with each floating-point number spelt as in the data, if the data has only
/// another spelling of it.
///
/// Two W3C tests, `cast-decimal` and `tsv03`, expect stored terms back in a spelling that
/// the data does not have. Matching must return them as they are, so both forms pass.
pub(super) fn respelt(
    expected: &Answer,
    store: &Store,
    reading: &Reading,
) -> Result<Option<Answer>> {
    let value = |term: &Term| match term {
        Term::Literal(literal) if [xsd::DOUBLE, xsd::FLOAT].contains(&literal.datatype()) => {
            Some((literal.value().parse::<f64>().ok()?, literal.datatype() == xsd::DOUBLE))
        }
        _ => None,
    };
    let dictionary = store.dictionary();
    let stored: Vec<Term> = (0..dictionary.terms())
        .filter_map(|id| dictionary.term(id))
        .filter(|term| value(term).is_some())
        .collect();
    map_terms(expected, reading, |text| {
        let term = term::parse(text.as_bytes())?;
        let twin =
            stored.iter().find(|other| !stored.contains(&term) && value(other) == value(&term));
        Some(twin.cloned().unwrap_or(term))
    })
}

/// `None` if the answer's rows were not kept.
fn map_terms(
    answer: &Answer,
    reading: &Reading,
    map: impl Fn(&str) -> Option<Term>,
) -> Result<Option<Answer>> {
    let Some(rows) = &answer.kept else { return Ok(None) };
    let cells = |row: &Row| row.iter().map(|text| map(text)).collect();
    condense(&(answer.columns.clone(), rows.iter().map(cells).collect()), reading).map(Some)
}

fn condense((columns, rows): &Table, reading: &Reading) -> Result<Answer> {
    let mut condenser = Condenser::new(reading.clone());
    condenser.start(&columns.iter().map(String::as_str).collect::<Vec<_>>())?;
    for row in rows {
        condenser
            .row(&row.iter().map(|cell| cell.as_ref().map(TermRef::from)).collect::<Vec<_>>())?;
    }
    Ok(condenser.finish())
}

fn truth_table(truth: bool) -> Table {
    (Vec::new(), vec![Vec::new(); usize::from(truth)])
}

fn read_results(path: &Path, format: QueryResultsFormat) -> Result<Table> {
    let text = read_text(path)?;
    let malformed = |error| anyhow!("{}: {error}; correct the expected answer", path.display());
    match QueryResultsParser::from_format(format).for_slice(&text).map_err(malformed)? {
        SliceQueryResultsParserOutput::Boolean(truth) => Ok(truth_table(truth)),
        SliceQueryResultsParserOutput::Solutions(solutions) => {
            let columns =
                solutions.variables().iter().map(|variable| variable.as_str().to_owned()).collect();
            let rows =
                solutions.map(|solution| Ok(solution?.values().to_vec())).collect::<Result<_, _>>();
            Ok((columns, rows.map_err(malformed)?))
        }
    }
}

fn csv_term(text: &str) -> Option<Term> {
    match text {
        "" => None,
        _ if text.starts_with("_:") => term::parse(text.as_bytes()),
        _ => Some(Literal::from(text).into()),
    }
}

fn read_csv(path: &Path) -> Result<Table> {
    let text = read_text(path)?;
    let records =
        csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes()).into_records();
    let records: Vec<_> = records
        .collect::<Result<_, _>>()
        .map_err(|error| anyhow!("{}: {error}; correct the file", path.display()))?;
    let Some((header, rows)) = records.split_first() else {
        bail!("{}: the file is empty; give it a header", path.display())
    };
    Ok((
        header.iter().map(str::to_owned).collect(),
        rows.iter().map(|row| row.iter().map(csv_term).collect()).collect(),
    ))
}

/// The RDF vocabulary for results that the SPARQL 1.0 tests use.
fn read_result_set(document: &Document) -> Table {
    let all = |name: &str| {
        document.with(&format!("{RESULT_SET}{name}")).map(|(_, object)| object).collect::<Vec<_>>()
    };
    let of = |subject: &Term, name: &str| document.objects(subject, &format!("{RESULT_SET}{name}"));
    let text = |term: &Term| {
        if let Term::Literal(literal) = term { literal.value().to_owned() } else { String::new() }
    };
    if let Some(truth) = all("boolean").first() {
        return truth_table(text(truth) == "true");
    }
    let columns: Vec<String> = all("resultVariable").into_iter().map(text).collect();
    let row = |solution: &Term| {
        let value = |column: &String| {
            let binding = of(solution, "binding")
                .into_iter()
                .find(|binding| of(binding, "variable").iter().any(|name| text(name) == *column))?;
            of(binding, "value").pop().cloned()
        };
        columns.iter().map(value).collect()
    };
    let mut solutions = all("solution");
    solutions.sort_by_key(|solution| {
        of(solution, "index").first().and_then(|index| text(index).parse::<u64>().ok())
    });
    let rows = solutions.into_iter().map(row).collect();
    (columns, rows)
}
