//! Finds the query in a line of any of the known kinds of log.

use std::borrow::Cow;

use percent_encoding::percent_decode_str;

pub(super) fn query_of<'a>(line: &'a str) -> Option<Cow<'a, str>> {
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
    // A name, a tab and a query, as qlever-control extracts them.
    if let Some((name, query)) = line.split_once('\t')
        && !name.contains(['{', '<', '%', '?', '*'])
        && starts_query(query)
        && !starts_query(name)
    {
        return Some(query.into());
    }
    // A query itself can look like a request, but only in an IRI or a string, after `<` or `{`.
    let before_query_syntax = &line[..line.find(['{', '<']).unwrap_or(line.len())];
    if let Some(start) = request_start(before_query_syntax) {
        // What follows the request, such as its Referer field, is not the request.
        let request = line[start..].split([' ', '"', '\t']).next()?;
        let parameters = request.split_once('?').map_or(request, |(_, parameters)| parameters);
        let find =
            |text: &'a str| text.split('&').find_map(|parameter| parameter.strip_prefix("query="));
        let query = find(request).or_else(|| find(parameters))?;
        return decode(query).filter(|query: &Cow<str>| !query.trim().is_empty());
    }
    // Wikidata's logs have the encoded query as their first column.
    let first = line.split('\t').next()?;
    if !first.contains(' ') && first.contains('%') {
        return decode(first);
    }
    // A server's line has a time in square brackets, and then a quoted field.
    let is_other = before_query_syntax.contains("] \"") || before_query_syntax.contains(" HTTP/");
    (!is_other && first != "anonymizedQuery").then(|| line.into())
}

fn starts_query(text: &str) -> bool {
    let word = text
        .trim_start()
        .split(|character: char| !character.is_ascii_alphabetic())
        .next()
        .unwrap_or_default();
    ["prefix", "base", "select", "ask", "construct", "describe"]
        .iter()
        .any(|keyword| word.eq_ignore_ascii_case(keyword))
}

/// The offset of the first word that is the address of a request, or its parameters.
fn request_start(line: &str) -> Option<usize> {
    let is_request = |word: &str| {
        word.starts_with("query=") || word.contains("?query=") || word.contains("&query=")
    };
    let mut offset = 0;
    line.split([' ', '"', '\t']).find_map(|word| {
        let (start, before) = (offset, &line[..offset]);
        offset += word.len() + 1;
        let follows_method =
            ["GET ", "POST ", "HEAD ", "OPTIONS "].iter().any(|method| before.ends_with(method));
        let is_quoted_path = before.ends_with('"') && word.starts_with('/');
        (follows_method || is_quoted_path || is_request(word)).then_some(start)
    })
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
            format!("Query 1\t{plain}"),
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
    }

    #[test]
    fn only_the_request_can_hold_the_query() {
        for line in [
            r#"host [01/Jul/2009] "GET /page/Rome HTTP/1.1" 200 12"#,
            r#"host [01/Jul/2009] "GET / HTTP/1.1" 200 12 "http://example.org/sparql?query=ASK+%7B%7D""#,
            r#"host [01/Jul/2009] "POST /sparql HTTP/1.1" 200 12 "/sparql?query=ASK+%7B%7D" "-""#,
            r#"host [01/Jul/2009] "GET /sparql?query=&format=json HTTP/1.1" 400 12"#,
            r#"host [01/Jul/2009] "R" "/sparql?format=text%2Fhtml""#,
            r#"host [01/Jul/2009] "-" 408 0"#,
        ] {
            assert_eq!(query_of(line), None, "{line}");
        }
    }
}
