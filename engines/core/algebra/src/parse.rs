//! Parsing with spargebra.

use spargebra::SparqlParser;

use crate::error::{ParseError, syntax_error};
use crate::respell::{Respelt, without_codepoint_escapes};
use crate::{Algebra, limits, translate};

impl Algebra {
    /// Parses a SPARQL 1.1 query. Relative IRIs resolve against `base_iri`.
    ///
    /// A long query makes a deep tree, so parse and evaluate untrusted text on a
    /// thread with a large stack.
    ///
    /// ```
    /// use optbench_algebra::{Algebra, Pattern};
    ///
    /// let text = "SELECT ?pet { ?who <e:age> 7 OPTIONAL { ?who <e:owns> ?pet } }";
    /// let query = Algebra::parse(text, None)?;
    /// let body = query.modifiers().body;
    /// assert!(matches!(body, Pattern::LeftJoin { .. }));
    ///
    /// // Every row binds ?who, but only some bind ?pet.
    /// let pet = query.columns()[0];
    /// assert!(body.possible().contains(pet) && !body.certain().contains(pet));
    ///
    /// // Printing gives SPARQL with the same meaning, which is how a rewriter talks to its host.
    /// assert_eq!(Algebra::parse(&query.to_string(), None)?.pattern, query.pattern);
    /// # Ok::<(), optbench_algebra::ParseError>(())
    /// ```
    pub fn parse(text: &str, base_iri: Option<&str>) -> Result<Self, ParseError> {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        limits::check_length(text)?;
        let text = &*without_codepoint_escapes(text);
        limits::check_nesting(text)?;
        let mut parser = SparqlParser::new();
        if let Some(base) = base_iri {
            parser = parser.with_base_iri(base).map_err(|e| ParseError::BaseIri(e.to_string()))?;
        }
        let respelt = Respelt::of(text);
        let parsed = parser.parse_query(&respelt.text).map_err(|error| {
            syntax_error(text, &error.to_string(), &respelt.text, |at| respelt.written_offset(at))
        })?;
        let algebra = translate::query(parsed, text)?;
        limits::check_pattern(&algebra.pattern).map(|()| algebra)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn error(text: &str) -> String {
        Algebra::parse(text, None).unwrap_err().to_string()
    }

    #[test]
    fn errors_name_the_place_and_the_remedy() {
        assert_eq!(
            error("SELECT * {\n  ?s ub:name ?o }"),
            "line 2, column 6: the prefix `ub:` is not declared; add `PREFIX ub: <…>`"
        );
        assert!(error("SELECT * {\n ?s ?p }").starts_with("line 2, "));
        assert!(error("SELECT (1 AS ?o) { ?s ?p ?o }").contains("overrides"));
    }

    #[test]
    fn service_is_refused() {
        assert!(error("SELECT * { SERVICE <e:remote> { ?s ?p ?o } }").contains("SERVICE"));
    }

    #[test]
    fn deep_and_exponential_queries_are_refused_before_parsing() {
        let nest = |open: &str, close: &str, n| format!("{}1{}", open.repeat(n), close.repeat(n));
        assert!(error(&format!("ASK {{ FILTER({}) }}", nest("(", ")", 5000))).contains("nest"));
        assert!(error(&format!("ASK {{ FILTER({}) }}", nest("!(", ")", 40))).contains("BIND"));
        assert!(error(&format!("ASK {{ FILTER({}) }}", nest("!STR(", ")", 40))).contains("BIND"));
        assert!(Algebra::parse(&format!("ASK {{ FILTER({}) }}", nest("!(", ")", 5)), None).is_ok());
    }

    #[test]
    fn byte_order_marks_and_upper_case_booleans_are_accepted() {
        assert!(Algebra::parse("\u{feff}SELECT (TRUE AS ?t) {}", None).is_ok());
    }
}
