//! What every data generator must do. A new one is tested by being in the table.

use std::collections::BTreeSet;

use optbench_store::{Loader, Source};
use optbench_workloads::{Generated, Generator, Parts};
use sha2::{Digest, Sha256};

fn smallest(generator: &'static Generator, seed: &str) -> Generated {
    generator.with("1", [("seed", seed)]).unwrap()
}

fn text(parts: Parts) -> String {
    let mut bytes = Vec::new();
    let triples = parts.write(&mut bytes, &|| ()).unwrap();
    let text = String::from_utf8(bytes).unwrap();
    assert_eq!(text.lines().count() as u64, triples);
    text
}

#[test]
fn the_text_has_each_triple_once_and_loads_as_the_store_that_is_fed() {
    for generator in Generator::all() {
        let data = smallest(generator, "0");
        let text = text(data.parts());
        let file = tempfile::NamedTempFile::with_suffix(".nt").unwrap();
        std::fs::write(&file, &text).unwrap();
        let (read, fed) = (Loader::unlimited(), Loader::unlimited());
        read.add_sources(&[Source::file(file.path()).unwrap()], Default::default()).unwrap();
        data.parts().feed(&fed, &|| ()).unwrap();
        let (read, fed) = (read.into_store().unwrap(), fed.into_store().unwrap());
        assert_eq!(read.quads(), text.lines().count() as u64, "{data}");
        assert_eq!(read.fingerprint(), fed.fingerprint(), "{data}");
    }
}

#[test]
fn the_seed_decides_the_data_and_ranges_make_up_the_whole() {
    for generator in Generator::all() {
        let data = smallest(generator, "7");
        let whole = text(data.parts());
        assert!(whole != text(smallest(generator, "8").parts()), "{data}");
        let pool = rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap();
        let ranges: String =
            pool.install(|| (0..3).map(|index| text(data.parts().range(index, 3))).collect());
        assert!(ranges.lines().collect::<BTreeSet<_>>() == whole.lines().collect(), "{data}");
    }
}

/// Stores are cached, and runs resume, by these names. Other data needs another name.
#[test]
fn a_name_keeps_its_data() {
    let digest = |name: &str| {
        let digest = Sha256::digest(text(Generated::parse(name).unwrap().unwrap().parts()));
        digest[..6].iter().map(|byte| format!("{byte:02x}")).collect::<String>()
    };
    assert_eq!(["watdiv:1", "bsbm:100"].map(digest), ["45e87b4b1731", "6f333ca4e006"]);
}

#[test]
fn a_name_is_read_as_it_is_displayed() {
    let read = |name: &str| Generated::parse(name).map(|data| data.map(|data| data.to_string()));
    for name in
        ["lubm:2,seed=1,start=3,degrees=9,inferred,extended", "bsbm:5,leaf_types", "watdiv:1"]
    {
        assert_eq!(read(name), Some(Ok(name.to_owned())));
    }
    assert_eq!(read("watdiv:2, seed=0"), Some(Ok("watdiv:2".to_owned())));
    assert_eq!(read("c:/data.nt"), None);
    for (name, remedy) in [
        ("watdiv:0", "`scale` is `0`; make it a whole number from 1 to 100000"),
        ("watdiv:0.5", "whole number"),
        ("bsbm:10,inferred", "write bsbm:N, then any of ,seed=N ,leaf_types"),
        ("lubm:5,start=2147483647", "below 2^31"),
    ] {
        assert!(read(name).unwrap().unwrap_err().contains(remedy), "{name}");
    }
}
