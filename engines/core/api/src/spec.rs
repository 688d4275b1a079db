//! The notation for an engine with its options: `mqo:host=(betree:variant=cp),force=true`.

use std::str::FromStr;

use crate::{Error, Result};

/// An engine's name and options, as written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spec {
    name: String,
    options: Vec<(String, String)>,
}

const ESCAPES: [(&str, &str); 4] = [("%", "%25"), (",", "%2C"), ("(", "%28"), (")", "%29")];

impl Spec {
    /// Writes any text as an option's value.
    pub fn escape(text: &str) -> String {
        ESCAPES.iter().fold(text.to_owned(), |text, (plain, code)| text.replace(plain, code))
    }

    /// The text that [`Spec::escape`] wrote as `value`.
    pub fn unescape(value: &str) -> String {
        ESCAPES.iter().rev().fold(value.to_owned(), |text, (plain, code)| text.replace(code, plain))
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Returns the keys and values of the options. A bracketed value comes without its brackets.
    pub fn options(&self) -> impl Iterator<Item = (&str, &str)> {
        self.options.iter().map(|(key, value)| (key.as_str(), value.as_str()))
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.options().find(|(known, _)| *known == key).map(|(_, value)| value)
    }
}

impl FromStr for Spec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let invalid = |cause: &str| {
            Error::Invalid(format!(
                "engine `{text}`: {cause}; write NAME or NAME:key=value,key=value, with a \
                 nested engine's options in brackets"
            ))
        };
        let (name, options) = text.split_once(':').unwrap_or((text, ""));
        let mut spec = Self { name: name.trim().to_owned(), options: Vec::new() };
        let mut depth = 0i32;
        let parts = options.split(|c| {
            depth += i32::from(c == '(') - i32::from(c == ')');
            c == ',' && depth == 0
        });
        for part in parts.filter(|part| !part.trim().is_empty()) {
            let (key, value) =
                part.split_once('=').ok_or_else(|| invalid(&format!("`{part}` has no value")))?;
            let (key, value) = (key.trim(), value.trim());
            if spec.get(key).is_some() {
                return Err(invalid(&format!("`{key}` is given twice")));
            }
            let value =
                value.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(value);
            spec.options.push((key.to_owned(), value.to_owned()));
        }
        if depth == 0 { Ok(spec) } else { Err(invalid("its brackets do not match")) }
    }
}

/// Words a hint for an unknown word. It names the nearest of `known`, if one is near, and lists
/// them all.
pub fn suggest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let distance = |candidate: &str| strsim::damerau_levenshtein(&word.to_lowercase(), candidate);
    let nearest = known.iter().min_by_key(|candidate| distance(candidate));
    let choices = format!("choose from {}", known.join(", "));
    match nearest {
        None => "there are none to choose from".to_owned(),
        Some(near) if distance(near) <= 1 + word.len() / 4 => {
            format!("did you mean `{near}`? Or {choices}")
        }
        Some(_) => choices,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nested_options_stay_together() {
        let spec: Spec = "mqo:host=(betree:variant=cp,force=true), force=true".parse().unwrap();
        assert_eq!(spec.name(), "mqo");
        assert_eq!(spec.get("host"), Some("betree:variant=cp,force=true"));
        assert_eq!(spec.get("force"), Some("true"));
    }

    #[test]
    fn escaped_text_reads_back() {
        let spec: Spec = format!("a:b={}", Spec::escape("(%2C,")).parse().unwrap();
        assert_eq!(Spec::unescape(spec.get("b").unwrap()), "(%2C,");
    }

    #[test]
    fn malformed_options_are_refused() {
        for text in ["a:b", "a:b=(c", "a:b=1,b=2"] {
            assert!(text.parse::<Spec>().is_err(), "{text}");
        }
    }

    #[test]
    fn only_near_words_are_suggested() {
        assert!(suggest("timout", ["memory", "timeout"]).starts_with("did you mean `timeout`"));
        assert_eq!(suggest("zzz", ["memory", "timeout"]), "choose from memory, timeout");
    }
}
