//! Good files, as people save them.

use std::io::Write;

use optbench_store::{Listing, Tolerance};

use crate::{TRIPLES, error, folder, hdt, load, n_triples, quads, rdf_xml, read};

const ZIP: &[u8] = include_bytes!("files/dump.zip");

#[test]
fn every_format_gives_the_same_triples() {
    let turtle = "@prefix e: <e:> .\ne:a e:p \"caf\u{e9}\"@FR ; e:q e:b .\n";
    let xml = "<?xml version='1.0'?>\n<r:RDF xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns:e='e:'>
        <r:Description r:about='e:a'><e:p xml:lang='fr'>caf\u{e9}</e:p><e:q r:resource='e:b'/></r:Description></r:RDF>\n";
    let json = r#"{"@id": "e:a", "p": {"@value": "café", "@language": "fr"},
        "q": "e:b", "unmapped": {"@id": "e:c", "p": 1},
        "@context": {"p": "e:p", "q": {"@id": "e:q", "@type": "@id"}}}"#;
    let lines = n_triples();
    for (name, text) in [
        ("a.nt", &*lines),
        ("a.nq", &lines),
        ("a.ttl", turtle),
        ("a.n3", turtle),
        ("a.trig", turtle),
        ("a.jsonld", json),
        ("a.rdf", xml),
        ("a.owl", xml),
    ] {
        assert_eq!(read(name, text.as_bytes()), TRIPLES, "{name}");
        let from_windows = format!("\u{feff}{}", text.trim_end().replace('\n', "\r\n"));
        assert_eq!(read(&name.to_uppercase(), from_windows.as_bytes()), TRIPLES, "{name}");
        assert_eq!(read(name, text.replace('\n', "\r").as_bytes()), TRIPLES, "{name}");
        let utf_16: Vec<u8> = from_windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(read(name, &utf_16), TRIPLES, "{name}");
        assert!(read(name, b"").is_empty(), "{name}");
    }
}

#[test]
fn every_member_of_a_compressed_file_is_read() {
    let gzip = |part: &[u8]| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
        encoder.write_all(part).unwrap();
        encoder.finish().unwrap()
    };
    let bzip2 = |part: &[u8]| {
        let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), Default::default());
        encoder.write_all(part).unwrap();
        encoder.finish().unwrap()
    };
    let zstd = |part: &[u8]| zstd::encode_all(part, 0).unwrap();
    let text = n_triples();
    let (first, second) = text.as_bytes().split_at(9);
    for (name, compress) in
        [("a.nt.gz", gzip as fn(&[u8]) -> Vec<u8>), ("a.ttl.BZ2", bzip2), ("a.nq.zst", zstd)]
    {
        let whole = [compress(first), compress(second)].concat();
        assert_eq!(read(name, &whole), TRIPLES, "{name}");
        assert!(error(name, &whole[..whole.len() - 6]).contains(name));
    }
}

#[test]
fn terms_keep_their_spelling_and_long_strings_their_line_ends() {
    let quads = read("a.ttl", b"<e:a> <e:p> 007, +7, 7.50, \"\"\"x\r\ny\"\"\" .");
    let values: Vec<&str> = quads.iter().map(|quad| quad.split('"').nth(1).unwrap()).collect();
    assert_eq!(values, ["+7", "007", "7.50", "x\\r\\ny"]);
}

#[test]
fn blank_nodes_of_different_files_stay_apart() {
    let line = b"_:b <e:p> <e:o> .\n_:b <e:p> <e:o> .\n";
    let (store, _) =
        load(&[("a.nt", line), ("b.ttl", line), ("notes.txt", b"not RDF")], Tolerance::default())
            .unwrap();
    assert_eq!(store.quads(), 2);
}

#[test]
fn the_empty_iri_of_lubm_files_names_the_file() {
    let quads =
        read("University0_0.nt", b"<> <e:imports> <e:schema> .\n<> <e:imports> <e:schema> .\n");
    assert!(
        matches!(&quads[..], [only] if only.starts_with("<file:") && only.contains("University0_0.nt>"))
    );
}

#[test]
fn an_hdt_file_is_read_with_its_unescaped_literals() {
    let triples = [["e:a", "e:p", "\"say \"hi\"\n\"@en"], ["_:b", "e:p", "\"1\"^^<e:type>"]];
    let bytes = hdt(&triples);
    assert_eq!(
        read("a.hdt", &bytes),
        [r#"<e:a> <e:p> "say \"hi\"\n"@en"#, r#"_:f0_0 <e:p> "1"^^<e:type>"#]
    );
    assert!(error("a.hdt", &bytes[..bytes.len() - 9]).contains("no sound HDT file"));
}

#[test]
fn every_stream_of_an_xz_file_is_read() {
    let whole = include_bytes!("files/two-streams.nt.xz");
    assert_eq!(read("a.nt.XZ", whole), TRIPLES);
    assert!(error("a.nt.xz", &whole[..whole.len() - 20]).contains("a.nt.xz"));
}

#[test]
fn an_archive_is_read_like_a_folder_and_its_damage_is_found() {
    assert_eq!(read("a.ZIP", ZIP), TRIPLES);
    assert!(error("a.zip", &ZIP[..ZIP.len() - 30]).contains("cut short or damaged"));
    let mut altered = ZIP.to_vec();
    altered[ZIP.windows(3).position(|text| text == b"caf").unwrap()] = b'k';
    assert!(error("a.zip", &altered).contains("a.zip/dump/one.NT: "));
}

#[test]
fn every_file_that_is_passed_over_is_named() {
    let folder = folder(&[("a.zip", ZIP), (".b.nt", b""), ("c.nt.7z", b""), ("d.nt", b"")]);
    let listing = Listing::of(folder.path()).unwrap();
    let names: Vec<_> =
        listing.passed_over.iter().map(|path| path.strip_prefix(&folder).unwrap()).collect();
    let expected = [".b.nt", "a.zip/README", "a.zip/__MACOSX/dump/._one.NT", "c.nt.7z"];
    assert_eq!(names, expected.map(std::path::Path::new));
    assert_eq!(listing.sources.len(), 3);
}

#[test]
fn a_turtle_literal_may_be_as_long_as_a_line() {
    let value = format!("{}\n", "x".repeat(1023)).repeat(17 << 10);
    let text = format!("<e:a> <e:p> '''{value}''' .");
    for tolerance in [Tolerance::default(), Tolerance::new(true, false)] {
        let (store, _) = load(&[("a.ttl", text.as_bytes())], tolerance).unwrap();
        assert_eq!(quads(&store)[0].len(), "<e:a> <e:p> \"\"".len() + 1025 * (17 << 10));
    }
}

#[test]
fn json_ld_has_named_graphs_and_fetches_no_context() {
    let graph = br#"{"@id": "e:g", "@graph": [{"@id": "e:a", "e:p": "x"}]}"#;
    assert_eq!(read("a.jsonld", graph), [r#"<e:a> <e:p> "x" <e:g>"#]);
    let remote = br#"{"@context": "context.jsonld", "@id": "e:a", "e:p": "x"}"#;
    for tolerance in [Tolerance::default(), Tolerance::new(true, true)] {
        let message = load(&[("a.jsonld", remote)], tolerance).err().unwrap().to_string();
        assert!(message.contains("fetches nothing"), "{message}");
    }
    assert!(error("a.jsonld", b"{\n\"@id\" 1}").contains("a.jsonld, line 2: "));
}

/// The object of the one triple that `property` gives.
fn xml_object(prolog: &str, property: &str) -> String {
    let text = rdf_xml(&format!("<r:Description r:about='e:a'>{property}</r:Description>"));
    read("a.rdf", (prolog.to_owned() + &text).as_bytes()).concat().replace("<e:a> <e:p> ", "")
}

#[test]
fn rdf_xml_text_is_what_xml_says() {
    for (property, object) in [
        ("<e:p>a\r\nb\rc&#13;d</e:p>", r#""a\nb\nc\rd""#),
        ("<e:p>a<!-- note -->b <![CDATA[<&\r\n]]> c</e:p>", r#""ab <&\n c""#),
        ("<e:p xml:lang=''>a</e:p>", r#""a""#),
        ("<e:p> </e:p>", r#"" ""#),
    ] {
        assert_eq!(xml_object("", property), object);
    }
    let attribute = rdf_xml("<r:Description r:about='e:a' e:p='\"a\"\r\n\tb&#10;c'/>");
    assert_eq!(read("a.rdf", attribute.as_bytes()), [r#"<e:a> <e:p> "\"a\"  b\nc""#]);
}

#[test]
fn rdf_xml_entities_may_nest_in_any_order_and_in_either_quotes() {
    let prolog = "<!DOCTYPE r:RDF [\n<!-- <!ENTITY site 'old'> -->\n<!ENTITY unit '&site;unit/'>
        <!ENTITY site \"e:site/\"> <!ENTITY loop '&loop;'> <!ENTITY outside SYSTEM 'b.txt'>]>";
    assert_eq!(xml_object(prolog, "<e:p r:resource='&unit;m'/>"), "<e:site/unit/m>");
    assert_eq!(xml_object(prolog, "<e:p>&unit;&amp;</e:p>"), r#""e:site/unit/&""#);
    for name in ["loop", "outside", "unknown"] {
        let text = prolog.to_owned() + &rdf_xml(&format!("<e:T><e:p>&{name};</e:p></e:T>"));
        let message = error("a.rdf", text.as_bytes());
        assert!(message.contains("line 5: ") && message.contains(name), "{message}");
    }
}

#[test]
fn rdf_xml_is_read_in_its_declared_encoding() {
    for (encoding, byte, character) in
        [("ISO-8859-1", 0xe9, 'é'), ("windows-1252", 0x80, '€'), ("KOI8-R", 0xd6, 'ж')]
    {
        let text = format!("<?xml version='1.0' encoding='{encoding}'?>")
            + &rdf_xml("<r:Description r:about='e:a' e:p='*'/>");
        let bytes: Vec<u8> = text.bytes().map(|it| if it == b'*' { byte } else { it }).collect();
        assert_eq!(read("a.rdf", &bytes), [format!("<e:a> <e:p> \"{character}\"")]);
    }
}

#[test]
fn long_rdf_xml_is_read_whole_and_refused_if_it_is_cut_short() {
    let description = |n| format!("<r:Description r:nodeID='b'><e:p>{n}</e:p></r:Description>\n");
    let text = rdf_xml(&(0..3000).map(description).collect::<String>());
    let triples = read("a.rdf", text.as_bytes());
    assert!(triples.len() == 3000 && triples.iter().all(|triple| triple.starts_with("_:f0_0 ")));
    let cut = text.strip_suffix("</r:RDF>").unwrap();
    assert!(error("a.rdf", cut.as_bytes()).contains("line 3002: the file ends inside"));
}
