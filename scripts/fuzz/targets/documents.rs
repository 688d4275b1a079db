//! Any bytes load or are refused as RDF/XML, as JSON-LD and as a tar archive, and never cause a panic.

#![no_main]

use optbench_store::{Loader, Source, Tolerance};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let suffix = match bytes.first() {
        Some(b'<') => ".rdf",
        Some(b'{' | b'[') => ".jsonld",
        _ => ".tar",
    };
    let file = tempfile::NamedTempFile::with_suffix(suffix).unwrap();
    std::fs::write(&file, bytes).unwrap();
    let [strict, tolerant] = [false, true].map(|lenient| {
        let (loader, sources) = (Loader::unlimited(), [Source::file(file.path()).unwrap()]);
        loader.add_sources(&sources, Tolerance::new(lenient, false)).ok()?;
        Some(loader.into_store().unwrap().quads())
    });
    if strict.is_some() {
        assert_eq!(tolerant, strict);
    }
});
