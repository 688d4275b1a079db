//! The literals that implementations get wrong: other spellings of one value, derived types, more
//! digits than 64 bits hold, times without a zone, and ill-formed ones.

use fastrand::Rng;

use super::pick;

#[rustfmt::skip]
const NUMBERS: [&str; 27] = [
    "0", "1", "2", "-3", "7", "01", "'+2'^^xsd:int", "'07'^^xsd:byte", "'300'^^xsd:byte",
    "'3'^^xsd:nonNegativeInteger", "1.0", "2.50", "-2.5", "0.1", "0.5", "1e0", "0.1e0", "0.2e0",
    "-0.3e0", "-0e0", "2.5e0", "1.5e-7", "'0.1'^^xsd:float", "'16777216'^^xsd:float",
    "'NaN'^^xsd:double", "'-INF'^^xsd:double", "'one'^^xsd:integer",
];
/// XML Schema lets an implementation stop at 18 digits, which these or their products exceed.
const LONG_NUMBERS: [&str; 7] = [
    "9007199254740993",
    "9223372036854775807",
    "-9223372036854775808",
    "1000000000000000000001",
    "0.00000000000000000000000000166",
    "123456789012345678901234567890.5",
    "9007199254740992e0",
];
#[rustfmt::skip]
const STRINGS: [&str; 20] = [
    "''", "'x'", "'xy'", "'X y'", "'abab'", "'a.b$'", r"'a\nb'", "'é'", "'ß😀'", "'12'", "' 1.5 '",
    "'1e3'", "'true'", "'2001-01-01T00:00:00Z'", "'x'@en", "'xy'@en", "''@en", "'x'@en-gb",
    "'Ab'@de", "'x'^^:unknown",
];
const TIMES: [&str; 11] = [
    "'2001-01-01T00:00:00Z'^^xsd:dateTime",
    "'2001-01-01T00:00:00.000Z'^^xsd:dateTime",
    "'2001-01-01T01:00:00+01:00'^^xsd:dateTime",
    "'2000-12-31T23:30:15.25-05:30'^^xsd:dateTime",
    "'2001-01-01T06:00:00'^^xsd:dateTime",
    "'2000-02-29T24:00:00'^^xsd:dateTime",
    "'-0044-03-15T12:00:00Z'^^xsd:dateTime",
    "'2001-02-30T00:00:00Z'^^xsd:dateTime",
    "true",
    "'0'^^xsd:boolean",
    "'True'^^xsd:boolean",
];

/// SPARQL 1.1 has no operator on `xsd:date`.
const DATES: [&str; 3] =
    ["'2001-01-01'^^xsd:date", "'2001-01-01Z'^^xsd:date", "'1999-12-31+14:00'^^xsd:date"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Number,
    String,
    /// Dates, and the few booleans.
    Time,
}

impl Kind {
    pub fn random(random: &mut Rng) -> Self {
        [Self::Number, Self::Number, Self::String, Self::Time][random.usize(..4)]
    }

    pub fn predicate(self) -> &'static str {
        match self {
            Self::Number => ":number",
            Self::String => ":string",
            Self::Time => ":time",
        }
    }

    pub fn literal(self, random: &mut Rng, has_extensions: bool) -> &'static str {
        let is_extended = has_extensions && random.u8(..5) == 0;
        match self {
            Self::Number if is_extended => pick(random, &LONG_NUMBERS),
            Self::Time if is_extended => pick(random, &DATES),
            Self::Number => pick(random, &NUMBERS),
            Self::String => pick(random, &STRINGS),
            Self::Time => pick(random, &TIMES),
        }
    }
}
