//! The interface between optbench and an engine.
//!
//! An [`Entry`] names an engine and opens it on a [`Dataset`]. The resulting
//! [`Engine`] executes a [`Query`] and streams the answer into a [`Sink`], noting
//! phases, counters and fallbacks in a [`Context`].
//!
//! # Example
//!
//! This engine copies the data's subjects when it is opened, and answers any query with some of
//! them. A real one reads [`Query::text`] or [`Query::algebra`].
//!
//! ```
//! use std::sync::Arc;
//!
//! use optbench_api::oxrdf::{GraphNameRef, NamedNodeRef, QuadRef, Term};
//! use optbench_api::{
//!     Context, Dataset, Engine, Entry, OptionKind, OptionSpec, Query, Registry, Result, Rows,
//!     Setup, Sink,
//! };
//!
//! const ENTRY: Entry = Entry::new("subjects", "lists subjects", open)
//!     .with_options(&[OptionSpec::new("most", OptionKind::Count, "10", "how many to list")]);
//!
//! struct Subjects(Vec<Term>);
//!
//! fn open(setup: &Setup) -> Result<Box<dyn Engine>> {
//!     let mut subjects = Vec::new();
//!     setup.dataset().for_each_quad(&mut |quad| {
//!         subjects.push(quad.subject.into_owned().into());
//!         Ok(())
//!     })?;
//!     subjects.truncate(setup.count("most"));
//!     Ok(Box::new(Subjects(subjects)))
//! }
//!
//! impl Engine for Subjects {
//!     fn execute(&self, _: &Query, context: &Context, sink: &mut dyn Sink) -> Result {
//!         sink.start(&["s"])?;
//!         for subject in &self.0 {
//!             context.check()?;
//!             sink.row(&[Some(subject.as_ref())])?;
//!         }
//!         context.count("subjects_listed", self.0.len() as f64);
//!         Ok(())
//!     }
//! }
//!
//! // The harness does the rest. Here the data set has the subjects e:ann and e:bob.
//! # struct TwoPeople;
//! # impl Dataset for TwoPeople {
//! #     fn for_each_quad(&self, visit: &mut dyn FnMut(QuadRef<'_>) -> Result) -> Result {
//! #         let mut people = ["e:ann", "e:bob"].map(NamedNodeRef::new_unchecked).into_iter();
//! #         people.try_for_each(|iri| visit(QuadRef::new(iri, iri, iri, GraphNameRef::DefaultGraph)))
//! #     }
//! # }
//! let data: Arc<dyn Dataset> = Arc::new(TwoPeople);
//! let engine = Registry::new([ENTRY]).open("subjects:most=1", &data, 1, &Context::default())?;
//! let (context, mut rows) = (Context::default(), Rows::default());
//! engine.execute(&Query::new("SELECT ?s { ?s ?p ?o }", None), &context, &mut rows)?;
//! assert_eq!(rows.sorted_lines(), ["s=<e:ann>"]);
//! assert_eq!(context.finish().counters, [("subjects_listed", 1.0)]);
//! # Ok::<(), optbench_api::Error>(())
//! ```

mod chunk;
mod context;
mod diagram;
mod engine;
mod entry;
mod error;
mod lines;
mod option;
mod profile;
mod query;
mod registry;
mod setup;
mod shared_engines;
mod sink;
mod spec;
pub mod term;
mod thresholds;

pub use chunk::{Chunk, Decoder, Id, TermTexts, UNBOUND};
pub use context::{Context, Recording, Section};
pub use diagram::{Diagram, Operator};
pub use engine::{Dataset, Engine, Semantics};
pub use entry::Entry;
pub use error::{Error, Result};
pub use lines::{LineWriter, for_each_row};
pub use optbench_algebra as algebra;
pub use option::{OptionKind, OptionSpec};
pub use oxrdf;
pub use profile::Profile;
pub use query::Query;
pub use registry::Registry;
pub use setup::Setup;
pub use sink::{Discard, Rows, Sink, TRIPLE_COLUMNS};
pub use spec::{Spec, suggest};
pub use thresholds::Thresholds;
