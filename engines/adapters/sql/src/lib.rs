//! DuckDB and Spark as SPARQL engines.
//!
//! The data is exported to Parquet as numbered terms (`export`) and loaded into one table
//! per predicate (`catalog`), with a column of values if
//! all its objects have one of the `types`. Both systems then get the same SQL (`translate`).

mod catalog;
mod export;
mod translate;
mod types;

use std::process::Command;

use catalog::Catalog;
pub use export::{Ranges, write_range};
use optbench_api::{
    Context, Engine, Entry, Error, OptionKind, OptionSpec, Query, Result, Rows, Section, Setup,
    Sink,
};
use optbench_external::peers::{self, Peer};
use optbench_external::{Conversation, Turns, Workspace};
use oxrdf::Term;
use serde_json::json;
use types::Type;

/// The two share their translation, so that their agreement proves nothing.
const FAMILY: &str = "sql";

const SPARK_OPTIONS: &[OptionSpec] =
    &[OptionSpec::new("master", OptionKind::Address, "local", "such as spark://host:7077")];

/// The entry of a peer that [runs SQL](Peer::runs_sql).
pub const fn entry(peer: &Peer) -> Entry {
    let entry = peer.entry_opened_by(open).in_family(FAMILY);
    match Dialect::of(peer.name) {
        Dialect::DuckDb => entry,
        Dialect::Spark => entry.with_options(SPARK_OPTIONS),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Dialect {
    DuckDb,
    Spark,
}

impl Dialect {
    const fn of(peer: &str) -> Self {
        match peer.as_bytes() {
            b"spark" => Self::Spark,
            _ => Self::DuckDb,
        }
    }

    /// A value of the type, from SQL that gives a value or its lexical form.
    fn cast(self, sql: &str, kind: Type) -> Option<String> {
        let timestamp = if self == Self::Spark { "TIMESTAMP_NTZ" } else { "TIMESTAMP" };
        Some(format!("TRY_CAST({sql} AS {})", kind.in_sql(timestamp)?))
    }
}

struct Sql {
    conversation: Turns,
    catalog: Catalog,
    _workspace: Workspace,
}

fn open(setup: &Setup) -> Result<Box<dyn Engine>> {
    setup.shared(|| start(setup))
}

fn start(setup: &Setup) -> Result<Sql> {
    let (name, dialect) = (setup.name(), Dialect::of(setup.name()));
    let workspace = Workspace::new(setup, name)?;
    let catalog = setup.context().phase("export", || Catalog::new(setup, &workspace, dialect))?;
    let mut python = Command::new(peers::python());
    python.arg(workspace.write("sql_worker.py", peers::source("sql_worker.py"))?).arg(name);
    python.args((dialect == Dialect::Spark).then(|| setup.text("master")).flatten());
    let load = json!({
        "views": { "all_triples": catalog.files.triples, "all_terms": catalog.files.terms },
        "statements": catalog.statements(),
        "scratch": workspace.once("scratch", |_| Ok(()))?,
    });
    setup.context().count("index_bytes", catalog.files.bytes() as f64);
    let conversation: Turns = Conversation::start(&mut python, setup, load)?.into();
    // Ranges may repeat a triple, so only the database knows how many there are.
    if catalog.files.triples.len() > 1 {
        let count = "SELECT CAST(count(*) AS STRING) FROM triples";
        let mut answer = Rows::default();
        conversation.query(
            json!({ "text": count, "columns": ["n"] }),
            setup.context(),
            &mut answer,
        )?;
        if let [Some(Term::Literal(triples))] = &answer.rows.concat()[..] {
            setup
                .context()
                .count("distinct_triples", triples.value().parse().map_err(Error::failed)?);
        }
    }
    Ok(Sql { conversation, catalog, _workspace: workspace })
}

impl Engine for Sql {
    fn execute(&self, query: &Query, context: &Context, sink: &mut dyn Sink) -> Result {
        let (columns, sql) =
            context.phase("translation", || translate::query(query.algebra()?, &self.catalog))?;
        context.explain(|| Section::notes("SQL", sql.lines().map(str::to_owned).collect()));
        self.conversation.query(json!({ "text": sql, "columns": columns }), context, sink)
    }
}
