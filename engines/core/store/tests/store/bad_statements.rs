//! Files with errors, and what each tolerance makes of them.

use optbench_api::Dataset;
use optbench_store::{Tolerance, with_escaped_iris};
use oxrdf::dataset::CanonicalizationAlgorithm;
use oxrdf::{GraphName, NamedNode, Quad};

use crate::{error, hdt, load, quads, rdf_xml};

fn lenient() -> Tolerance {
    Tolerance::new(true, false)
}

/// The quads without their brackets and their `e:`, and the lines of what was skipped.
fn salvage(name: &str, text: impl AsRef<[u8]>, tolerance: Tolerance) -> (Vec<String>, Vec<u64>) {
    let (store, skipped) = load(&[(name, text.as_ref())], tolerance).unwrap();
    assert_eq!(skipped.list.len() as u64, skipped.lines);
    let line = |entry: &String| {
        let place = entry.split_once(&format!("{name}, line "));
        place.map_or(0, |(_, rest)| rest.split(':').next().unwrap().parse().unwrap())
    };
    let short = |quad: &String| quad.replace("<e:", "").replace('>', "");
    (quads(&store).iter().map(short).collect(), skipped.list.iter().map(line).collect())
}

#[test]
fn a_bad_line_is_named_or_skipped_and_counted() {
    // Enough lines for several blocks, which threads read in any order.
    let mut lines: Vec<String> =
        (0..150_000).map(|n| format!("<e:subject{n}> <e:p> \"{n}\" .\n")).collect();
    lines[100_000] = "<e:a> <e:p> <e:with space> .\n".into();
    lines[140_000] = "<e:a> <e:p> \"unclosed .\n".into();
    let text = lines.concat();
    let message = error("dump.nt", text.as_bytes());
    assert!(
        message.contains("dump.nt, line 100001: ") && message.contains("--lenient"),
        "{message}"
    );
    let (store, skipped) = load(&[("dump.nt", text.as_bytes())], lenient()).unwrap();
    assert_eq!((store.quads(), skipped.lines), (149_998, 2));
    for line_end in ["\r\n", "\r"] {
        let (_, lines) = salvage("dump.nt", text.replace('\n', line_end), lenient());
        assert_eq!(lines, [100_001, 140_001]);
    }
    assert!(error("a.ttl", b"<e:a> <e:p> <e:b> .\n\n<e:a> x:p 1 .").contains("a.ttl, line 3: "));
}

const BAD_OBJECTS: [&str; 19] = [
    "<e:bad%>",
    "<e:bad#one#two>",
    "<e:bad iri>",
    "<e:unclosed",
    "undeclared:name",
    ":a/b",
    "two words",
    "",
    "1.2.3",
    r#""x"^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#langString>"#,
    r#""x"@en_GB"#,
    r#""x"@en_GB"#,
    r#""a 12" record"@en"#,
    r#""a 12", remixed. Rare; (new"@en"#,
    r#""say "hi" now""#,
    r#""C:\dumps"@en"#,
    r#""C:\""#,
    r#""""unclosed"#,
    "<< :x :y :z >>",
];

#[test]
fn a_bad_object_in_turtle_costs_its_own_triple_only() {
    for bad in BAD_OBJECTS {
        let text = format!(
            "@prefix : <e:> .\n:g {{\n:a :p :b ;\n  :bad {bad} ;\n  :q [ :bad {bad} ;\n    :r :c ] .
:b :bad {bad} .\n:b :p \"\"\"x\"\"\" .\n}}\n:c :p :d ."
        );
        let expected = ["a p b g", "a q _:f0_0 g", "b p \"x\" g", "c p d", "_:f0_0 r c g"];
        let (quads, lines) = salvage("a.trig", &text, lenient());
        assert_eq!((quads, lines), (expected.map(String::from).to_vec(), vec![4, 5, 7]), "{bad}");
        assert!(error("a.trig", text.as_bytes()).contains("a.trig, line "), "{bad}");
    }
}

#[test]
fn a_bad_line_of_a_dump_costs_itself_only_under_either_name() {
    for bad in BAD_OBJECTS {
        for end in [" .", ".", ""] {
            let text =
                format!("<e:a> <e:p> <e:b> .\n<e:a> <e:bad> {bad}{end}\n<e:b> <e:p> \"x\" .");
            for name in ["a.nt", "a.ttl"] {
                let (quads, lines) = salvage(name, &text, lenient());
                assert_eq!(quads, ["a p b", "b p \"x\""], "{name}: {text}");
                assert_eq!(lines, [2], "{name}: {text}");
            }
        }
    }
}

#[test]
fn turtle_with_wrong_punctuation_keeps_what_is_beyond_doubt() {
    for (text, expected) in [
        (":a :p :b\n:c :p :d ;\n  :q :e .", &["c p d", "c q e"][..]),
        (":a :p :b\n  :q :c .", &["a q c"]),
        (":a :p :b ;\n:c :p :d .", &["a p b", "c p d"]),
        (":a :p :b .\n  :q :c ;\n  :r :d .\n:e :p :f .", &["a p b", "e p f"]),
        (":a :p ;\n  :q :b .", &["a q b"]),
        (":a :p \"one\ntwo\" ;\n  :q :b .", &["a q b"]),
        (":a :p \"one\" x\" ; :q \"two\" .", &["a q \"two\""]),
        (":my name :p :b ; :q :c .\n:d :p :e .", &["d p e"]),
        (":a :p :b, <e:%>, :c .", &["a p b", "a p c"]),
        (":a :p [ :q :b .\n:c :p :d .", &["a p _:f0_0", "c p d", "_:f0_0 q b"]),
        ("{ :x :y :z .\n:x :y :w } => { :x :y :v } .\n:a :p :b .", &["a p b"]),
        (":a :p :b {| :x :y ; :z :w |} ;\n  :q :c .", &["a p b", "a q c"]),
        (":a :p :b\n@prefix f: <e:> .\nf:c :p :d .", &["c p d"]),
        (":a :p :b .\n:c :p \"cut", &["a p b"]),
    ] {
        let (quads, lines) = salvage("a.ttl", format!("PREFIX : <e:>\n{text}"), lenient());
        assert_eq!(quads, expected, "{text}");
        assert!(!lines.is_empty(), "{text}");
    }
}

#[test]
fn a_graph_with_a_bad_name_gives_no_triple_to_another() {
    let text = "<e:%> { <e:a> <e:p> 1 . <e:a> <e:p> 2 }\nx:g { <e:a> <e:p> 3 }\n<e:g> { <e:a> <e:p> <e:b> }";
    assert_eq!(salvage("a.trig", text, lenient()), (vec!["a p b g".into()], vec![1, 1, 2]));
}

/// The gaps between tokens are random, and a missing one spoils some of the documents.
#[test]
fn the_tolerant_turtle_reader_agrees_with_the_strict_one() {
    #[rustfmt::skip]
    let objects = [
        ":b", "<c>", "_:a1", "[]", "()", "( 1 ( :b ) [ :p 'x' ] \"y\"@en )", "[ :p :b ; a :c, :d ; ]",
        ":b.c", ":b\\.", ":b\\#c", ":", "-1", ".5", "1.e3", "true", "\"\"", "'a\"#'@en-GB",
        "\"x\" ^^ :t", "\"x\"^^<t>", "\"\"\"a\"\"b\n\\\"\"\"\"", "'''\r\n'''", "\"\\\\\"", ":é",
    ];
    let mut random = fastrand::Rng::with_seed(3);
    let mut compared = 0;
    for _ in 0..400 {
        let mut pick = |choices: &[&'static str]| random.choice(choices).copied().unwrap();
        let mut words = vec!["@prefix", ":", "<e:>", ".", "BASE", "<e://h/d/>"];
        for _ in 0..2 {
            let graph = pick(&["", "", "{", ":g {", "graph <g> {", "[] {"]);
            let subject = pick(&[":a", "_:a1", "[]", "[ :p 1 ]", "( 1 )"]);
            words.extend([graph, subject, pick(&[":p", "a"]), pick(&objects), ",", pick(&objects)]);
            words.extend([pick(&[";", ";;"]), "<q>", pick(&objects), pick(&["", ";"])]);
            words.push(if graph.is_empty() { "." } else { pick(&["}", ". }"]) });
        }
        let gaps = [" ", " ", " ", " ", "", "\n", "\n  ", " # ;\"\r\n"];
        let text: String = words.iter().flat_map(|word| [*word, pick(&gaps)]).collect();
        let read = |tolerance| {
            let (store, skipped) = load(&[("a.trig", text.as_bytes())], tolerance).ok()?;
            let mut dataset = oxrdf::Dataset::new();
            let mut insert = |quad: oxrdf::QuadRef| {
                dataset.insert(quad);
                Ok(())
            };
            store.for_each_quad(&mut insert).unwrap();
            dataset.canonicalize(CanonicalizationAlgorithm::Unstable);
            Some((dataset, skipped.list))
        };
        let tolerant = read(lenient());
        if let Some(strict) = read(Tolerance::default()) {
            assert!(tolerant == Some(strict), "{text}\n{:?}", tolerant.map(|(_, skipped)| skipped));
            compared += 1;
        }
    }
    assert!(compared > 200, "{compared}");
}

#[test]
fn a_bad_element_of_rdf_xml_costs_its_own_triples_only() {
    let text = rdf_xml(
        "<r:Description r:about='e:a'>
<e:p r:resource='e:bad%'/>
<e:p>AT&T</e:p>
<e:p><r:Description r:ID='1st'/></e:p>
<undeclared:p>x</undeclared:p>
<e:p xml:lang='en_GB'>x</e:p>
<e:p r:resource='e:b'/>stray</r:Description>
<r:Description r:nodeID='2nd'><e:p>x</e:p></r:Description>
<r:Description r:about='e:c'><e:p>x</e:p></r:Description>",
    );
    let (quads, lines) = salvage("a.rdf", &text, lenient());
    assert_eq!(quads, ["a p b", "c p \"x\""]);
    assert_eq!(lines, [3, 4, 5, 6, 7, 8, 9]);
    assert!(error("a.rdf", text.as_bytes()).contains("a.rdf, line 3: "));
}

#[test]
fn a_bad_iri_is_refused_skipped_or_kept_in_every_format() {
    let lines = "<e://h/a> <e:p> <e://h/50% {b}> .\n<e://h/a> <e:p> <e:b> .";
    let xml = rdf_xml(
        "<r:Description r:about='e://h/a'><e:p r:resource='e://h/50% {b}'/><e:p r:resource='e:b'/></r:Description>",
    );
    let json = r#"{"@id": "e://h/a", "e:p": [{"@id": "e://h/50% {b}"}, {"@id": "e:b"}]}"#;
    let hdt = hdt(&[["e://h/a", "e:p", "e://h/50% {b}"], ["e://h/a", "e:p", "e:b"]]);
    for (name, bytes) in [
        ("a.nt", lines.as_bytes()),
        ("a.nq", lines.as_bytes()),
        ("a.ttl", lines.as_bytes()),
        ("a.rdf", xml.as_bytes()),
        ("a.jsonld", json.as_bytes()),
        ("a.hdt", &hdt),
    ] {
        assert!(error(name, bytes).contains("--keep-bad-iris"), "{name}");
        let (quads, lines) = salvage(name, bytes, lenient());
        assert_eq!((quads, lines.len()), (vec!["//h/a p b".to_owned()], 1), "{name}");
        let (quads, _) = salvage(name, bytes, Tolerance::new(false, true));
        assert_eq!(quads, ["//h/a p //h/50% {b}", "//h/a p b"], "{name}");
    }
}

#[test]
fn keeping_bad_iris_keeps_nothing_else() {
    for name in ["a.nt", "a.ttl"] {
        for object in [r"<e:tab\u0009>", "\"x\"@en_GB", "\"unclosed"] {
            let text = format!("<e:a> <e:p> {object} .");
            let loaded = load(&[(name, text.as_bytes())], Tolerance::new(false, true));
            assert!(loaded.is_err(), "{text}");
        }
    }
}

#[test]
fn an_escaped_bad_iri_reads_back() {
    let iri = NamedNode::new_unchecked("e:<a> \"b\" \\ {c|^`}");
    let quad = Quad::new(iri.clone(), iri.clone(), iri.clone(), GraphName::from(iri));
    let line = format!("{} .", with_escaped_iris(quad.as_ref()).unwrap());
    let (store, _) = load(&[("a.nq", line.as_bytes())], Tolerance::new(false, true)).unwrap();
    assert_eq!(quads(&store), [quad.to_string()]);
}
