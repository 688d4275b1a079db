//! The text of an XML literal, in exclusive canonical form with comments (RDF 1.1 XML Syntax,
//! section 7.2.17). oxrdfxml would declare every namespace of the document in it.

use std::collections::BTreeSet;

use super::namespaces::{Namespaces, declared_prefix};
use super::plain::Tag;

#[derive(Default)]
pub(super) struct XmlLiteral {
    pub text: String,
    /// The declarations that the literal's own open elements have.
    written: Namespaces,
}

impl XmlLiteral {
    /// An element declares the namespaces that it uses, unless an element around it has done so.
    pub fn start(&mut self, tag: &Tag, in_scope: &Namespaces) {
        let mut attributes: Vec<_> =
            tag.attributes.iter().filter(|(name, _)| declared_prefix(name).is_none()).collect();
        attributes.sort_by_key(|(name, _)| in_scope.of_attribute(name));
        let of_attributes = attributes.iter().filter_map(|(name, _)| Some(name.split_once(':')?.0));
        let of_element = tag.name.split_once(':').map_or("", |(prefix, _)| prefix);
        let new: Vec<(String, String)> = BTreeSet::from_iter(of_attributes.chain([of_element]))
            .into_iter()
            .filter(|prefix| self.written.of_prefix(prefix) != in_scope.of_prefix(prefix))
            .map(|prefix| (prefix.to_owned(), in_scope.of_prefix(prefix).to_owned()))
            .collect();

        self.text.extend(["<", &tag.name]);
        for (prefix, namespace) in &new {
            let colon = if prefix.is_empty() { "" } else { ":" };
            self.attribute(&format!("xmlns{colon}{prefix}"), namespace);
        }
        for (name, value) in attributes {
            self.attribute(name, value);
        }
        self.text.push('>');
        self.written.enter(new);
    }

    pub fn end(&mut self, name: &str) {
        self.text.extend(["</", name, ">"]);
        self.written.leave();
    }

    pub fn characters(&mut self, text: &str) {
        self.push_escaped(text, &['&', '<', '>', '\r']);
    }

    fn attribute(&mut self, name: &str, value: &str) {
        self.text.extend([" ", name, "=\""]);
        self.push_escaped(value, &['&', '<', '"', '\t', '\n', '\r']);
        self.text.push('"');
    }

    fn push_escaped(&mut self, text: &str, escaped: &[char]) {
        for character in text.chars() {
            match character {
                plain if !escaped.contains(&plain) => self.text.push(plain),
                '&' => self.text += "&amp;",
                '<' => self.text += "&lt;",
                '>' => self.text += "&gt;",
                '"' => self.text += "&quot;",
                control => self.text += &format!("&#x{:X};", u32::from(control)),
            }
        }
    }
}
