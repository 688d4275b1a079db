//! Finds the query in a line of any of the known kinds of log.

use std::borrow::Cow;

use percent_encoding::percent_decode_str;

pub(super) fn query_of(line: &str) -> Option<Cow<'_, str>> {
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
