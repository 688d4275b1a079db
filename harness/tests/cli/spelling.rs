//! How a query is spelt never changes what it means. The reference shares the parser, so no check of
//! answers could show that.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::process::Command;

use fastrand::Rng;
use optbench_api::algebra::{Algebra, split_prologue, tokens};
use optbench_workloads::random::{self, Level};
use serde_json::{Value, json};

use crate::support::Sandbox;

const XSD: &str = "http://www.w3.org/2001/XMLSchema#";
const OPERATORS: [&str; 6] = ["&&", "||", "!=", "<=", ">=", "^^"];
const GAPS: [&str; 6] = [" ", " ", "\t", "\r\n", " # it's \"{ <a \\ \n", "#\r"];
/// Prefixes that look like other things.
const PREFIXES: &str = "PREFIX e-1.x: <http://www> PREFIX distinct: <http://example.> PREFIX true: <http://www.w3.org/>";

/// Returns the query's algebra as text.
fn meaning(text: &str) -> Result<String, String> {
    let parsed = Algebra::parse(text, Some("http://base/"));
    parsed.map(|algebra| algebra.to_string()).map_err(|error| error.to_string())
}

/// The same query in another spelling that the grammar allows.
fn respell(query: &str, random: &mut Rng) -> String {
    let (prologue, body) = split_prologue(query);
    let all: Vec<(usize, &str)> = tokens(body).collect();
    let mut text = format!("{prologue} {PREFIXES} ");
    for (index, &(offset, token)) in all.iter().enumerate() {
        let (start, before) = index.checked_sub(1).map_or((0, ""), |index| all[index]);
        let was_adjacent = start + before.len() == offset;
        let is_signed = was_adjacent && ["+", "-"].contains(&before) && is_number(token);
        let is_joined =
            is_signed || was_adjacent && OPERATORS.contains(&&*format!("{before}{token}"));
        let is_bracket = |token: &str| ["{", "}", "(", ")", "[", "]", ",", ";"].contains(&token);
        // Without a gap, `<` could start an IRI.
        let needs_gap =
            !(is_bracket(before) || is_bracket(token)) || before.starts_with(['<', '=']);
        if !is_joined && (needs_gap || random.bool()) {
            text += GAPS[random.usize(..GAPS.len())];
        }
        let is_count = ["limit", "offset"].contains(&&*before.to_lowercase());
        let stays = is_signed || is_count || random.bool();
        text += &if stays { token.to_owned() } else { respell_token(token, random) };
    }
    text
}

fn is_number(token: &str) -> bool {
    token.trim_start_matches('.').starts_with(|character: char| character.is_ascii_digit())
}

fn respell_token(token: &str, random: &mut Rng) -> String {
    let escaped = |character: char, random: &mut Rng| match random.u8(..16) {
        0 if character.is_ascii_alphanumeric() => format!("\\u{:04X}", character as u32),
        _ => character.to_string(),
    };
    match token.split_once(':') {
        _ if token.len() > 1 && token.starts_with('?') => format!("${}", &token[1..]),
        _ if token.starts_with(['\'', '"']) => {
            let content = &token[1..token.len() - 1];
            if content.contains(['\'', '"', '\\']) {
                return token.to_owned();
            }
            let quotes = ["'", "\"", "'''", "\"\"\""][random.usize(..4)];
            let content: String =
                content.chars().map(|character| escaped(character, random)).collect();
            format!("{quotes}{content}{quotes}")
        }
        Some(("", name)) => respell_iri(&format!("http://example.org/{name}"), random),
        Some(("xsd", name)) => respell_iri(&format!("{XSD}{name}"), random),
        _ if token == "a" => respell_iri("http://www.w3.org/1999/02/22-rdf-syntax-ns#type", random),
        _ if is_number(token) => {
            let kind = match token {
                _ if token.contains(['e', 'E']) => "double",
                _ if token.contains('.') => "decimal",
                _ => "integer",
            };
            format!("'{token}'^^<{XSD}{kind}>")
        }
        None if token.starts_with(|character: char| character.is_ascii_alphabetic()) => {
            let any_case = |character: char| {
                let character = if random.bool() {
                    character.to_ascii_uppercase()
                } else {
                    character.to_ascii_lowercase()
                };
                escaped(character, random)
            };
            token.chars().map(any_case).collect()
        }
        _ => token.to_owned(),
    }
}

fn respell_iri(iri: &str, random: &mut Rng) -> String {
    let prefixes =
        [("e-1.x", "http://www"), ("distinct", "http://example."), ("true", "http://www.w3.org/")];
    let (prefix, start) = prefixes[random.usize(..prefixes.len())];
    match iri.strip_prefix(start) {
        Some(name) => {
            let name = name.replace('/', "\\/").replace('#', "\\#");
            format!("{prefix}:{}{name}", if name.starts_with('.') { "\\" } else { "" })
        }
        None => format!("<{iri}>"),
    }
}

fn respelt_queries(count: u64) -> impl Iterator<Item = (String, String)> {
    (0..count).map(|seed| {
        let query = random::query(seed, if seed % 2 == 0 { Level::Full } else { Level::Typed });
        let respelt = respell(&query, &mut Rng::with_seed(seed));
        (query, respelt)
    })
}

#[test]
fn a_respelt_query_means_the_same() {
    for (query, respelt) in respelt_queries(3000) {
        assert_eq!(meaning(&respelt), Ok(meaning(&query).unwrap()), "{query}\n{respelt}");
    }
}

/// Each query as Jena prints it, with whole IRIs, plain gaps and all brackets.
fn as_jena_reads(queries: &[String]) -> Vec<Result<String, String>> {
    let lines: String =
        queries.iter().map(|query| format!("{}\n", json!({ "query": query }))).collect();
    let (sandbox, jena) = (Sandbox::new(), optbench_external::peers::root().join("jena"));
    let output = Command::new("java")
        .args(["-cp", &format!("{0}:{0}/jars/*", jena.display()), "tests/cli/JenaParser.java"])
        .stdin(File::open(sandbox.write("queries", lines).path("queries")).unwrap())
        .output()
        .unwrap();
    let reply = |line: std::io::Result<String>| {
        let reply: Value = serde_json::from_str(&line.unwrap()).unwrap();
        reply["query"].as_str().map(str::to_owned).ok_or(reply["error"].to_string())
    };
    let replies: Vec<_> = output.stdout.lines().map(reply).collect();
    assert_eq!(replies.len(), queries.len(), "{}", String::from_utf8_lossy(&output.stderr));
    replies
}

/// The two parsers put the triples of `[ … ]` in other places, and so number their blank nodes otherwise.
fn parts(meaning: String) -> Vec<String> {
    let without_number =
        |token: &str| if token.starts_with("?_") { "?_".to_owned() } else { token.to_owned() };
    let line = |line: &str| line.split(' ').map(without_number).collect::<Vec<_>>().join(" ");
    let mut lines: Vec<String> = meaning.lines().map(line).collect();
    lines
        .chunk_by_mut(|a, b| a.ends_with(" .") && b.ends_with(" ."))
        .for_each(|triples| triples.sort());
    lines
}

#[test]
#[ignore = "needs the peers, and the folder `shared`"]
fn jena_reads_real_and_respelt_queries_as_we_do() {
    let real = File::open(crate::shared::path("real/queries/sib.jsonl.gz")).unwrap();
    let real = BufReader::new(flate2::read::GzDecoder::new(real)).lines();
    let text = |line: String| {
        serde_json::from_str::<Value>(&line).unwrap()["query"].as_str().unwrap().to_owned()
    };
    let respelt = respelt_queries(3000).map(|(_, respelt)| respelt);
    let queries: Vec<String> = real.map(Result::unwrap).map(text).chain(respelt).collect();
    let (mut compared, mut differences) = (0, Vec::new());
    for (query, jenas) in queries.iter().zip(as_jena_reads(&queries)) {
        // Jena compiles a regular expression as it parses, and prints the path `^(^:p)` as `^^:p`.
        if jenas
            .as_ref()
            .map_or_else(|error| error.contains("ExprEvalException"), |text| text.contains(" ^^"))
        {
            continue;
        }
        let (ours, jenas) =
            (meaning(query).map(parts), jenas.and_then(|text| meaning(&text)).map(parts));
        compared += usize::from(ours.is_ok() && jenas.is_ok());
        if ours.as_ref().ok() != jenas.as_ref().ok() {
            differences.push(format!("{query}\nours:  {ours:?}\nJena's: {jenas:?}"));
        }
    }
    println!("{compared} of {} queries were compared", queries.len());
    assert!(differences.is_empty(), "{}:\n{}", differences.len(), differences.join("\n\n"));
    assert!(compared > 3500, "{compared}");
}
