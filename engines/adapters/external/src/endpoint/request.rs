//! What a query's text says about its request. It is only tokenised, since parsing would be on the
//! server's clock.

use std::borrow::Cow;

use optbench_algebra::{split_prologue, tokens};

const XSD_STRING: &str = "http://www.w3.org/2001/XMLSchema#string";

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Outline {
    pub gives_triples: bool,
    pub has_from: bool,
    pub has_graph: bool,
}

impl Outline {
    pub fn of(text: &str) -> Self {
        let mut outline = Self::default();
        for (_, token) in tokens(text) {
            let is = |keyword: &str| token.eq_ignore_ascii_case(keyword);
            outline.gives_triples |= is("construct") || is("describe");
            outline.has_from |= is("from");
            outline.has_graph |= is("graph");
        }
        outline
    }
}

/// Writes `"a"^^xsd:string` as `"a"`, as optbench's export does. RDF 1.1 makes them one term.
pub(super) fn without_string_datatypes(text: &str) -> Cow<'_, str> {
    if !text.contains("^^") || !text.contains("string") {
        return text.into();
    }
    let declarations: Vec<&str> = tokens(split_prologue(text).0).map(|(_, token)| token).collect();
    let inside = |iri: &str| Some(iri.strip_prefix('<')?.strip_suffix('>')?.to_owned());
    let expand = |name: &str| {
        inside(name).or_else(|| {
            let (prefix, local) = name.split_at(name.find(':')? + 1);
            let declaration = declarations.windows(2).rfind(|pair| pair[0] == prefix)?;
            Some(inside(declaration[1])? + local)
        })
    };
    let (mut kept, mut copied_until) = (String::new(), 0);
    for window in tokens(text).collect::<Vec<_>>().windows(3) {
        let [(start, "^"), (_, "^"), (offset, name)] = *window else { continue };
        // A dot after a prefixed name ends the triple.
        let name = name.trim_end_matches('.');
        if expand(name).as_deref() == Some(XSD_STRING) {
            kept += &text[copied_until..start];
            copied_until = offset + name.len();
        }
    }
    (kept + &text[copied_until..]).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_keywords_count() {
        let text =
            "PREFIX from: <e:from> SELECT ?from { ?graph from:construct 'describe' } # GRAPH";
        assert_eq!(Outline::of(text), Outline::default());
        let all = Outline { gives_triples: true, has_from: true, has_graph: true };
        assert_eq!(Outline::of("describe*From<e:g>{graph?g{}}"), all);
    }

    #[test]
    fn the_datatype_of_strings_goes_however_it_is_written() {
        let prologue = "PREFIX x: <http://www.w3.org/2001/XMLSchema#> PREFIX xsd: <e:>";
        let rest = "'^^x:string', 'c'^^xsd:string FILTER(x:string(?o)) }";
        let text =
            format!("{prologue} ASK {{ ?s ?p 'a'^^x:string. ?s ?p 'b'^^<{XSD_STRING}>, {rest}");
        let expected = format!("{prologue} ASK {{ ?s ?p 'a'. ?s ?p 'b', {rest}");
        assert_eq!(without_string_datatypes(&text), expected);
    }
}
