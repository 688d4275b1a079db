//! The common built-in functions, and those that depend on the query or on a term's spelling.

use std::cell::RefCell;

use optbench_algebra::Function;
use optbench_api::term::View;
use optbench_api::{Error, Result};
use oxiri::Iri;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{BlankNodeRef, LiteralRef, NamedNodeRef};
use regex::{Regex, RegexBuilder};

use super::column::{Column, Texts, Value};
use super::datum::XSD;
use super::{Call, Input, Number};
use crate::Executor;

pub(super) fn apply(
    call: &Call,
    function: &Function,
    arguments: &mut [Column],
    rows: usize,
    executor: &Executor,
    input: &Input,
) -> Result<Column> {
    let terms = executor.terms();
    match function {
        Function::IsIri | Function::IsBlank | Function::IsLiteral => {
            let wanted = match function {
                Function::IsIri => b'<',
                Function::IsBlank => b'_',
                _ => b'"',
            };
            return Ok(Column::build(rows, |row, _| {
                let sigil = match arguments[0].get(row) {
                    Value::Error => return None,
                    Value::Term(id) => terms.sigil(id),
                    Value::Text(..) => arguments[0].text(row)[0],
                    Value::Boolean(_) | Value::Number(_) => b'"',
                };
                Some(Value::Boolean(sigil == wanted))
            }));
        }
        Function::Custom(name) if !name.as_str().starts_with(XSD) => {
            return Err(Error::Unsupported(format!(
                "the function {name} is not part of SPARQL 1.1"
            )));
        }
        _ => arguments.iter_mut().for_each(|argument| argument.spell(terms)),
    }
    let views: Vec<_> = arguments.iter().map(Column::views).collect();
    let base = executor.query.base_iri.as_deref().and_then(|base| Iri::parse(base).ok());
    let mut scratch = String::new();
    Ok(Column::build(rows, |row, texts| {
        let view = |index: usize| views.get(index)?.get(row).as_ref();
        let string = |index: usize| {
            if let View::String(value, language) = view(index)? {
                Some((&**value, *language))
            } else {
                None
            }
        };
        let simple = |index: usize| {
            string(index).filter(|(_, language)| language.is_empty()).map(|(value, _)| value)
        };
        // Section 17.4.3.1.2: the second string has no language, or the first one's.
        let pair = || {
            string(0)
                .zip(string(1))
                .filter(|(a, b)| b.1.is_empty() || a.1 == b.1)
                .map(|(a, b)| (a.0, b.0))
        };
        scratch.clear();
        Some(match function {
            Function::Str => match view(0)? {
                View::Iri(iri) => texts.string(iri, ""),
                View::String(value, _) | View::Typed(value, _) => texts.string(value, ""),
                View::Blank(_) => return None,
            },
            Function::Lang => match view(0)? {
                View::String(_, language) => texts.string(language, ""),
                View::Typed(..) => texts.string("", ""),
                View::Iri(_) | View::Blank(_) => return None,
            },
            Function::Datatype => texts.term(match view(0)? {
                View::String(_, "") => xsd::STRING,
                View::String(..) => rdf::LANG_STRING,
                View::Typed(_, datatype) => NamedNodeRef::new_unchecked(datatype),
                View::Iri(_) | View::Blank(_) => return None,
            }),
            Function::StrDt => match view(1)? {
                View::Iri(datatype) if *datatype != rdf::LANG_STRING.as_str() => {
                    texts.term(LiteralRef::new_typed_literal(
                        simple(0)?,
                        NamedNodeRef::new_unchecked(datatype),
                    ))
                }
                _ => return None,
            },
            Function::Iri => match view(0)? {
                View::Iri(iri) => texts.term(NamedNodeRef::new_unchecked(iri)),
                _ => resolve(simple(0)?, base.as_ref(), &mut scratch, texts)?,
            },
            Function::BNode if views.is_empty() => Value::Term(executor.fresh_blank_node()),
            Function::BNode => {
                // One node per row and string, in a label that any string can be part of.
                let hex: String = simple(0)?.bytes().map(|byte| format!("{byte:02x}")).collect();
                texts.term(BlankNodeRef::new_unchecked(&format!(
                    "q{}x{hex}",
                    input.first_row + row as u64
                )))
            }
            Function::Now => {
                let now = humantime::format_rfc3339_micros(executor.context().now()).to_string();
                texts.term(LiteralRef::new_typed_literal(&now, xsd::DATE_TIME))
            }
            Function::Rand => Value::Number(Number::Double(fastrand::f64())),
            Function::IsNumeric => {
                Value::Boolean(view(0).map(|_| Number::of_text(arguments[0].text(row)))?.is_some())
            }
            Function::StrLen => Value::Number(Number::Integer(string(0)?.0.chars().count() as i64)),
            Function::Contains => Value::Boolean(pair().map(|(text, part)| text.contains(part))?),
            Function::StrStarts => {
                Value::Boolean(pair().map(|(text, part)| text.starts_with(part))?)
            }
            Function::StrEnds => Value::Boolean(pair().map(|(text, part)| text.ends_with(part))?),
            Function::LCase | Function::UCase => {
                let (value, language) = string(0)?;
                change_case(value, *function == Function::UCase, &mut scratch);
                texts.string(&scratch, language)
            }
            Function::Concat => {
                let mut language = if views.is_empty() { "" } else { string(0)?.1 };
                for index in 0..views.len() {
                    let part = string(index)?;
                    scratch.push_str(part.0);
                    language = if part.1 == language { language } else { "" };
                }
                texts.string(&scratch, language)
            }
            Function::LangMatches => Value::Boolean(language_matches(simple(0)?, simple(1)?)),
            Function::Regex => {
                let flags = if views.len() > 2 { simple(2)? } else { "" };
                Value::Boolean(call.regexes.is_match(string(0)?.0, simple(1)?, flags)?)
            }
            _ => call.borrowed.apply(call.operator, arguments, row, texts, executor.context())?,
        })
    }))
}

fn resolve(
    reference: &str,
    base: Option<&Iri<&str>>,
    scratch: &mut String,
    texts: &mut Texts,
) -> Option<Value> {
    match base {
        Some(base) => base.resolve_into(reference, scratch).ok()?,
        None => scratch.push_str(Iri::parse(reference).ok()?.as_str()),
    }
    Some(texts.term(NamedNodeRef::new_unchecked(scratch)))
}

fn change_case(value: &str, upper: bool, out: &mut String) {
    if !value.is_ascii() {
        return out.push_str(&if upper { value.to_uppercase() } else { value.to_lowercase() });
    }
    out.push_str(value);
    if upper { out.make_ascii_uppercase() } else { out.make_ascii_lowercase() }
}

/// Basic filtering, RFC 4647, section 3.3.1.
fn language_matches(tag: &str, range: &str) -> bool {
    if range == "*" {
        return !tag.is_empty();
    }
    tag.split_at_checked(range.len()).is_some_and(|(start, rest)| {
        start.eq_ignore_ascii_case(range) && (rest.is_empty() || rest.starts_with('-'))
    })
}

/// The last pattern and flags of a REGEX call, compiled. They are nearly always constant.
#[derive(Default)]
pub(super) struct Regexes(RefCell<Option<(String, String, Option<Regex>)>>);

impl Regexes {
    fn is_match(&self, text: &str, pattern: &str, flags: &str) -> Option<bool> {
        let mut last = self.0.borrow_mut();
        if last.as_ref().is_none_or(|last| last.0 != pattern || last.1 != flags) {
            *last = Some((pattern.to_owned(), flags.to_owned(), compile(pattern, flags)));
        }
        Some(last.as_ref()?.2.as_ref()?.is_match(text))
    }
}

fn compile(pattern: &str, flags: &str) -> Option<Regex> {
    if !flags.chars().all(|flag| "smixq".contains(flag)) {
        return None;
    }
    let is_literal = flags.contains('q');
    RegexBuilder::new(&if is_literal { regex::escape(pattern) } else { pattern.to_owned() })
        .dot_matches_new_line(flags.contains('s'))
        .multi_line(flags.contains('m'))
        .case_insensitive(flags.contains('i'))
        .ignore_whitespace(flags.contains('x') && !is_literal)
        .build()
        .ok()
}
