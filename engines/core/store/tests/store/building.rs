//! The store file, and the loader's budget.

use std::fs;
use std::path::Path;

use optbench_store::{Error, Loader, Source, Store};

use crate::{TRIPLES, folder, n_triples, quads};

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
        loader.add_sources(&Source::find(folder.path()).unwrap(), Default::default()).unwrap();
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
    loader.add_sources(&Source::find(folder.path()).unwrap(), Default::default()).unwrap();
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
