use std::fs;
use std::io::Write;
use std::path::Path;

use optbench_api::Dataset;
use optbench_store::{Error, Loader, Source, Store};
use tempfile::TempDir;

const TRIPLES: [&str; 2] = ["<e:a> <e:p> \"caf\u{e9}\"@fr", "<e:a> <e:q> <e:b>"];

fn n_triples() -> String {
    TRIPLES.map(|triple| format!("{triple} .\n")).concat()
}

fn folder(files: &[(&str, &[u8])]) -> TempDir {
    let folder = TempDir::new().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    folder
}

/// The store, and how many lines were skipped.
fn load(files: &[(&str, &[u8])], lenient: bool) -> Result<(Store, u64), Error> {
    let (folder, loader) = (folder(files), Loader::unlimited());
    let skipped = loader.add_sources(&Source::find(folder.path())?, lenient)?;
    Ok((loader.into_store()?, skipped.lines))
}

fn quads(store: &Store) -> Vec<String> {
    let mut quads = Vec::new();
    store
        .for_each_quad(&mut |quad| {
            quads.push(quad.to_string());
            Ok(())
        })
        .unwrap();
    quads.sort();
    quads
}

fn read(name: &str, bytes: &[u8]) -> Vec<String> {
    quads(&load(&[(name, bytes)], false).unwrap().0)
}

fn error(name: &str, bytes: &[u8]) -> String {
    load(&[(name, bytes)], false).err().unwrap().to_string()
}

#[test]
fn every_format_gives_the_same_triples() {
    let turtle = "@prefix e: <e:> .\ne:a e:p \"caf\u{e9}\"@FR ; e:q e:b .\n";
    let xml = "<?xml version='1.0'?>\n<r:RDF xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns:e='e:'>
        <r:Description r:about='e:a'><e:p xml:lang='fr'>caf\u{e9}</e:p><e:q r:resource='e:b'/></r:Description></r:RDF>\n";
    let lines = n_triples();
    for (name, text) in [
        ("a.nt", &*lines),
        ("a.nq", &lines),
        ("a.ttl", turtle),
        ("a.trig", turtle),
        ("a.rdf", xml),
        ("a.owl", xml),
    ] {
        assert_eq!(read(name, text.as_bytes()), TRIPLES, "{name}");
        let from_windows = format!("\u{feff}{}", text.trim_end().replace('\n', "\r\n"));
        assert_eq!(read(&name.to_uppercase(), from_windows.as_bytes()), TRIPLES, "{name}");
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
        load(&[("a.nt", line), ("b.ttl", line), ("notes.txt", b"not RDF")], false).unwrap();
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
    let (store, skipped) = load(&[("dump.nt", text.as_bytes())], true).unwrap();
    assert_eq!((store.quads(), skipped), (149_998, 2));
    assert!(error("a.ttl", b"<e:a> <e:p> <e:b> .\n\n<e:a> x:p 1 .").contains("a.ttl, line 3: "));
}

#[test]
fn a_small_budget_gives_the_same_store() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut line = |_| {
        let (subject, predicate, object) =
            (random.u32(..9000), random.u32(..100), random.u32(..9000));
        format!(
            "<e:n{subject}> <e:p{predicate}> <e:n{object}> {} .\n",
            ["", "<e:g>"][random.usize(..2)]
        )
    };
    let folder = folder(&[("a.nq", (0..60_000).map(&mut line).collect::<String>().as_bytes())]);
    let [roomy, tight] = [Loader::unlimited(), Loader::new(100_000, folder.path())].map(|loader| {
        loader.add_sources(&Source::find(folder.path()).unwrap(), false).unwrap();
        loader.into_store().unwrap()
    });
    assert_eq!(roomy.fingerprint(), tight.fingerprint());

    // With this many predicates, a variable predicate goes through the index of each node's.
    let graph = tight.default_graph();
    let subject = graph.predicates().next().unwrap().forward.keys()[0];
    let by_scan: usize =
        graph.predicates().map(|predicate| predicate.forward.neighbours(subject).len()).sum();
    assert_eq!(graph.count_matches([Some(subject), None, None]), by_scan as u64);
    assert!(graph.candidate_predicates([Some(subject), None, None]).count() < 20);
}

#[test]
fn a_cut_damaged_or_newer_file_is_refused() {
    let (folder, loader) = (folder(&[("a.nt", n_triples().as_bytes())]), Loader::unlimited());
    loader.add_sources(&Source::find(folder.path()).unwrap(), false).unwrap();
    let (path, changed) = (folder.path().join("a.store"), folder.path().join("changed.store"));
    loader.save(&path).unwrap();
    let open = |path: &Path| Store::open(path).and_then(|store| store.verify().map(|()| store));
    assert_eq!(quads(&open(&path).unwrap()), TRIPLES);

    let bytes = fs::read(&path).unwrap();
    for position in 0..bytes.len() {
        fs::write(&changed, &bytes[..position]).unwrap();
        assert!(open(&changed).is_err(), "cut at {position}");
        let mut flipped = bytes.clone();
        flipped[position] ^= 2;
        fs::write(&changed, flipped).unwrap();
        assert_eq!(
            matches!(open(&changed).err().unwrap(), Error::Newer { .. }),
            (8..16).contains(&position)
        );
    }
}

#[test]
fn an_hdt_file_is_read_with_its_unescaped_literals() {
    let triples = [["e:a", "e:p", "\"say \"hi\"\n\"@en"], ["_:b", "e:p", "\"1\"^^<e:type>"]];
    let mut bytes = Vec::new();
    hdt::Hdt::from_triples(triples, "e:base").unwrap().write(&mut bytes).unwrap();
    assert_eq!(
        read("a.hdt", &bytes),
        [r#"<e:a> <e:p> "say \"hi\"\n"@en"#, r#"_:f0_0 <e:p> "1"^^<e:type>"#]
    );
    assert!(error("a.hdt", &bytes[..bytes.len() - 9]).contains("no sound HDT file"));
}
