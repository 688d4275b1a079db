mod bad_statements;
mod building;
mod formats;
mod turtle_pieces;

use std::fs;

use optbench_api::Dataset;
use optbench_store::{Error, Loader, Skipped, Source, Store, Tolerance};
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

fn load(files: &[(&str, &[u8])], tolerance: Tolerance) -> Result<(Store, Skipped), Error> {
    let (folder, loader) = (folder(files), Loader::unlimited());
    let skipped = loader.add_sources(&Source::find(folder.path())?, tolerance)?;
    Ok((loader.into_store()?, skipped))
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
    quads(&load(&[(name, bytes)], Tolerance::default()).unwrap().0)
}

fn error(name: &str, bytes: &[u8]) -> String {
    load(&[(name, bytes)], Tolerance::default()).err().unwrap().to_string()
}

/// RDF/XML whose `body` starts on line 2. `r:` is RDF's prefix, and `e:` stands for itself.
fn rdf_xml(body: &str) -> String {
    format!(
        "<r:RDF xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns:e='e:'>\n{body}</r:RDF>"
    )
}

fn hdt(triples: &[[&str; 3]]) -> Vec<u8> {
    let mut bytes = Vec::new();
    hdt::Hdt::from_triples(triples.iter().copied(), "e:base").unwrap().write(&mut bytes).unwrap();
    bytes
}
