//! The namespaces that are in scope at an element.

use super::plain::Tag;

/// Each prefix with its namespace, from the outermost declaration to the innermost. The default
/// namespace has the empty prefix.
#[derive(Default)]
pub(super) struct Namespaces {
    declared: Vec<(String, String)>,
    /// For each open element, the number of prefixes that were declared outside of it.
    outer_counts: Vec<usize>,
}

impl Namespaces {
    pub fn enter(&mut self, declarations: impl IntoIterator<Item = (String, String)>) {
        self.outer_counts.push(self.declared.len());
        self.declared.extend(declarations);
    }

    pub fn leave(&mut self) {
        self.declared.truncate(self.outer_counts.pop().unwrap_or(0));
    }

    /// Returns the prefix's namespace, which is empty if the prefix is undeclared.
    pub fn of_prefix(&self, prefix: &str) -> &str {
        let innermost = self.declared.iter().rfind(|(declared, _)| declared == prefix);
        match innermost {
            Some((_, namespace)) => namespace,
            None if prefix == "xml" => "http://www.w3.org/XML/1998/namespace",
            None => "",
        }
    }

    /// An attribute's namespace and local name. The default namespace does not apply to it.
    pub fn of_attribute<'a>(&'a self, name: &'a str) -> (&'a str, &'a str) {
        name.split_once(':').map_or(("", name), |(prefix, local)| (self.of_prefix(prefix), local))
    }
}

/// The prefix that an attribute of this name declares, if it is a declaration.
pub(super) fn declared_prefix(name: &str) -> Option<&str> {
    if name == "xmlns" { Some("") } else { name.strip_prefix("xmlns:") }
}

pub(super) fn declarations(tag: &Tag) -> impl Iterator<Item = (String, String)> {
    let declaration =
        |(name, value): &(String, String)| Some((declared_prefix(name)?.to_owned(), value.clone()));
    tag.attributes.iter().filter_map(declaration)
}
