//! Decides whether an answer is right. This crate serves the harness, and can change with any
//! release.
//!
//! A query can have many right answers: ties may come in any order, LIMIT may keep any of them,
//! SAMPLE may take any value. So judging takes up to three steps.
//!
//! 1. The `answer` is condensed into digests while it streams past. If those equal the digests of
//!    a right answer, it is right.
//! 2. Otherwise the reference evaluator is led through every choice that the standard leaves
//!    (`search`), until the answer can be made to `fit` its rows or no choice is left.
//! 3. If that costs too much, the `criteria` compare what all right answers have in common, which
//!    the query's `freedom` tells. The `verdict` then names what was left unchecked.
#![doc(hidden)]

mod answer;
mod criteria;
mod fit;
mod freedom;
mod search;
mod verdict;

pub use answer::{Answer, Condenser, Reading, Row, Spelling};
pub use criteria::Criteria;
pub use search::{Source, search};
pub use verdict::{Difference, Finding, Verdict};
