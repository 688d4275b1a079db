//! Sophia's SPARQL engine on its fully indexed data set, behind optbench's engine protocol.

use std::collections::HashSet;
use std::error::Error;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Write};

use serde_json::{Value, json};
use sophia_api::prelude::*;
use sophia_api::sparql::{Query, SparqlResult};
use sophia_inmem::dataset::FastDataset;
use sophia_sparql::{SparqlQuery, SparqlWrapper, SparqlWrapperError};
use sophia_turtle::{parser::nq, serializer::nt};

/// The allocator of the engines inside optbench.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let (mut data, mut output) = (FastDataset::new(), BufWriter::new(io::stdout().lock()));
    for line in io::stdin().lines() {
        let request: Value = serde_json::from_str(&line?)?;
        let reply = match request["data"].as_str() {
            Some(path) => load(path, &mut data),
            None => answer(&request, &data, &mut output),
        };
        writeln!(
            output,
            "{}",
            reply.unwrap_or_else(|error| json!({ "error": error.to_string() }))
        )?;
        output.flush()?;
    }
    Ok(())
}

fn load(path: &str, data: &mut FastDataset) -> Result<Value> {
    data.insert_all(nq::parse_bufread(BufReader::new(File::open(path)?)))?;
    Ok(json!({ "ready": true }))
}

fn answer(request: &Value, data: &FastDataset, output: &mut impl Write) -> Result<Value> {
    let text = request["text"].as_str().unwrap_or_default();
    let query = match request["base_iri"].as_str() {
        Some(base) => SparqlQuery::parse_with(text, sophia_iri::Iri::new(base)?)?,
        None => SparqlQuery::parse(text)?,
    };
    match SparqlWrapper(data).query(&query) {
        Err(SparqlWrapperError::NotImplemented(what)) => return Ok(json!({ "unsupported": what })),
        Err(error) => return Err(error.into()),
        Ok(SparqlResult::Boolean(truth)) => {
            write!(output, "{}\n{}", json!({ "columns": [] }), if truth { "\n" } else { "" })?;
        }
        Ok(SparqlResult::Bindings(bindings)) => {
            writeln!(output, "{}", json!({ "columns": bindings.variables() }))?;
            for cells in bindings {
                match cells {
                    Err(SparqlWrapperError::NotImplemented(what)) => {
                        return Ok(json!({ "unsupported": what }));
                    }
                    cells => row(cells?, output)?,
                }
            }
        }
        Ok(SparqlResult::Triples(triples)) => {
            writeln!(output, "{}", json!({ "columns": ["subject", "predicate", "object"] }))?;
            let mut seen = HashSet::new();
            for triple in triples {
                let mut line = Vec::new();
                row(triple?.map(Some), &mut line)?;
                if seen.insert(line.clone()) {
                    output.write_all(&line)?;
                }
            }
        }
    }
    Ok(json!({ "done": true }))
}

fn row(
    cells: impl IntoIterator<Item = Option<impl Term>>,
    output: &mut impl Write,
) -> io::Result<()> {
    for (index, cell) in cells.into_iter().enumerate() {
        output.write_all(&b"\t"[..index.min(1)])?;
        cell.map_or(Ok(()), |term| nt::write_term::<_, _, true>(output, term))?;
    }
    output.write_all(b"\n")
}
