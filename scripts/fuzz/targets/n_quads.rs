//! The fast reader accepts the lines that oxttl accepts, and the store gives their quads back.

#![no_main]

use std::collections::BTreeSet;

use optbench_api::Dataset;
use optbench_store::{Loader, Source};
use oxrdfio::{RdfFormat, RdfParser};

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    // The loader is more generous with these two on purpose.
    if [&b"<>"[..], "\u{feff}".as_bytes()]
        .iter()
        .any(|sign| memchr::memmem::find(text, sign).is_some())
    {
        return;
    }
    let file = tempfile::NamedTempFile::with_suffix(".nq").unwrap();
    // A first line keeps the text from being taken for compressed.
    std::fs::write(&file, [b"#\n", text].concat()).unwrap();
    let loader = Loader::unlimited();
    let skipped = loader
        .add_sources(
            &[Source::file(file.path()).unwrap()],
            optbench_store::Tolerance::new(true, false),
        )
        .unwrap();
    let mut stored = BTreeSet::new();
    let store = loader.into_store().unwrap();
    store
        .for_each_quad(&mut |quad| {
            stored.insert(quad.to_string().replace("_:f0_", "_:"));
            Ok(())
        })
        .unwrap();

    let parse = |line| RdfParser::from_format(RdfFormat::NQuads).for_slice(line).collect();
    let lines: Vec<Result<Vec<_>, _>> =
        text.split(|byte| b"\r\n".contains(byte)).map(parse).collect();
    assert_eq!(skipped.lines as usize, lines.iter().filter(|line| line.is_err()).count());
    if memchr::memmem::find(text, b"f0_").is_none() {
        assert_eq!(stored, lines.iter().flatten().flatten().map(ToString::to_string).collect());
    }
});
