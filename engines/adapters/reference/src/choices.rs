//! Everything that the standard leaves to an implementation.

use optbench_api::algebra::{Pattern, Var};

use crate::modifiers::{Keyed, apply_modifiers};
use crate::solution::{Shared, Solution};
use crate::values::Bias;

/// Each method's default is the first choice, which the reference makes as an engine.
pub trait Choices {
    /// The sequence that the modifiers at the top of `pattern` make of its projected `rows`.
    /// Open are the order of rows that ORDER BY does not tell apart, and with it the rows that a
    /// slice keeps, and the duplicates that REDUCED drops.
    fn sequence(&self, pattern: &Pattern, rows: Vec<Keyed>) -> Vec<Solution> {
        apply_modifiers(&pattern.modifiers(), rows)
    }

    /// The value of the aggregate that sets `var`, for one group.
    fn aggregate(&self, _var: Var, possible: Possible) -> Option<Shared> {
        possible.first()
    }

    /// How the results of one operation err, given that they cannot be exact.
    fn bias(&self, _site: Site) -> Bias {
        Bias::None
    }

    /// What LANG gives for a tag in lower case. RDF lets a store keep the data's own case.
    fn language_tag(&self, tag: &str) -> String {
        tag.to_owned()
    }

    fn follows(&self, _convention: Convention) -> bool {
        false
    }
}

pub struct FirstChoices;

impl Choices for FirstChoices {}

/// The values that an aggregate may have.
#[derive(Clone, Debug, PartialEq)]
pub enum Possible {
    /// Any of these, of which there is at least one. `None` is an error.
    OneOf(Vec<Option<Shared>>),
    /// The value is these parts, concatenated in any order.
    Concatenation { parts: Vec<String>, separator: String },
}

impl Possible {
    pub fn first(self) -> Option<Shared> {
        match self {
            Self::OneOf(mut values) => values.swap_remove(0),
            Self::Concatenation { parts, separator } => {
                Some(Shared::new(oxrdf::Literal::from(parts.join(&separator)).into()))
            }
        }
    }
}

/// An operation of the query whose results depend on the implementation's arithmetic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Site {
    /// The SUM or AVG that sets this variable adds floating-point numbers, in any order.
    Sum(Var),
    /// The AVG that sets this variable divides decimals, to any precision from 16 digits on.
    Average(Var),
    /// So does the `/` whose operands are at this address.
    Division(usize),
}

/// A second reading of the standard, which an engine may follow throughout.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convention {
    /// The operator table has none of the extensions that section 17.3.1 allows. With them,
    /// strings of one language are ordered, and values of different types are unequal.
    NoExtensions,
    /// `xsd:date`, which is an extension too, is a type like any unknown one.
    NoDates,
    /// GROUP_CONCAT takes only strings, as CONCAT does. Otherwise it takes STR of any value.
    ConcatenatesOnlyStrings,
    /// NOW() is an hour earlier. The engine's NOW() lay between that time and ours.
    EarlierNow,
    /// A time without a zone is in XPath's implicit zone, taken to be UTC. Otherwise it is in any
    /// zone, as in XML Schema, and a comparison that depends on which is an error.
    ImplicitTimezone,
    /// Computed numbers are spelt as in XML Schema 1.0 (`2.0`, `2.0E0`), not as in XPath (`2`).
    SchemaSpelling,
    /// MIN and MAX pass over errors and unbound values. Otherwise one makes the result an error.
    ExtremesSkipErrors,
    /// EXISTS substitutes as section 18.6 literally says: also for the private variables of a
    /// sub-select, and leaving MINUS no variable to share. Both are known errata.
    LiteralSubstitution,
    /// SUBSTR takes positions of any numeric type and rounds them, as in XPath. Its signature in
    /// section 17.4.3.3 has only integers.
    SubstringRounds,
    /// A negated property set matches a pair of nodes once, and not once for each triple.
    NegatedSetsAreSets,
}
