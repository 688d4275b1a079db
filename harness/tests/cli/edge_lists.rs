//! CSV and TSV as data.

use crate::support::{Sandbox, sorted_lines};

const KNOWS: &str = "template: ':n{1} :knows :n{2}'";

/// The suite's only data set is `edges.csv`, or what `keys` say.
fn with_suite(file: &[u8], keys: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let file_key = if keys.contains("file:") { "" } else { "file: edges.csv," };
    sandbox.write("edges.csv", file).write("all.rq", "SELECT ?s ?p ?o { ?s ?p ?o }").write("suite.yaml", format!(
        "datasets: {{ {file_key} {keys} }}\nprefixes: {{ '': 'http://example.org/' }}\nqueries: all.rq\nengines: native\nrepetitions: 1"
    ));
    sandbox
}

fn triples(sandbox: &Sandbox) -> Vec<String> {
    sandbox.ok("run suite.yaml --out run");
    let store =
        sandbox.visible_files("cache").into_iter().find(|name| name.ends_with(".store")).unwrap();
    let lines = sorted_lines(&sandbox.ok(&format!("query --data cache/{store} all.rq")));
    lines.iter().filter(|line| !line.starts_with('?')).map(|line| line.replace('\t', " ")).collect()
}

#[test]
fn a_file_as_people_save_it_gives_the_same_triples() {
    let utf_16: Vec<u8> =
        "\u{feff}1\t2\r\n2\t3\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        "1,2\n2,3",
        "source,target\r\n1,2\r\n\r\n,\r\n2,3\r\n",
        "\u{feff}Who knows whom,\nperson,friend\n\"1\",\"2\"\n 2 , 3 \n",
        "Who knows whom\r1;2\r2;3\r",
        "# Nodes: 3, edges: 2\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n",
        "% sym\n1   2 0.5\n2   3 0.5\n",
        "a|b\n1|2\na|b\n2|3\n",
    ];
    for file in texts.map(str::as_bytes).into_iter().chain([&utf_16[..]]) {
        assert_eq!(
            triples(&with_suite(file, KNOWS)),
            ["<n1> <knows> <n2>", "<n2> <knows> <n3>"],
            "{file:?}"
        );
    }
}

#[test]
fn a_cell_stays_one_value() {
    let file = "Title\nName,Age,Page\n\"Ann \"\"A\"\", > x\",7,http://example.org/p\nBob,,\n";
    let keys =
        r#"template: ':{name} :name "{name}"@en ; :age "{age}"^^xsd:integer ; :page <{page}>'"#;
    let ann = "<Ann%20%22A%22%2C%20%3E%20x>";
    let found = triples(&with_suite(file.as_bytes(), keys));
    assert!(found[0].starts_with(&format!("{ann} <age> ")) && found[0].contains('7'), "{found:?}");
    assert_eq!(
        found[1..],
        [
            format!(r#"{ann} <name> "Ann \"A\", > x"@en"#),
            format!("{ann} <page> <p>"),
            r#"<Bob> <name> "Bob"@en"#.into()
        ]
    );
}

#[test]
fn the_names_of_files_choose_them_and_fill_the_template() {
    let sandbox = with_suite(
        b"",
        "file: graph, names: '{from}_{edge}.csv', header: false, template: ':{from}{1} :{edge} :{2}'",
    );
    sandbox
        .write("graph/A_likes.csv", "1,x\n")
        .write("graph/A.csv", "1\n")
        .write("graph/B_is_in.csv", "2,y\n");
    assert_eq!(triples(&sandbox), ["<A1> <likes> <x>", "<B2> <is_in> <y>"]);
    let listing = sandbox.ok("pack run");
    assert!(listing.contains("graph/A_likes.csv") && !listing.contains("A.csv"), "{listing}");
}

#[test]
fn what_a_file_does_not_show_is_asked_for_and_a_bad_row_is_named() {
    for (file, keys, words) in [
        (&b"ann,bob\ncy,dan\n"[..], KNOWS, &["edges.csv, line 1", "header: true"][..]),
        (b"1;2,5\n2;3,5\n", KNOWS, &["`,` or `;`", "separator"]),
        (b"1,2\n\n3\n4,5\n", KNOWS, &["line 3", "1 of the 2 cells"]),
        (b"1,2\n3,4,5\n", KNOWS, &["line 2", "quotes"]),
        (b"1,2\n3,\"4\n5,6\n", KNOWS, &["line 2", "never closed"]),
        (b"1,2\n3,\xe9\n", KNOWS, &["line 2", "UTF-8"]),
        (b"a,b\n1,2\n", "template: ':{a} :p :{c}'", &["line 1", "template's columns"]),
        (b"1,2\n", "template: '{1} knows {2}'", &["suite.yaml, line 1", "no Turtle"]),
        (b"1,2\n", "header: true", &["`template`"]),
    ] {
        with_suite(file, keys).refuses("run suite.yaml --out run", words);
    }
    assert_eq!(triples(&with_suite(b"1,2\n3\n4,5\n", &format!("{KNOWS}, lenient: true"))).len(), 2);
}
