//! A range that release 0.1 wrote, which every later version must read as the same triples.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use optbench_api::Dataset;
use optbench_sql::{Ranges, write_range};
use optbench_store::Loader;
use optbench_workloads::lubm::Lubm;
use parquet::file::reader::SerializedFileReader;
use parquet::record::{Row, RowAccessor};

const NAME: &str = "lubm-0+1";

fn released() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../harness/tests/fixtures/version-1/ranges")
}

fn rows(folder: &Path, kind: &str) -> impl Iterator<Item = Row> {
    let path = folder.join(format!("{NAME}.{kind}.parquet"));
    SerializedFileReader::try_from(path.as_path()).unwrap().into_iter().map(Result::unwrap)
}

fn terms(folder: &Path) -> HashMap<i64, String> {
    let term = |row: Row| (row.get_long(0).unwrap(), row.get_string(1).unwrap().clone());
    rows(folder, "terms").map(term).collect()
}

#[test]
fn a_range_of_version_1_holds_its_university_and_joins_with_new_ranges() {
    let loader = Loader::unlimited();
    Lubm::new(1, 0, 0).unwrap().feed(&loader, &|| ()).unwrap();
    let (store, mut expected) = (loader.into_store().unwrap(), BTreeSet::new());
    let mut collect = |quad: oxrdf::QuadRef| {
        expected.insert(quad.to_string());
        Ok(())
    };
    store.for_each_quad(&mut collect).unwrap();

    let texts = terms(&released());
    let triple =
        |row: Row| [0, 1, 2].map(|column| &*texts[&row.get_long(column).unwrap()]).join(" ");
    assert!(rows(&released(), "triples").map(triple).collect::<BTreeSet<_>>() == expected);
    assert_eq!(Ranges::open(&released()).unwrap().rows(), store.quads());

    // A new range, and the constants of a query, must give each term the id that it has there.
    let folder = tempfile::tempdir().unwrap();
    write_range(&store, folder.path(), NAME).unwrap();
    assert!(terms(folder.path()) == texts);
}
