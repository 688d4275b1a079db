//! The order of ORDER BY (section 15.1). It is partial: an engine may choose where it is silent.

use std::cmp::Ordering;

use bigdecimal::BigDecimal;
use oxrdf::Term;
use oxsdatatypes::{DateTime, TimezoneOffset};

use super::{Number, Value};
use crate::solution::Shared;

/// A term or an error, read for sorting.
#[derive(Clone, Debug)]
pub struct Key {
    term: Option<Shared>,
    kind: Kind,
}

#[derive(Clone, Debug)]
enum Kind {
    Unbound,
    Blank,
    Iri,
    /// Any but NaN, with its true value unless it is infinite.
    Number(Number, Option<BigDecimal>),
    Boolean(bool),
    DateTime(DateTime),
    /// A date is ordered by its first instant.
    Date(DateTime),
    String,
    /// A literal that `<` does not apply to. The standard counts strings with a language among
    /// these.
    Unordered,
}

impl Key {
    pub fn new(term: Option<Shared>) -> Self {
        let kind = match term.as_deref().map(Value::of) {
            None => Kind::Unbound,
            Some(Ok(Value::Blank)) => Kind::Blank,
            Some(Ok(Value::Iri(_))) => Kind::Iri,
            Some(Ok(Value::Number(number))) if number.compare(&number).is_some() => {
                let true_value = number.true_value();
                Kind::Number(number, true_value)
            }
            Some(Ok(Value::Boolean(truth))) => Kind::Boolean(truth),
            Some(Ok(Value::DateTime(instant))) => Kind::DateTime(instant),
            Some(Ok(Value::Date(date))) => date.try_into().map_or(Kind::Unordered, Kind::Date),
            Some(Ok(Value::String(_))) => Kind::String,
            Some(_) => Kind::Unordered,
        };
        Self { term, kind }
    }

    pub fn term(&self) -> Option<&Shared> {
        self.term.as_ref()
    }

    pub fn into_term(self) -> Option<Shared> {
        self.term
    }

    /// Whether every engine must put this key before the other.
    pub fn precedes(&self, other: &Self) -> bool {
        match (&self.kind, &other.kind) {
            (Kind::Iri, Kind::Iri) | (Kind::String, Kind::String) => self.text() < other.text(),
            (Kind::Number(a, _), Kind::Number(b, _)) => a.compare(b) == Some(Ordering::Less),
            (Kind::Boolean(a), Kind::Boolean(b)) => a < b,
            (Kind::DateTime(a), Kind::DateTime(b)) | (Kind::Date(a), Kind::Date(b)) => a < b,
            // Unbound comes first, then blank nodes, IRIs and literals.
            _ => self.place_of_kind().min(3) < other.place_of_kind().min(3),
        }
    }

    /// One of the total orders that agree with [`Self::precedes`]. Equal values are a tie.
    pub fn total_order(&self, other: &Self) -> Ordering {
        let in_utc = |instant: &DateTime| instant.adjust(Some(TimezoneOffset::UTC));
        match (&self.kind, &other.kind) {
            (Kind::Number(_, Some(a)), Kind::Number(_, Some(b))) => a.cmp(b),
            (Kind::Number(..), Kind::Number(..)) => self.infinity().cmp(&other.infinity()),
            (Kind::Boolean(a), Kind::Boolean(b)) => a.cmp(b),
            (Kind::DateTime(a), Kind::DateTime(b)) | (Kind::Date(a), Kind::Date(b)) => {
                in_utc(a).partial_cmp(&in_utc(b)).unwrap_or(Ordering::Equal)
            }
            _ => (self.place_of_kind(), self.text()).cmp(&(other.place_of_kind(), other.text())),
        }
    }

    /// Whether [`Self::precedes`] can hold between this key and another of its kind.
    pub fn is_ordered_among_its_kind(&self) -> bool {
        !matches!(self.kind, Kind::Unbound | Kind::Blank | Kind::Unordered)
    }

    /// Keys of one chain are compared without promotion or a guess at a zone. So, in their total
    /// order, those that precede any given key come first, and those that follow it last.
    pub fn chain(&self) -> (u8, u8) {
        let variety = match &self.kind {
            Kind::Number(Number::Float(_), _) => 1,
            Kind::Number(Number::Double(_), _) => 2,
            Kind::DateTime(instant) | Kind::Date(instant) => instant.timezone().is_some().into(),
            _ => 0,
        };
        (self.place_of_kind(), variety)
    }

    fn place_of_kind(&self) -> u8 {
        match self.kind {
            Kind::Unbound => 0,
            Kind::Blank => 1,
            Kind::Iri => 2,
            Kind::Number(..) => 3,
            Kind::Boolean(_) => 4,
            Kind::DateTime(_) => 5,
            Kind::Date(_) => 6,
            Kind::String => 7,
            Kind::Unordered => 8,
        }
    }

    /// The sign of an infinite number, and 0 for any other key.
    fn infinity(&self) -> i8 {
        match &self.kind {
            Kind::Number(number, None) => number.to_double().signum() as i8,
            _ => 0,
        }
    }

    fn text(&self) -> &str {
        match self.term.as_deref() {
            Some(Term::NamedNode(iri)) => iri.as_str(),
            Some(Term::BlankNode(node)) => node.as_str(),
            Some(Term::Literal(literal)) => literal.value(),
            None => "",
        }
    }
}
