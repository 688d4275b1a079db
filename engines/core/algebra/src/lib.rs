//! The SPARQL algebra that optbench's engines share.
//!
//! [`Algebra::parse`] turns query text into a tree of [`Pattern`]s over numbered
//! variables. The tree can be analysed, rewritten, and printed as SPARQL with the
//! same meaning.

mod error;
mod expression;
mod kinds;
mod lexer;
mod limits;
mod parse;
mod pattern;
mod print;
mod query;
mod respell;
mod scope;
mod shape;
mod translate;
mod variable;

pub use error::ParseError;
pub use expression::{Aggregate, AggregateFunction, Expression, Function, Operator, SortKey};
pub use kinds::Kinds;
pub use lexer::{split_prologue, tokens, undeclared_prefixes};
pub use pattern::{
    Bgp, Operands, Pattern, PropertyPath, Slot, TriplePattern, connected_components,
};
pub use query::{Algebra, DatasetClause, Form, Modifiers};
pub use shape::Shape;
pub use variable::{Var, VarSet, Variables};
