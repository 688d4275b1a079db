//! Chooses the format of an answer by the header `Accept` (RFC 9110, section 12.5.1).

use hyper::StatusCode;
use mediatype::{MediaType, MediaTypeList, ReadParams, names};
use optbench_algebra::Form;

use super::refusal::Refusal;
use crate::formats::Format;

/// The formats for rows, in the server's order of preference.
const FOR_ROWS: &[(&str, Format)] = &[
    ("application/sparql-results+json", Format::Json),
    ("application/sparql-results+xml", Format::Xml),
    ("text/tab-separated-values; charset=utf-8", Format::Tsv),
    ("text/csv; charset=utf-8", Format::Csv),
    ("application/json", Format::Json),
    ("application/xml", Format::Xml),
];

const FOR_GRAPHS: &[(&str, Format)] = &[
    ("text/turtle; charset=utf-8", Format::Ttl),
    ("application/n-triples", Format::Nt),
    ("application/rdf+xml", Format::Xml),
    ("application/xml", Format::Xml),
    ("text/plain; charset=utf-8", Format::Nt),
];

/// The format, with its media type.
pub(super) fn choose(accept: &str, form: &Form) -> Result<(&'static str, Format), Refusal> {
    let offers = if matches!(form, Form::Select | Form::Ask) { FOR_ROWS } else { FOR_GRAPHS };
    let ranges: Vec<MediaType> = MediaTypeList::new(accept).flatten().collect();
    if ranges.is_empty() {
        return Ok(offers[0]);
    }
    let weighed =
        offers.iter().rev().map(|&offer @ (media_type, _)| (weight(media_type, &ranges), offer));
    let best = weighed.filter(|(weight, _)| *weight > 0.0).max_by(|(a, _), (b, _)| a.total_cmp(b));
    best.map(|(_, offer)| offer).ok_or_else(|| {
        let offers: Vec<&str> =
            offers.iter().filter_map(|(media_type, _)| media_type.split(';').next()).collect();
        Refusal::new(StatusCode::NOT_ACCEPTABLE, format!("accept one of {}", offers.join(", ")))
    })
}

/// Returns the weight of the narrowest range that holds the offer.
fn weight(offer: &str, ranges: &[MediaType]) -> f32 {
    let Ok(offer) = MediaType::parse(offer) else { return 0.0 };
    let narrowness = |range: &MediaType| match (range.ty.as_str(), range.subty.as_str()) {
        ("*", _) => Some(0),
        (_, "*") => (range.ty == offer.ty).then_some(1),
        _ => (range.essence() == offer.essence()).then_some(2),
    };
    let holding = ranges.iter().filter_map(|range| Some((narrowness(range)?, range)));
    holding.max_by_key(|(narrowness, _)| *narrowness).map_or(0.0, |(_, range)| {
        range.get_param(names::Q).and_then(|value| value.as_str().parse().ok()).unwrap_or(1.0)
    })
}

#[test]
fn weights_and_narrow_ranges_decide() {
    let chosen = |accept| {
        choose(accept, &Form::Select).ok().map(|(_, format)| format.extension(&Form::Select))
    };
    for (accept, extension) in [
        ("", Some("json")),
        ("text/html, */*;q=0.8", Some("json")),
        ("text/*", Some("tsv")),
        ("application/sparql-results+json;q=0.5, TEXT/CSV", Some("csv")),
        ("application/*, application/sparql-results+json;q=0", Some("xml")),
        ("text/turtle", None),
    ] {
        assert_eq!(chosen(accept), extension, "{accept}");
    }
}
