//! How texts and lists are written into the cells of a CSV file.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Makes a user's text safe for a CSV cell: it stays on one line, and is never a spreadsheet
/// formula.
pub fn as_cell(text: &str) -> String {
    let is_number = text.trim_end_matches('%').parse::<f64>().is_ok();
    let guard = if !is_number && text.trim_start().starts_with(['=', '+', '-', '@', '\'']) {
        "'"
    } else {
        ""
    };
    format!("{guard}{}", text.replace(char::is_control, " "))
}

pub(super) mod cell {
    use super::*;

    pub fn serialize<S: Serializer>(text: &str, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&as_cell(text))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
        let text = String::deserialize(deserializer)?;
        Ok(text.strip_prefix('\'').map_or_else(|| text.clone(), str::to_owned))
    }
}

/// Encodes several lines as one. Each sample must be one line, so that a cut-off one can be
/// detected.
pub(super) mod lines {
    use super::*;

    pub fn serialize<S: Serializer>(text: &str, serializer: S) -> Result<S::Ok, S::Error> {
        cell::serialize(&text.replace('\n', "␤"), serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
        Ok(cell::deserialize(deserializer)?.replace('␤', "\n"))
    }
}

/// Encodes a list as JSON in one cell. An empty list gives an empty cell.
pub(super) mod json {
    use super::*;

    pub fn serialize<T: Serialize, S: Serializer>(
        list: &[T],
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&list_as_text(list))
    }

    pub fn deserialize<'de, T: DeserializeOwned, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Vec<T>, D::Error> {
        match &*String::deserialize(deserializer)? {
            "" => Ok(Vec::new()),
            text => serde_json::from_str(text).map_err(serde::de::Error::custom),
        }
    }
}

pub(super) fn list_as_text<T: Serialize>(list: &[T]) -> String {
    if list.is_empty() { String::new() } else { serde_json::to_string(list).unwrap_or_default() }
}
