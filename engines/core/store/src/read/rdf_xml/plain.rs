//! Rewrites tags and text as XML 1.0 says they are to be read: with LF for every line end
//! (section 2.11), spaces for white space in attributes (3.3.3), and entities expanded (4.4).

use foldhash::HashMap;
use quick_xml::escape::{escape, resolve_xml_entity, unescape_with};
use quick_xml::events::BytesStart;

/// Stands in for `xml:lang=""`, which turns the language off, but which oxrdfxml takes for a tag.
pub(super) const NO_LANGUAGE: &str = "x-optbench-none";

/// The entities that a document declares, fully expanded.
#[derive(Default)]
pub(super) struct Entities(HashMap<String, String>);

impl Entities {
    /// roxmltree reads the declarations, and limits their expansion. An entity that is external,
    /// circular or holds markup is left out, and so is an error where it is used.
    pub fn declared_in(doctype: &str) -> Self {
        let expand = |name: &str| {
            let probe = format!("<!DOCTYPE {doctype}><probe>&{name};</probe>");
            let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
            let document = roxmltree::Document::parse_with_options(&probe, options).ok()?;
            let content = document.root_element().children();
            let text = content.map(|node| node.text().filter(|_| node.is_text()));
            Some((name.to_owned(), text.collect::<Option<String>>()?))
        };
        let declarations = doctype.split("<!ENTITY").skip(1);
        Self(declarations.filter_map(|rest| expand(rest.split_whitespace().next()?)).collect())
    }

    /// Returns the text with its entities expanded, or `None` if it is malformed.
    pub fn text(&self, raw: &[u8]) -> Option<String> {
        self.expand(&with_line_feeds(str::from_utf8(raw).ok()?))
    }

    /// Returns `None` if the tag is malformed.
    pub fn tag(&self, tag: &BytesStart) -> Option<Tag> {
        let mut attributes = Vec::new();
        for attribute in tag.attributes() {
            let attribute = attribute.ok()?;
            let raw = with_line_feeds(str::from_utf8(&attribute.value).ok()?);
            let value = self.expand(&raw.replace(['\n', '\t'], " "))?;
            attributes.push((str::from_utf8(attribute.key.0).ok()?.to_owned(), value));
        }
        Some(Tag { name: str::from_utf8(tag.name().0).ok()?.to_owned(), attributes })
    }

    fn expand(&self, text: &str) -> Option<String> {
        let resolve =
            |name: &str| resolve_xml_entity(name).or(self.0.get(name).map(String::as_str));
        Some(unescape_with(text, resolve).ok()?.into_owned())
    }
}

/// A start tag, whose values have no escapes.
pub(super) struct Tag {
    pub name: String,
    pub attributes: Vec<(String, String)>,
}

impl Tag {
    /// Returns the text between the tag's angle brackets.
    pub fn inside(&self) -> String {
        let mut text = self.name.clone();
        for (name, value) in &self.attributes {
            let value = if name == "xml:lang" && value.is_empty() { NO_LANGUAGE } else { value };
            text.extend([" ", name, "=\"", &escape(value), "\""]);
        }
        text
    }
}

pub(super) fn with_line_feeds(text: &str) -> std::borrow::Cow<'_, str> {
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n").into()
    } else {
        text.into()
    }
}
