//! The readers of Turtle and TriG never panic, agree with each other, and lose nothing of a good document.

#![no_main]

use optbench_store::{Loader, Source, Tolerance};

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let [turtle, trig] = [".ttl", ".trig"].map(|suffix| {
        let file = tempfile::NamedTempFile::with_suffix(suffix).unwrap();
        // A first line keeps the text from being taken for compressed.
        std::fs::write(&file, [b"PREFIX : <e:>\n", text].concat()).unwrap();
        let [strict, tolerant] = [false, true].map(|lenient| {
            let loader = Loader::unlimited();
            let sources = [Source::file(file.path()).unwrap()];
            let skipped = loader.add_sources(&sources, Tolerance::new(lenient, false)).ok()?;
            Some((loader.into_store().unwrap().quads(), skipped.list))
        });
        if strict.is_some() {
            assert_eq!(tolerant, strict);
        }
        strict
    });
    if turtle.is_some() {
        assert_eq!(turtle, trig);
    }
});
