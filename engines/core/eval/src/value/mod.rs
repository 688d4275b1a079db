//! What literals mean: the values of XML Schema, and XPath's operations on them.
//!
//! Nothing here knows of ids, rows or queries.

mod cast;
mod datum;
mod decimal;
mod duration;
mod failure;
mod moment;
mod number;
mod order;
mod packed;
mod regex;

pub use self::regex::is_valid_regex;
pub(crate) use cast::cast;
pub(crate) use datum::{Datum, Position, XSD};
pub(crate) use decimal::Rounding;
pub(crate) use duration::Duration;
pub(crate) use failure::{Failure, Outcome, unless_type_error};
pub(crate) use moment::{Moment, MomentKind};
pub(crate) use number::Number;
pub(crate) use order::{Ties, class_order, compare, rank, total_order};
pub(crate) use packed::{Packed, Packing};

pub(crate) use self::regex::Regex;
