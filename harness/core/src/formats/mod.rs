//! Writes answers in the W3C's formats.

mod json;
mod xml;

use std::io::{self, Write};

use json::JsonWriter;
use optbench_algebra::Form;
use optbench_api::{Error, Result, Sink};
use optbench_store::with_escaped_iris;
use oxrdf::{GraphNameRef, LiteralRef, QuadRef, TermRef, TripleRef, Variable};
use oxrdfio::{RdfFormat, RdfSerializer, WriterQuadSerializer};
use sparesults::{QueryResultsFormat, QueryResultsSerializer, WriterSolutionsSerializer};
use xml::{RdfXmlWriter, XmlCharacters};

use crate::tsv::{TsvWriter, write_error};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Tsv,
    Csv,
    Json,
    Xml,
    Nt,
    Ttl,
}

impl Format {
    fn for_rows(self) -> Option<QueryResultsFormat> {
        match self {
            Self::Tsv => Some(QueryResultsFormat::Tsv),
            Self::Csv => Some(QueryResultsFormat::Csv),
            Self::Json => Some(QueryResultsFormat::Json),
            Self::Xml => Some(QueryResultsFormat::Xml),
            Self::Nt | Self::Ttl => None,
        }
    }

    fn for_graphs(self) -> RdfFormat {
        match self {
            Self::Xml => RdfFormat::RdfXml,
            Self::Ttl => RdfFormat::Turtle,
            _ => RdfFormat::NTriples,
        }
    }

    pub fn extension(self, form: &Form) -> &'static str {
        match (form, self) {
            (Form::Select | Form::Ask, Self::Csv) => "csv",
            (Form::Select | Form::Ask, Self::Json) => "json",
            (Form::Select | Form::Ask, Self::Xml) => "xml",
            (Form::Select | Form::Ask, _) => "tsv",
            _ => self.for_graphs().file_extension(),
        }
    }
}

type Output<'a> = Box<dyn Write + 'a>;

pub enum AnswerWriter<'a> {
    Tsv(TsvWriter<Output<'a>>),
    Json(JsonWriter<Output<'a>>),
    Rows(RowWriter<'a>),
    Truth { format: QueryResultsFormat, output: Output<'a>, truth: bool },
    Graph(GraphWriter<'a>),
}

impl<'a> AnswerWriter<'a> {
    pub fn new(format: Format, form: &Form, output: Output<'a>) -> anyhow::Result<Self> {
        let output = if format == Format::Xml { Box::new(XmlCharacters(output)) } else { output };
        Ok(match (form, format.for_rows()) {
            (Form::Select, Some(QueryResultsFormat::Tsv)) => Self::Tsv(TsvWriter::new(output)),
            (Form::Select, Some(QueryResultsFormat::Json)) => Self::Json(JsonWriter::new(output)),
            (Form::Select, Some(format)) => {
                Self::Rows(RowWriter { format, output: Some(output), started: None })
            }
            (Form::Ask, Some(format)) => Self::Truth { format, output, truth: false },
            (Form::Select | Form::Ask, None) => {
                anyhow::bail!("only CONSTRUCT and DESCRIBE give RDF; choose tsv, csv, json or xml")
            }
            _ if format == Format::Xml => Self::Graph(GraphWriter::Xml(RdfXmlWriter::new(output)?)),
            _ => Self::Graph(GraphWriter::Text(Box::new(
                RdfSerializer::from_format(format.for_graphs()).for_writer(output),
            ))),
        })
    }

    pub fn finish(self) -> Result {
        let finished = match self {
            Self::Tsv(writer) => return writer.finish(),
            Self::Json(writer) => return writer.finish(),
            Self::Rows(RowWriter { started: None, .. }) => {
                return Err(Error::failed("the engine announced no columns"));
            }
            Self::Rows(RowWriter { started: Some((_, serializer)), .. }) => serializer.finish(),
            Self::Truth { format, output, truth } => QueryResultsSerializer::from_format(format)
                .serialize_boolean_to_writer(output, truth)
                .and_then(|mut output| writeln!(output).map(|()| output)),
            Self::Graph(GraphWriter::Text(serializer)) => serializer.finish(),
            Self::Graph(GraphWriter::Xml(writer)) => writer.finish(),
        };
        finished.and_then(|mut output| output.flush()).map_err(write_error)
    }

    /// `None` for ASK, which is true as soon as there is a row.
    fn sink(&mut self, rows: usize) -> Option<&mut dyn Sink> {
        match self {
            Self::Tsv(sink) => Some(sink),
            Self::Json(sink) => Some(sink),
            Self::Rows(sink) => Some(sink),
            Self::Graph(sink) => Some(sink),
            Self::Truth { truth, .. } => {
                *truth |= rows > 0;
                None
            }
        }
    }
}

impl Sink for AnswerWriter<'_> {
    fn start(&mut self, columns: &[&str]) -> Result {
        self.sink(0).map_or(Ok(()), |sink| sink.start(columns))
    }

    fn row(&mut self, cells: &[Option<TermRef<'_>>]) -> Result {
        self.sink(1).map_or(Ok(()), |sink| sink.row(cells))
    }

    fn lines(&mut self, text: &[u8], rows: usize, width: usize) -> Result {
        self.sink(rows).map_or(Ok(()), |sink| sink.lines(text, rows, width))
    }
}

pub struct RowWriter<'a> {
    format: QueryResultsFormat,
    output: Option<Output<'a>>,
    started: Option<(Vec<Variable>, WriterSolutionsSerializer<Output<'a>>)>,
}

impl Sink for RowWriter<'_> {
    fn start(&mut self, columns: &[&str]) -> Result {
        let variables: Vec<Variable> =
            columns.iter().map(|&name| Variable::new_unchecked(name)).collect();
        let output = self
            .output
            .take()
            .ok_or_else(|| Error::failed("the engine announced its columns twice"))?;
        let serializer = QueryResultsSerializer::from_format(self.format)
            .serialize_solutions_to_writer(output, variables.clone());
        self.started = Some((variables, serializer.map_err(write_error)?));
        Ok(())
    }

    fn row(&mut self, cells: &[Option<TermRef<'_>>]) -> Result {
        let (variables, serializer) = self
            .started
            .as_mut()
            .ok_or_else(|| Error::failed("the engine sent a row before its columns"))?;
        // CSV has only text, and sparesults would not quote an IRI with a comma in it.
        let is_csv = self.format == QueryResultsFormat::Csv;
        let bindings = variables.iter().zip(cells).filter_map(|(variable, cell)| match (*cell)? {
            TermRef::NamedNode(iri) if is_csv => {
                Some((variable, LiteralRef::new_simple_literal(iri.as_str()).into()))
            }
            term => Some((variable, term)),
        });
        serializer.serialize(bindings).map_err(write_error)
    }
}

pub enum GraphWriter<'a> {
    /// N-Triples or Turtle.
    Text(Box<WriterQuadSerializer<Output<'a>>>),
    Xml(RdfXmlWriter<Output<'a>>),
}

impl GraphWriter<'_> {
    fn write(&mut self, triple: TripleRef<'_>) -> io::Result<()> {
        match self {
            Self::Xml(writer) => writer.write(triple),
            Self::Text(serializer) => {
                let quad = triple.in_graph(GraphNameRef::DefaultGraph);
                serializer
                    .serialize_quad(with_escaped_iris(quad).as_ref().map_or(quad, QuadRef::from))
            }
        }
    }
}

impl Sink for GraphWriter<'_> {
    fn start(&mut self, _: &[&str]) -> Result {
        Ok(())
    }

    fn row(&mut self, cells: &[Option<TermRef<'_>>]) -> Result {
        let triple = match *cells {
            [Some(TermRef::NamedNode(s)), Some(TermRef::NamedNode(p)), Some(o)] => {
                TripleRef::new(s, p, o)
            }
            [Some(TermRef::BlankNode(s)), Some(TermRef::NamedNode(p)), Some(o)] => {
                TripleRef::new(s, p, o)
            }
            _ => return Err(Error::failed("the engine sent a row that is no triple")),
        };
        self.write(triple).map_err(write_error)
    }
}
