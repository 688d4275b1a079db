//! What data generators are built from. `docs/recipes/generator.md` adds one.

mod calendar;
mod parameters;
mod part;
mod plan;
mod random;
mod words;

pub(crate) use calendar::Calendar;
pub(crate) use parameters::Values;
pub use parameters::{Generator, Parameter, ParameterKind};
pub(crate) use part::{Part, Piece, Term};
pub(crate) use plan::{Plan, feed, write};
pub(crate) use random::{Permutation, Random, Strata};
pub(crate) use words::Words;
