//! Any table loads or is refused, and a table that loads strictly loses nothing when it loads leniently.

#![no_main]

use std::sync::Arc;

use optbench_store::{EdgeList, Listing, Loader, Tolerance};

const TEMPLATES: [&str; 3] = [
    "<e:{1}> <e:to> <e:{2}>",
    "<e:{source}> <e:to> _:n{target} ; <e:weight> \"{3}\"",
    "[] <{1}> \"{2}\"@en",
];

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let file = tempfile::NamedTempFile::with_suffix(".csv").unwrap();
    std::fs::write(&file, text).unwrap();
    let list = EdgeList::new(TEMPLATES[text.len() % TEMPLATES.len()], None, None, None).unwrap();
    let sources = Listing::with_edges(file.path(), Some(Arc::new(list))).unwrap().sources;
    let [strict, tolerant] = [false, true].map(|lenient| {
        let loader = Loader::unlimited();
        loader.add_sources(&sources, Tolerance::new(lenient, false)).ok()?;
        Some(loader.into_store().unwrap().quads())
    });
    if strict.is_some() {
        assert_eq!(tolerant, strict);
    }
});
