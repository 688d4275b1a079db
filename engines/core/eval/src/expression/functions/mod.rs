//! The built-in functions (SPARQL 1.1, section 17.4) and casts (section 17.5).

mod arguments;
mod dates;
mod strings;
mod terms;

use arguments::{Arguments, TermArguments, ValueArguments};
pub(super) use arguments::{RegexCache, Site};
use optbench_algebra::Function;
use optbench_api::{Error, Result};

use super::column::{Column, Texts, Value};
use crate::value::{Failure, Number, Outcome, Rounding, XSD, cast};

/// How much of its arguments a function needs. Each kind costs more than the one before.
enum Implementation<'a> {
    /// Tests the first byte of a term's text, which an id gives without decoding.
    HasSigil(u8),
    OnTerms(fn(&TermArguments, &mut Texts) -> Outcome<Value>),
    OnValues(fn(&ValueArguments, &mut Texts) -> Outcome<Value>),
    Cast(&'a str),
}

fn implementation(function: &Function) -> Option<Implementation<'_>> {
    use Implementation::{Cast, HasSigil, OnTerms, OnValues};
    Some(match function {
        Function::IsIri => HasSigil(b'<'),
        Function::IsBlank => HasSigil(b'_'),
        Function::IsLiteral => HasSigil(b'"'),
        Function::IsNumeric => OnValues(|row, _| Ok(Value::Boolean(row.value(0)?.is_numeric()))),
        Function::Str => OnTerms(terms::str),
        Function::Lang => OnTerms(terms::lang),
        Function::Datatype => OnTerms(terms::datatype),
        Function::Iri => OnTerms(terms::iri),
        Function::BNode => OnTerms(terms::blank_node),
        Function::StrDt => OnTerms(terms::with_datatype),
        Function::StrLang => OnTerms(terms::with_language),
        Function::Uuid => OnTerms(|_, out| Ok(out.iri(&format!("urn:uuid:{}", terms::uuid())))),
        Function::StrUuid => OnTerms(|_, out| Ok(out.string(&terms::uuid(), ""))),

        Function::StrLen => OnTerms(strings::length),
        Function::SubStr => OnValues(strings::substring),
        Function::UCase => OnTerms(strings::upper_case),
        Function::LCase => OnTerms(strings::lower_case),
        Function::StrStarts => OnTerms(strings::starts_with),
        Function::StrEnds => OnTerms(strings::ends_with),
        Function::Contains => OnTerms(strings::contains),
        Function::StrBefore => OnTerms(strings::before),
        Function::StrAfter => OnTerms(strings::after),
        Function::EncodeForUri => OnTerms(strings::encode_for_uri),
        Function::Concat => OnTerms(strings::concat),
        Function::LangMatches => OnTerms(strings::language_matches),
        Function::Regex => OnTerms(strings::matches),
        Function::Replace => OnTerms(strings::replace),
        Function::Md5 => OnTerms(strings::hash::<md5::Md5>),
        Function::Sha1 => OnTerms(strings::hash::<sha1::Sha1>),
        Function::Sha256 => OnTerms(strings::hash::<sha2::Sha256>),
        Function::Sha384 => OnTerms(strings::hash::<sha2::Sha384>),
        Function::Sha512 => OnTerms(strings::hash::<sha2::Sha512>),

        Function::Abs => OnValues(|row, _| row.number(0)?.abs().map(Value::Number)),
        Function::Round => OnValues(|row, _| round(row, Rounding::Nearest)),
        Function::Ceil => OnValues(|row, _| round(row, Rounding::Ceiling)),
        Function::Floor => OnValues(|row, _| round(row, Rounding::Floor)),
        Function::Rand => OnValues(|_, _| Ok(Value::Number(Number::Double(fastrand::f64())))),

        Function::Now => OnValues(dates::now),
        Function::Year => OnValues(dates::year),
        Function::Month => OnValues(dates::month),
        Function::Day => OnValues(dates::day),
        Function::Hours => OnValues(dates::hours),
        Function::Minutes => OnValues(dates::minutes),
        Function::Seconds => OnValues(dates::seconds),
        Function::Timezone => OnValues(dates::timezone),
        Function::Tz => OnValues(dates::timezone_text),

        Function::Custom(name) if name.as_str().starts_with(XSD) => Cast(name.as_str()),
        // Linking Oxigraph gives the parser this variant, which cannot be named otherwise.
        _ if function.to_string() == "ADJUST" => OnValues(dates::adjust),
        _ => return None,
    })
}

fn round(row: &ValueArguments, rounding: Rounding) -> Outcome<Value> {
    row.number(0)?.round(rounding).map(Value::Number)
}

pub(super) fn apply(
    function: &Function,
    arguments: &mut [Column],
    rows: usize,
    site: &Site,
) -> Result<Column> {
    let terms = &site.environment.terms;
    match implementation(function) {
        Some(Implementation::HasSigil(wanted)) => Ok(Column::build(rows, |row, _| {
            let sigil = match arguments[0].get(row) {
                Value::Error => return None,
                Value::Term(id) => terms.sigil(*id),
                Value::Text(..) => arguments[0].text(row)[0],
                Value::Boolean(_) | Value::Number(_) => b'"',
            };
            Some(Value::Boolean(sigil == wanted))
        })),
        Some(Implementation::OnTerms(compute)) => {
            prepare(arguments, site, |argument| argument.spell(terms))?;
            let columns = &arguments.iter().map(Column::views).collect::<Vec<_>>();
            build(rows, site, |row, out| compute(&Arguments { site, columns, row }, out))
        }
        Some(Implementation::OnValues(compute)) => on_values(arguments, rows, site, compute),
        Some(Implementation::Cast(datatype)) => on_values(arguments, rows, site, |row, out| {
            if row.count() != 1 {
                return Err(Failure::TypeError);
            }
            Ok(out.datum(cast(row.value(0)?, datatype)?))
        }),
        None => {
            Err(Error::Unsupported(format!("the function {function} is not part of SPARQL 1.1")))
        }
    }
}

fn on_values(
    arguments: &mut [Column],
    rows: usize,
    site: &Site,
    compute: impl Fn(&ValueArguments, &mut Texts) -> Outcome<Value>,
) -> Result<Column> {
    prepare(arguments, site, |argument| argument.decode(&site.environment.terms))?;
    let columns = &arguments.iter().map(Column::data).collect::<Vec<_>>();
    build(rows, site, |row, out| compute(&Arguments { site, columns, row }, out))
}

/// A text is copied about this often on its way into a function and out of it.
const COPIES: usize = 4;

/// Turns each argument into text, for as long as the query has room for that.
fn prepare(arguments: &mut [Column], site: &Site, spell: impl Fn(&mut Column)) -> Result {
    let mut bytes = 0;
    arguments.iter_mut().try_for_each(|argument| {
        spell(argument);
        bytes += argument.bytes();
        site.environment.check_room(COPIES * bytes)
    })
}

fn build(
    rows: usize,
    site: &Site,
    value: impl FnMut(usize, &mut Texts) -> Outcome<Value>,
) -> Result<Column> {
    Column::try_build_within(site.environment.shared.budget.room() / COPIES, rows, value)
}
