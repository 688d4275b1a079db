//! Reads the queries of a log, one line at a time.

use std::borrow::Cow;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result};
use percent_encoding::percent_decode_str;

use crate::queries;

/// Three times the longest query, which percent-encoding can triple.
const MAX_LINE_BYTES: u64 = 12 << 20;

/// One record of a log.
pub(super) enum Entry<'a> {
    Query(&'a str),
    /// A web server's line for some other request.
    NoQuery,
    TooLong,
}

/// Calls `visit` with each entry's name: the query's own, or else its line number.
/// Query files, folders and built-in sets count as logs too.
pub(super) fn read(path: &Path, visit: &mut dyn FnMut(&dyn Fn() -> String, Entry)) -> Result<()> {
    if !path.is_file() || queries::is_query_file(path) {
        let queries = queries::load(path, Path::new(""))?;
        queries
            .iter()
            .for_each(|query| visit(&|| query.name.clone(), Entry::Query(&query.text.text)));
        return Ok(());
    }
    let (mut reader, mut line) = (BufReader::new(optbench_store::open_text(path)?), Vec::new());
    for number in 1u64.. {
        let unreadable = || {
            format!(
                "{}, line {number}: the file is cut short or damaged; fetch it again",
                path.display()
            )
        };
        line.clear();
        let length = reader
            .by_ref()
            .take(MAX_LINE_BYTES)
            .read_until(b'\n', &mut line)
            .with_context(unreadable)?;
        let (name, text) = (|| format!("line {number}"), String::from_utf8_lossy(&line));
        match text.trim() {
            _ if length == 0 => break,
            _ if length as u64 == MAX_LINE_BYTES => {
                reader.skip_until(b'\n').with_context(unreadable)?;
                visit(&name, Entry::TooLong);
            }
            "" | "id,pattern" => {}
            text if text.starts_with('#') => {}
            text => visit(&name, query_of(text).as_deref().map_or(Entry::NoQuery, Entry::Query)),
        }
    }
    Ok(())
}

fn query_of(line: &str) -> Option<Cow<'_, str>> {
    let decode = |text: &str| {
        Some(percent_decode_str(&text.replace('+', " ")).decode_utf8_lossy().into_owned().into())
    };
    // WDBench: `id,pattern`.
    if let Some((id, pattern)) = line.split_once(',')
        && !id.is_empty()
        && id.bytes().all(|byte| byte.is_ascii_digit())
    {
        let quoted = pattern
            .strip_prefix('"')
            .and_then(|rest| rest.strip_suffix('"'))
            .map(|inner| inner.replace("\"\"", "\""));
        return Some(
            format!("SELECT * WHERE {{ {}\n}}", quoted.as_deref().unwrap_or(pattern)).into(),
        );
    }
    // A query itself can hold such a parameter, but only in an IRI or a string, after `<` or `{`.
    let before_query_syntax = &line[..line.find(['{', '<']).unwrap_or(line.len())];
    let parameter = ["?query=", "&query=", "\"query=", " query="]
        .iter()
        .find_map(|key| Some(before_query_syntax.find(key)? + key.len()));
    if let Some(start) = parameter.or(line.starts_with("query=").then_some(6)) {
        return decode(line[start..].split(['&', ' ', '"', '\t']).next()?);
    }
    // Wikidata's logs have the encoded query as their first column.
    let first = line.split('\t').next()?;
    if !first.contains(' ') && first.contains('%') {
        return decode(first);
    }
    let is_other_request = before_query_syntax.contains(" HTTP/") || first == "anonymizedQuery";
    (!is_other_request).then(|| line.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_line_gives_its_query() {
        let plain = "ASK { ?s <e:p?query=x> \"é+\" }";
        let encoded = "ASK+%7B+%3Fs+%3Ce%3Ap%3Fquery%3Dx%3E%20%22%C3%A9%2B%22+%7D";
        for line in [
            plain.to_owned(),
            encoded.to_owned(),
            format!("{encoded}\t2017-06-12 00:00:01\torganic"),
            format!(
                "0.0.0.0 - - [01/Jul/2009:06:00:00 +0000] \"GET /sparql?format=json&query={encoded}&timeout=0 HTTP/1.1\" 200 12"
            ),
            format!("host [01/Jul/2009] \"GET /sparql?query={encoded} HTTP/1.1\" 200 12"),
        ] {
            assert_eq!(query_of(&line).as_deref(), Some(plain), "{line}");
        }
        assert_eq!(
            query_of("7,?s ?p \"a,b\" .").as_deref(),
            Some("SELECT * WHERE { ?s ?p \"a,b\" .\n}")
        );
        assert_eq!(query_of("host [01/Jul/2009] \"GET /page/Rome HTTP/1.1\" 200 12"), None);
    }
}
