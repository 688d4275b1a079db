use optbench_algebra::Algebra;
use optbench_store::{Loader, Source};
use optbench_workloads::QuerySet;
use optbench_workloads::lubm::Lubm;
use optbench_workloads::random::{self, Level};
use sha2::{Digest, Sha256};

fn n_triples(lubm: Lubm) -> Vec<u8> {
    let mut text = Vec::new();
    lubm.write(&mut text, &|| ()).unwrap();
    text
}

/// The checksums are those of UBA 1.7's distinct lines, sorted. Universities 754 and 1100
/// are the first on which Java's random source rejects a draw.
#[test]
fn lubm_equals_the_official_generator() {
    for ((universities, seed, start), triples, checksum) in [
        ((1, 0, 0), 100_543, "d28d8017c82ff50164650690e2e1a600bd7cf07e223bf43b91f666e8545ae0bd"),
        ((2, 42, 0), 264_119, "a113f140f57ce3451bd5e0cd12e70175d21c938d5379404217e2f8ba2c6428a4"),
        ((1, 0, 754), 105_233, "e79c0f1695d21ae35b62ca9976cdd8f37d0ced08625639d1d0eb62a2ed321b2f"),
        ((1, 0, 1100), 167_317, "15fbf60dfaccdc67e6cb7b04c1fa43dfa27b9d541b44bf578b0aca3f85d8e995"),
        ((1, 0, 9999), 149_494, "466713929345d39ce05a5db1a79a95c2481dc29712006904841b997c356b6457"),
    ] {
        let text = n_triples(Lubm::new(universities, seed, start).unwrap());
        let mut lines: Vec<&[u8]> = text.split_inclusive(|&byte| byte == b'\n').collect();
        lines.sort_unstable();
        let hash: String =
            Sha256::digest(lines.concat()).iter().map(|byte| format!("{byte:02x}")).collect();
        assert_eq!((lines.len(), &*hash), (triples, checksum));
    }
}

#[test]
fn feeding_the_loader_equals_loading_the_text() {
    let lubm = Lubm::new(2, 0, 0).unwrap().with_inference(true).with_extension(true);
    let (text, file) = (n_triples(lubm), tempfile::NamedTempFile::with_suffix(".nt").unwrap());
    std::fs::write(&file, &text).unwrap();
    let (fed, read) = (Loader::unlimited(), Loader::unlimited());
    lubm.feed(&fed, &|| ()).unwrap();
    read.add_sources(&[Source::file(file.path()).unwrap()], Default::default()).unwrap();
    let [fed, read] = [fed, read].map(|loader| loader.into_store().unwrap());
    assert_eq!(fed.fingerprint(), read.fingerprint());
    assert_eq!(fed.quads() as usize, text.iter().filter(|&&byte| byte == b'\n').count());
}

#[test]
fn printing_and_parsing_reach_the_same_query() {
    let built_in = QuerySet::all().flat_map(|set| set.queries()).map(|query| query.text);
    for text in built_in.chain((0..3000).map(|seed| random::query(seed, Level::for_seed(seed)))) {
        let print = |text: &str| {
            Algebra::parse(text, None).unwrap_or_else(|error| panic!("{error}\n{text}")).to_string()
        };
        // The first round names blank nodes and settles the order of columns.
        let printed = print(&print(&text));
        assert_eq!(print(&printed), printed, "{text}");
    }
}

#[test]
fn the_extension_spans_the_selectivities_of_table_1_and_numbers_its_triples() {
    let text =
        String::from_utf8(n_triples(Lubm::new(2, 0, 0).unwrap().with_extension(true))).unwrap();
    let all = text.lines().count() as f64;
    for (predicate, percent) in [("#P1> ", 0.1), ("#P50> ", 3.9)] {
        let objects: Vec<usize> = text
            .lines()
            .filter(|line| line.contains(predicate))
            .map(|line| line.split('"').nth(1).unwrap().parse().unwrap())
            .collect();
        assert!(objects.iter().copied().eq(0..objects.len()));
        assert!(
            (100.0 * objects.len() as f64 / all / percent - 1.0).abs() < 0.12,
            "{predicate}: {}",
            objects.len()
        );
    }
}

#[test]
fn a_generated_batch_has_connected_queries_of_its_size() {
    for size in 1..10 {
        let shape = optbench_workloads::BatchShape {
            size,
            max_selectivity: size as f64 / 2.0,
            ..Default::default()
        };
        let batch = shape.generate().unwrap();
        assert_eq!(
            (batch.len(), batch.iter().filter(|(_, planted)| planted.is_some()).count()),
            (100, 90)
        );
        for (query, _) in batch {
            let query = Algebra::parse(&query.text, None).unwrap();
            let optbench_algebra::Pattern::Bgp(bgp) = query.modifiers().body else { panic!() };
            assert_eq!(
                (bgp.triples().len(), bgp.components(|triple| triple.vars().collect()).len()),
                (size, 1)
            );
        }
    }
}

#[test]
fn a_wider_range_of_degrees_names_and_declares_further_universities() {
    let official = Lubm::new(1, 0, 0).unwrap();
    let declared = |lubm| {
        let text = String::from_utf8(n_triples(lubm)).unwrap();
        text.lines().filter(|line| line.ends_with("#University> .")).count()
    };
    let wide = official.with_degrees(100_000).unwrap();
    assert!(declared(official) <= 1000 && declared(wide) > 3000);
    assert!(official.with_degrees(0).is_err());
}
