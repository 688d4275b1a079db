//! Random numbers, strings and dates, and expressions on them.
//!
//! The literals are those that implementations get wrong: other spellings of one value, derived
//! types, more digits than 64 bits hold, times without a zone, and ill-formed ones.

use fastrand::Rng;

use super::pick;
use super::query::Generator;

#[rustfmt::skip]
const NUMBERS: [&str; 34] = [
    "0", "1", "2", "-3", "7", "01", "'+2'^^xsd:int", "'07'^^xsd:byte", "'300'^^xsd:byte",
    "'3'^^xsd:nonNegativeInteger", "9007199254740993", "9223372036854775807",
    "-9223372036854775808", "1000000000000000000001", "1.0", "2.50", "-2.5", "0.1", "0.5",
    "0.00000000000000000000000000166", "123456789012345678901234567890.5", "1e0", "0.1e0", "0.2e0",
    "-0.3e0", "-0e0", "2.5e0", "9007199254740992e0", "1.5e-7", "'0.1'^^xsd:float",
    "'16777216'^^xsd:float", "'NaN'^^xsd:double", "'-INF'^^xsd:double", "'one'^^xsd:integer",
];
#[rustfmt::skip]
const STRINGS: [&str; 20] = [
    "''", "'x'", "'xy'", "'X y'", "'abab'", "'a.b$'", r"'a\nb'", "'é'", "'ß😀'", "'12'", "' 1.5 '",
    "'1e3'", "'true'", "'2001-01-01T00:00:00Z'", "'x'@en", "'xy'@en", "''@en", "'x'@en-gb",
    "'Ab'@de", "'x'^^:unknown",
];
const TIMES: [&str; 14] = [
    "'2001-01-01T00:00:00Z'^^xsd:dateTime",
    "'2001-01-01T00:00:00.000Z'^^xsd:dateTime",
    "'2001-01-01T01:00:00+01:00'^^xsd:dateTime",
    "'2000-12-31T23:30:15.25-05:30'^^xsd:dateTime",
    "'2001-01-01T06:00:00'^^xsd:dateTime",
    "'2000-02-29T24:00:00'^^xsd:dateTime",
    "'-0044-03-15T12:00:00Z'^^xsd:dateTime",
    "'2001-02-30T00:00:00Z'^^xsd:dateTime",
    "'2001-01-01'^^xsd:date",
    "'2001-01-01Z'^^xsd:date",
    "'1999-12-31+14:00'^^xsd:date",
    "true",
    "'0'^^xsd:boolean",
    "'True'^^xsd:boolean",
];
#[rustfmt::skip]
const PATTERNS: [&str; 18] = [
    "^x", "y$", "a|b", "(a)(b)?", r"(ab)\\1", "[a-x-[b]]+", r"\\w\\s", r"\\d+", r"\\p{Lu}",
    r"\\P{IsBasicLatin}", "a.b", "^b", "x*", ".+?", "X Y", r"[^\\i]", "(?i)x", r"\\bx",
];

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

    pub fn literal(self, random: &mut Rng) -> &'static str {
        match self {
            Self::Number => pick(random, &NUMBERS),
            Self::String => pick(random, &STRINGS),
            Self::Time => pick(random, &TIMES),
        }
    }
}

impl Generator {
    pub(super) fn typed_triple(&mut self) -> String {
        let kind = Kind::random(&mut self.random);
        let subject = pick(&mut self.random, &["?x", "?x", "?y"]).to_owned();
        let object = if self.chance(12) { self.typed_value(kind, 0) } else { self.fresh() };
        if object.starts_with('?') {
            self.used.push(object.clone());
            self.typed.push((object.clone(), kind));
        }
        self.used.push(subject.clone());
        format!("{subject} {} {object} .", kind.predicate())
    }

    /// An expression that mostly has a value of this kind.
    pub(super) fn typed_value(&mut self, kind: Kind, depth: u8) -> String {
        if depth == 0 || self.chance(15) {
            return self.leaf(kind);
        }
        // `n`, `s`, `t` and `a` stand for a number, a string, a time and any of them, and `c` for
        // a condition.
        #[rustfmt::skip]
        let templates: &[&str] = match kind {
            Kind::Number => &[
                "({n} + {n})", "({n} - {n})", "({n} * {n})", "({n} / {n})", "({n} - {n} - {n})",
                "(-({n}))", "(+({n}))", "ABS({n})", "CEIL({n})", "FLOOR({n})", "ROUND({n})",
                "STRLEN({s})", "YEAR({t})", "MONTH({t})", "DAY({t})", "HOURS({t})", "MINUTES({t})",
                "SECONDS({t})", "xsd:integer({a})", "xsd:decimal({a})", "xsd:float({a})",
                "xsd:double({a})", "IF({c}, {n}, {a})", "COALESCE({n}, {n})",
            ],
            Kind::String => &[
                "STR({a})", "xsd:string({a})", "LANG({s})", "STR(DATATYPE({a}))", "UCASE({s})",
                "LCASE({s})", "CONCAT({s}, {s})", "SUBSTR({s}, {n})", "SUBSTR({s}, {n}, {n})",
                "STRBEFORE({s}, {s})", "STRAFTER({s}, {s})", "ENCODE_FOR_URI({s})", "MD5({s})",
                "SHA256({s})", "STRLANG({s}, 'en')", "STRDT({s}, xsd:integer)", "TZ({t})",
                "STR(TIMEZONE({t}))", "REPLACE({s}, {pattern}, {replacement}{flags})",
                "REPLACE({s}, {pattern}, {replacement})", "IRI(CONCAT('e:', {s}))",
            ],
            Kind::Time => &["xsd:dateTime({a})", "xsd:date({t})", "xsd:boolean({a})", "IF({a}, {t}, {t})"],
        };
        let template = pick(&mut self.random, templates);
        self.fill(template, depth - 1)
    }

    pub(super) fn typed_condition(&mut self, depth: u8) -> String {
        #[rustfmt::skip]
        let templates = [
            "{n} {compare} {n}", "{n} {compare} {n}", "{s} {compare} {s}", "{t} {compare} {t}",
            "{a} {compare} {a}", "{n} IN ({n}, {a})", "sameTerm({n}, {n})", "{a}", "isNumeric({a})",
            "CONTAINS({s}, {s})", "STRSTARTS({s}, {s})", "STRENDS({s}, {s})",
            "LANGMATCHES(LANG({s}), 'EN')", "DATATYPE({n}) = xsd:integer", "REGEX({s}, {pattern})",
            "REGEX({s}, {pattern}{flags})",
        ];
        let template = pick(&mut self.random, &templates);
        self.fill(template, depth)
    }

    fn leaf(&mut self, kind: Kind) -> String {
        let of_kind = self.typed.iter().filter(|(_, own)| *own == kind);
        let variables: Vec<String> = of_kind.map(|(name, _)| name.clone()).collect();
        if variables.is_empty() || self.chance(30) {
            return kind.literal(&mut self.random).to_owned();
        }
        variables[self.random.usize(..variables.len())].clone()
    }

    fn fill(&mut self, template: &str, depth: u8) -> String {
        let mut pieces = template.split('{');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for (hole, rest) in pieces.filter_map(|piece| piece.split_once('}')) {
            let random = &mut self.random;
            text += &match hole {
                "n" => self.typed_value(Kind::Number, depth),
                "s" => self.typed_value(Kind::String, depth),
                "t" => self.typed_value(Kind::Time, depth),
                "c" => self.typed_condition(0),
                "compare" => pick(random, &["=", "!=", "<", "<=", ">", ">="]).to_owned(),
                "pattern" => format!("'{}'", pick(random, &PATTERNS)),
                "flags" => format!(", '{}'", pick(random, &["i", "s", "m", "x", "q", "ix", "z"])),
                "replacement" => {
                    format!("'{}'", pick(random, &["", "-", "$0$0", "$1a", "$2", r"\\$", "$"]))
                }
                _ => {
                    let kind = Kind::random(random);
                    self.typed_value(kind, depth)
                }
            };
            text += rest;
        }
        text
    }
}
