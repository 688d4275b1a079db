//! Functions on RDF terms (section 17.4.2).

use optbench_api::term::View;
use oxiri::Iri;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{BlankNodeRef, Literal};

use super::arguments::TermArguments;
use crate::expression::column::{Texts, Value};
use crate::value::Failure::TypeError;
use crate::value::Outcome;

pub(super) fn str(row: &TermArguments, out: &mut Texts) -> Outcome<Value> {
    match row.term(0)? {
        View::Iri(iri) => Ok(out.string(iri, "")),
        View::String(lexical, _) | View::Typed(lexical, _) => Ok(out.string(lexical, "")),
        View::Blank(_) => Err(TypeError),
    }
}

pub(super) fn lang(row: &TermArguments, out: &mut Texts) -> Outcome<Value> {
    match row.term(0)? {
        View::String(_, language) => Ok(out.string(language, "")),
        View::Typed(..) => Ok(out.string("", "")),
        View::Iri(_) | View::Blank(_) => Err(TypeError),
    }
}

pub(super) fn datatype(row: &TermArguments, out: &mut Texts) -> Outcome<Value> {
    match row.term(0)? {
        View::String(_, "") => Ok(out.term(xsd::STRING)),
        View::String(..) => Ok(out.term(rdf::LANG_STRING)),
        View::Typed(_, datatype) => Ok(out.iri(datatype)),
        View::Iri(_) | View::Blank(_) => Err(TypeError),
    }
}

pub(super) fn iri(row: &TermArguments, out: &mut Texts) -> Outcome<Value> {
    if let View::Iri(iri) = row.term(0)? {
        return Ok(out.iri(iri));
    }
    let reference = row.simple(0)?;
    match row.site.environment.query.base_iri.as_deref() {
        Some(base) => Iri::parse_unchecked(base).resolve(reference).map(|iri| out.iri(&iri)),
        None => Iri::parse(reference).map(|iri| out.iri(&iri)),
    }
    .or(Err(TypeError))
}

pub(super) fn blank_node(row: &TermArguments, out: &mut Texts) -> Outcome<Value> {
    if row.count() == 0 {
        return Ok(Value::Term(row.site.environment.fresh_blank_node()));
    }
    // BNODE gives one node per row and string. The label encodes the string, so that any string is
    // valid.
    let label = format!("q{}x{}", row.site.first_row + row.row as u64, hex::encode(row.simple(0)?));
    Ok(out.term(BlankNodeRef::new_unchecked(&label)))
}

pub(super) fn with_datatype(row: &TermArguments, out: &mut Texts) -> Outcome<Value> {
    match row.term(1)? {
        View::Iri(datatype) if *datatype != rdf::LANG_STRING.as_str() => {
            Ok(out.literal(row.simple(0)?, datatype))
        }
        _ => Err(TypeError),
    }
}

pub(super) fn with_language(row: &TermArguments, out: &mut Texts) -> Outcome<Value> {
    let literal = Literal::new_language_tagged_literal(row.simple(0)?, row.simple(1)?);
    Ok(out.term(&literal.or(Err(TypeError))?))
}

/// Makes a version 4 UUID of RFC 4122, which is random except for its version and variant bits.
pub(super) fn uuid() -> String {
    let random = |bits: u32| fastrand::u64(..1 << bits);
    let (version, variant) = (0x4000 | random(12), 0x8000 | random(14));
    format!("{:08x}-{:04x}-{version:x}-{variant:x}-{:012x}", random(32), random(16), random(48))
}
