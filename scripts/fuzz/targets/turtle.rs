//! The tolerant reader of Turtle and TriG never panics, and loses nothing of a good document.

#![no_main]

use optbench_store::{Loader, Source};

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let file = tempfile::NamedTempFile::with_suffix(".trig").unwrap();
    // A first line keeps the text from being taken for compressed.
    std::fs::write(&file, [b"PREFIX : <e:>\n", text].concat()).unwrap();
    let [strict, tolerant] = [false, true].map(|lenient| {
        let loader = Loader::unlimited();
        let skipped = loader
            .add_sources(
                &[Source::file(file.path()).unwrap()],
                optbench_store::Tolerance::new(lenient, false),
            )
            .ok()?;
        Some((loader.into_store().unwrap().quads(), skipped.list))
    });
    if strict.is_some() {
        assert_eq!(tolerant, strict);
    }
});
