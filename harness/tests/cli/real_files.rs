//! Data with errors in it, and answers with awkward terms.

use oxrdf::{Literal, NamedNode, Term};
use sparesults::{QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput};

use crate::support::{Sandbox, columns, sorted_lines};

const BAD_IRI: &str = "<e:a> <e:p> <e://h/50% a,b> .\n";

fn with_queries() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("objects.rq", "SELECT ?o { ?s ?p ?o }");
    sandbox.write("all.rq", "SELECT * { ?s ?p ?o }");
    sandbox.write("graph.rq", "CONSTRUCT WHERE { ?s ?p ?o }");
    sandbox
}

#[test]
fn files_that_are_passed_over_and_empty_data_are_named() {
    let sandbox = with_queries();
    sandbox.write("dump/a.nt", "# nothing\n").write("dump/b.nt.7z", "");
    let errors = sandbox.run("query --data dump objects.rq").errors;
    assert!(
        errors.contains("Passed over dump/b.nt.7z") && errors.contains("no triples"),
        "{errors}"
    );
    assert_eq!(sandbox.run("query --data pets.ttl objects.rq").errors, "");
}

#[test]
fn what_was_skipped_is_listed_also_when_the_store_is_cached() {
    let sandbox = with_queries();
    // Small files are not cached.
    sandbox.write("a.nt", "<e:a> <e:p> <e:b> .\n".repeat(60_000) + &BAD_IRI.repeat(30));
    let [built, cached] =
        [(); 2].map(|()| sandbox.run("query --lenient --data a.nt all.rq").errors);
    assert!(built.contains("Loaded") && !cached.contains("Loaded"), "{cached}");
    for errors in [built, cached] {
        assert!(
            errors.contains("30 bad statements") && errors.contains("a.nt, line 60001: <e://h/50%")
        );
        let list = errors.lines().find_map(|line| line.split_once("whole list is in ")).unwrap().1;
        assert!(sandbox.read(list).contains("a.nt, line 60030: "));
    }
    sandbox.refuses("query --data a.nt all.rq", &["line 60001", "--lenient", "--keep-bad-iris"]);
    assert_eq!(sandbox.ok("query --keep-bad-iris --data a.nt all.rq").lines().count(), 3);
}

#[test]
fn a_kept_bad_iri_survives_the_store_and_every_format() {
    let sandbox = with_queries();
    sandbox.write("a.nt", BAD_IRI).ok("load a.nt --keep-bad-iris --out a.store");
    for (format, expected) in [
        ("tsv", "<e://h/50% a,b>\n"),
        ("csv", "\"e://h/50% a,b\"\r\n"),
        ("json", r#""uri","value":"e://h/50% a,b""#),
        ("xml", "<uri>e://h/50% a,b</uri>"),
    ] {
        let answer = sandbox.ok(&format!("query --data a.store --format {format} objects.rq"));
        assert!(answer.contains(expected), "{answer}");
    }
    for (format, file) in [("nt", "b.nt"), ("ttl", "b.ttl"), ("xml", "b.rdf")] {
        sandbox
            .write(file, sandbox.ok(&format!("query --data a.store --format {format} graph.rq")));
        let answer = sandbox.ok(&format!("query --keep-bad-iris --data {file} objects.rq"));
        assert_eq!(answer, "?o\n<e://h/50% a,b>\n");
    }
}

#[test]
#[cfg(unix)]
fn a_kept_bad_iri_reaches_a_program_and_comes_back() {
    let sandbox = with_queries();
    // It answers with the object of the exported triple.
    let program = r#"read -r load; echo '{"ready": true}'
data=$(echo "$load" | sed 's/.*"data":"\([^"]*\)".*/\1/')
while read -r _; do echo '{"columns": ["o"]}'; cut -d' ' -f3 "$data"; echo '{"done": true}'; done"#;
    let samples = sandbox.write("a.nt", BAD_IRI).write("engine.sh", program).measure(
        "datasets: [{ file: a.nt, keep_bad_iris: true }]
queries: objects.rq
engines: [hybrid, oxigraph, { name: program, command: [sh, engine.sh] }]
repetitions: 1",
    );
    assert_eq!(columns(&samples, &["status", "rows"]), ["ok 1"; 3]);
}

fn awkward_literals() -> Vec<Term> {
    let texts = ["", " ", "a\r\nb\rc", "\t<&>]]>\n", "\"a\", 'b' \\", "é\u{85}\u{2028}😀", "=1+1"];
    let odd_type = NamedNode::new("e:type?a&b").unwrap();
    let forms = |text: &str| {
        [
            Literal::from(text),
            Literal::new_language_tagged_literal(text, "en-gb").unwrap(),
            Literal::new_typed_literal(text, odd_type.clone()),
            Literal::new_typed_literal(text, oxrdf::vocab::xsd::INTEGER),
        ]
    };
    texts.into_iter().flat_map(forms).map(Term::from).collect()
}

#[test]
fn every_format_carries_awkward_literals() {
    let (sandbox, mut literals) = (with_queries(), awkward_literals());
    literals.sort_by_key(Term::to_string);
    let triples: String =
        literals.iter().map(|literal| format!("<e:a> <e:p> {literal} .\n")).collect();
    sandbox.write("a.ttl", &triples);
    let answer =
        |format, query| sandbox.ok(&format!("query --data a.ttl --format {format} {query}"));
    for format in ["tsv", "json", "xml"] {
        let text = answer(format, "objects.rq");
        assert!(!text.contains('\r'), "{text}");
        let parser =
            QueryResultsParser::from_format(QueryResultsFormat::from_extension(format).unwrap());
        let SliceQueryResultsParserOutput::Solutions(rows) = parser.for_slice(&text).unwrap()
        else {
            panic!("{text}")
        };
        let mut read: Vec<Term> = rows.map(|row| row.unwrap()["o"].clone()).collect();
        read.sort_by_key(Term::to_string);
        assert_eq!(read, literals, "{format}");
    }
    let csv = answer("csv", "all.rq");
    let mut read: Vec<String> = csv::Reader::from_reader(csv.as_bytes())
        .records()
        .map(|row| row.unwrap()[0].to_owned())
        .collect();
    let value = |term: &Term| Literal::try_from(term.clone()).unwrap().value().to_owned();
    let mut values: Vec<String> = literals.iter().map(value).collect();
    read.sort();
    values.sort();
    assert_eq!(read, values);

    sandbox.write("a.ttl", triples + "<e:a> a <e:class/1> . <e:b> a <e:class/> .");
    for (format, file) in [("nt", "b.nt"), ("ttl", "b.ttl"), ("xml", "b.rdf")] {
        sandbox.write(file, answer(format, "graph.rq"));
        let read = sandbox.ok(&format!("query --data {file} all.rq"));
        assert_eq!(sorted_lines(&read), sorted_lines(&answer("tsv", "all.rq")), "{format}");
    }
}

#[test]
fn xml_says_what_it_cannot_hold() {
    let sandbox = with_queries();
    sandbox.write("a.nt", r#"<e:a> <e:p> "a\u000Bb" ."#).write("b.nt", "<e:a> <e:p/1> <e:b> .");
    for query in ["objects.rq", "graph.rq"] {
        sandbox
            .refuses(&format!("query --data a.nt --format xml {query}"), &["U+000B", "--format"]);
    }
    let json = sandbox.ok("query --data a.nt --format json objects.rq");
    assert!(
        serde_json::from_str::<serde_json::Value>(&json).unwrap().to_string().contains(r"a\u000bb")
    );
    sandbox.refuses("query --data b.nt --format xml graph.rq", &["<e:p/1>", "--format nt"]);
}
