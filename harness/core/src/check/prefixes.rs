//! Prefixed names, which make the queries, the data and the rows of a report readable.

use optbench_algebra::{Algebra, tokens};

const USUAL: [(&str, &str); 5] = [
    ("", "http://example.org/"),
    ("xsd", "http://www.w3.org/2001/XMLSchema#"),
    ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
    ("owl", "http://www.w3.org/2002/07/owl#"),
];
/// Further namespaces stay written out, since some data has one for each subject.
const MOST_PREFIXES: usize = 12;

/// The prefixes that have been used, each with its namespace.
#[derive(Default)]
pub(super) struct Prefixes(Vec<(String, String)>);

impl Prefixes {
    /// SPARQL or TriG whose IRIs are written out, with prefixes and their declarations.
    pub fn declared_in(text: &str) -> String {
        let mut prefixes = Self::default();
        let text = prefixes.shorten(text);
        let lines = prefixes.0.iter().map(|(name, iri)| format!("PREFIX {name}: <{iri}>\n"));
        lines.chain([text]).collect()
    }

    pub fn print(query: &Algebra) -> String {
        Self::declared_in(&query.to_string())
    }

    /// Uses only the prefixes that need no declaration for a reader.
    pub fn usual_in(text: &str) -> String {
        let mut usual = USUAL.map(|(name, iri)| (name.to_owned(), iri.to_owned())).to_vec();
        usual.resize(MOST_PREFIXES, Default::default());
        Self(usual).shorten(text)
    }

    fn shorten(&mut self, text: &str) -> String {
        let (mut short, mut copied, mut previous) = (String::new(), 0, "");
        for (offset, token) in tokens(text) {
            if std::mem::replace(&mut previous, token) != "BASE"
                && let Some(name) = self.prefixed_name(token)
            {
                short.extend([&text[copied..offset], &name]);
                copied = offset + token.len();
            }
        }
        short + &text[copied..]
    }

    fn prefixed_name(&mut self, token: &str) -> Option<String> {
        let iri = token.strip_prefix('<')?.strip_suffix('>')?;
        let (namespace, local) = iri.split_at(iri.rfind(['/', '#'])? + 1);
        if local.is_empty() || !local.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
            return None;
        }
        if self.0.len() < MOST_PREFIXES && self.0.iter().all(|(_, known)| known != namespace) {
            let usual = USUAL.iter().find(|(_, known)| *known == namespace);
            let name = usual.map_or(format!("ns{}", self.0.len() + 1), |(name, _)| (*name).into());
            self.0.push((name, namespace.to_owned()));
        }
        let (name, _) = self.0.iter().find(|(_, known)| known == namespace)?;
        Some(format!("{name}:{local}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_iris_that_can_be_prefixed_are() {
        let text = r#"BASE <e:/b> <http://example.org/a> <e:/x#y> <e:/x#y.> "<e:/x#y>""#;
        let declarations = "PREFIX : <http://example.org/>\nPREFIX ns2: <e:/x#>\n";
        let expected = format!(r#"{declarations}BASE <e:/b> :a ns2:y <e:/x#y.> "<e:/x#y>""#);
        assert_eq!(Prefixes::declared_in(text), expected);
    }
}
