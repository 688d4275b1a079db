//! Random expressions on numbers, strings and dates.

use super::literals::Kind;
use super::pick;
use super::query::Generator;

#[rustfmt::skip]
const PATTERNS: [&str; 18] = [
    "^x", "y$", "a|b", "(a)(b)?", r"(ab)\\1", "[a-x-[b]]+", r"\\w\\s", r"\\d+", r"\\p{Lu}",
    r"\\P{IsBasicLatin}", "a.b", "^b", "x*", ".+?", "X Y", r"[^\\i]", "(?i)x", r"\\bx",
];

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
            Kind::Time if self.has_extensions && self.chance(25) => &["xsd:date({t})"],
            Kind::Time => &["xsd:dateTime({a})", "xsd:boolean({a})", "IF({a}, {t}, {t})"],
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
        let of_kind = self.typed.iter().filter(|(_, candidate)| *candidate == kind);
        let variables: Vec<String> = of_kind.map(|(name, _)| name.clone()).collect();
        if variables.is_empty() || self.chance(30) {
            return kind.literal(&mut self.random, self.has_extensions).to_owned();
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
                "flags" if self.has_extensions && random.u8(..7) == 0 => ", 'q'".to_owned(),
                "flags" => format!(", '{}'", pick(random, &["i", "s", "m", "x", "ix", "z"])),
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
