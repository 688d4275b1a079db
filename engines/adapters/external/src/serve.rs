//! The engine's end of the protocol, for engines in Rust.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::sync::Arc;

use optbench_api::{Context, Dataset, Engine, Entry, Error, Query, Registry, Result, Sink, term};
use optbench_store::{Loader, Source, Tolerance};
use oxrdf::TermRef;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::notes::Notes;

#[derive(Deserialize)]
#[serde(tag = "request", rename_all = "lowercase")]
enum Request {
    Load {
        data: PathBuf,
        threads: usize,
    },
    Query {
        text: String,
        base_iri: Option<String>,
        #[serde(default)]
        explain: bool,
    },
    #[serde(other)]
    Other,
}

/// Makes this program a `command:` engine. Returns when standard input ends.
pub fn serve(entry: Entry) -> io::Result<()> {
    let (mut engine, mut output) = (None, Lines(BufWriter::new(io::stdout().lock()), Vec::new()));
    for line in io::stdin().lines() {
        let outcome = match (serde_json::from_str(&line?)?, &engine) {
            (Request::Load { data, threads }, _) => {
                let context = Context::default();
                load(entry, data, threads, &context).map(|opened| {
                    engine = Some(opened);
                    let mut families = context.finish().profile.families;
                    families.push(entry.family.to_owned());
                    json!({ "ready": true, "protocol": 2, "families": families })
                })
            }
            (Request::Query { text, base_iri, explain }, Some(engine)) => {
                let context = if explain { Context::explaining() } else { Context::default() };
                engine.execute(&Query::new(text, base_iri), &context, &mut output).map(|()| {
                    let mut done = json!(Notes::of(context.finish()));
                    done["done"] = json!(true);
                    done
                })
            }
            _ => Err(Error::Unsupported("this engine does not know that request".into())),
        };
        output.send(&outcome.unwrap_or_else(|error| match error {
            Error::Unsupported(reason) => json!({ "unsupported": reason }),
            other => json!({ "error": other.to_string() }),
        }))?;
        output.0.flush()?;
    }
    Ok(())
}

fn load(entry: Entry, data: PathBuf, threads: usize, context: &Context) -> Result<Box<dyn Engine>> {
    let loader = Loader::unlimited();
    // The data was checked when it was first read, and may have been told to keep bad IRIs.
    let tolerance = Tolerance::new(false, true);
    let store = Source::find(&data)
        .and_then(|sources| loader.add_sources(&sources, tolerance))
        .and_then(|_| loader.into_store());
    let dataset: Arc<dyn Dataset> = Arc::new(store.map_err(Error::failed)?);
    Registry::new([entry]).open(entry.name, &dataset, threads, context)
}

/// The output, and a buffer for one row.
struct Lines<W>(W, Vec<u8>);

impl<W: Write> Lines<W> {
    fn send(&mut self, message: &Value) -> io::Result<()> {
        writeln!(self.0, "{message}")
    }
}

impl<W: Write> Sink for Lines<W> {
    fn start(&mut self, columns: &[&str]) -> Result {
        self.send(&json!({ "columns": columns })).map_err(Error::failed)
    }

    fn row(&mut self, cells: &[Option<TermRef<'_>>]) -> Result {
        let Self(output, line) = self;
        line.clear();
        for cell in cells {
            if let Some(term) = *cell {
                term::write(term, line);
            }
            line.push(b'\t');
        }
        line.pop();
        line.push(b'\n');
        output.write_all(line).map_err(Error::failed)
    }
}
