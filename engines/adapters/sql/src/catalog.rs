//! The tables that queries run on.

use std::any::Any;
use std::cmp::Reverse;
use std::sync::Arc;

use optbench_api::{Result, Setup, term};
use optbench_external::Workspace;
use optbench_store::Store;
use oxrdf::Term;

use crate::Dialect;
use crate::export::{self, Ranges, Types};

/// Each table costs a statement at load time. Further predicates are read from `triples`.
const MAX_TABLES: usize = 256;
/// With fewer triples, the predicates' tables would cost more than they save.
const MIN_TRIPLES_FOR_TABLES: u64 = 10_000;

pub(crate) struct Catalog {
    pub dialect: Dialect,
    pub files: Ranges,
    /// The store gives dense ids, which suit joins. Without a store, ids are hashes.
    store: Option<Arc<Store>>,
    /// The predicates with a table of their own.
    tables: Vec<i64>,
}

impl Catalog {
    pub fn new(setup: &Setup, workspace: &Workspace, dialect: Dialect) -> Result<Self> {
        let dataset: &dyn Any = &**setup.dataset();
        let (files, store) = match dataset.downcast_ref::<Ranges>() {
            Some(ranges) => (ranges.clone(), None),
            None => {
                let store = Store::of(setup.dataset())?;
                let folder =
                    workspace.once("parquet", |folder| export::write_whole(&store, folder))?;
                (Ranges::open(&folder)?, Some(store))
            }
        };
        Ok(Self::over(files, store, dialect))
    }

    pub fn over(files: Ranges, store: Option<Arc<Store>>, dialect: Dialect) -> Self {
        let mut tables: Vec<i64> = files.predicates.keys().copied().collect();
        tables.sort_by_key(|predicate| Reverse(files.predicates[predicate]));
        tables.truncate(if files.rows() < MIN_TRIPLES_FOR_TABLES { 0 } else { MAX_TABLES });
        Self { dialect, files, store, tables }
    }

    /// Returns the SQL that creates `terms`, `triples` and the predicates' tables from the files.
    pub fn statements(&self) -> Vec<String> {
        // Ranges repeat the terms, and a few triples, that they have in common.
        let select = if self.files.triples.len() > 1 { "SELECT DISTINCT" } else { "SELECT" };
        let (table, view, fail) = match self.dialect {
            Dialect::DuckDb => ("CREATE TABLE", "CREATE VIEW", "error"),
            Dialect::Spark => ("CACHE TABLE", "CREATE TEMPORARY VIEW", "raise_error"),
        };
        let mut statements = vec![format!("{table} terms AS {select} id, text FROM all_terms")];
        // Two terms with one hash would join as if they were equal. Spark computes a group's
        // columns before its HAVING, so the failure is raised from an outer query.
        statements.extend(self.store.is_none().then(|| {
            format!(
                "SELECT CASE WHEN count(*) > 0 THEN {fail}('two terms of the ranges have one id: ' \
                 || min(pair) || '; write the ranges again, with another seed') END \
                 FROM (SELECT min(text) || ' and ' || max(text) AS pair FROM terms \
                 GROUP BY id HAVING min(text) <> max(text)) AS clashes"
            )
        }));
        let mut parts = Vec::new();
        for p in &self.tables {
            let rows =
                self.with_values(*p, &format!("{select} s, o FROM all_triples WHERE p = {p}"));
            statements.push(format!("{table} p{p} AS {rows}"));
            parts.push(format!("SELECT s, CAST({p} AS BIGINT) AS p, o FROM p{p}"));
        }
        if self.tables.len() < self.files.predicates.len().max(1) {
            let listed: String = self.tables.iter().map(|p| format!(", {p}")).collect();
            statements.push(format!(
                "{table} others AS {select} s, p, o FROM all_triples WHERE p NOT IN (-1{listed})"
            ));
            parts.push("SELECT s, p, o FROM others".into());
        }
        statements.push(format!("{view} triples AS {}", parts.join(" UNION ALL ")));
        // Spark orders joins by cost only if it has statistics of their columns.
        if self.dialect == Dialect::Spark {
            let analyse = |table: String, columns: &str| {
                format!("ANALYZE TABLE {table} COMPUTE STATISTICS FOR COLUMNS {columns}")
            };
            statements.push(analyse("terms".into(), "id"));
            statements.extend(self.tables.iter().map(|p| analyse(format!("p{p}"), "s, o")));
            statements.extend(
                (parts.len() > self.tables.len()).then(|| analyse("others".into(), "s, p, o")),
            );
        }
        statements
    }

    /// `None` if the term is known not to be in the data.
    pub fn id(&self, term: &Term) -> Option<i64> {
        match &self.store {
            Some(store) => store.dictionary().find(term).map(i64::from),
            None => Some(export::hashed_id(&term::text(term))),
        }
    }

    pub fn types(&self, predicate: i64) -> Types {
        self.files.types.get(&predicate).copied().unwrap_or_default()
    }

    /// The predicate's own rows, unless they are to be read from `triples`.
    pub fn table(&self, predicate: i64) -> Option<String> {
        if self.tables.contains(&predicate) {
            return Some(format!("p{predicate}"));
        }
        let rows = format!("SELECT s, o FROM triples WHERE p = {predicate}");
        let typed = self.with_values(predicate, &rows);
        (typed != rows).then(|| format!("({typed})"))
    }

    /// Adds the objects' values as the column `x`, if they have a type of SQL.
    fn with_values(&self, predicate: i64, rows: &str) -> String {
        let lexical = r#"replace(split_part(text, '"', 2), 'Z', '')"#;
        match self.types(predicate)[1].and_then(|kind| self.dialect.cast(lexical, kind)) {
            Some(value) => {
                format!("SELECT s, o, {value} AS x FROM ({rows}) r JOIN terms ON id = o")
            }
            None => rows.to_owned(),
        }
    }
}
