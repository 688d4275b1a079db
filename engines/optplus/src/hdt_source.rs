//! The paper's back end: the default graph as an HDT file, kept beside the store.

use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Write};

use hdt::{Hdt, IdKind};
use optbench_api::{Context, Error, Id, Result};
use optbench_store::Store;

const KINDS: [IdKind; 3] = [IdKind::Subject, IdKind::Predicate, IdKind::Object];

/// HDT matches the triples. Its three numberings are translated to the store's ids by table,
/// so that all engines decode their answers alike.
pub(crate) struct HdtSource {
    hdt: Hdt,
    to_store: [Vec<Id>; 3],
    /// Zero for a term that never stands in that position.
    from_store: [Vec<u32>; 3],
}

impl HdtSource {
    /// `None` unless the graph has two pairs of subject and predicate, which the `hdt` crate needs.
    pub fn open(store: &Store, context: &Context) -> Result<Option<Self>> {
        if store
            .default_graph()
            .predicates()
            .map(|predicate| predicate.forward.keys().len())
            .sum::<usize>()
            < 2
        {
            return Ok(None);
        }
        let file = store.sidecar("hdt-1", |file| write(store, file)).map_err(Error::failed)?;
        let damaged = |cause: &dyn std::fmt::Display| {
            Error::Failed(format!("{}: {cause}; remove the file", file.path().display()))
        };
        let hdt =
            Hdt::read(BufReader::new(File::open(file.path()).map_err(|error| damaged(&error))?))
                .map_err(|error| damaged(&error))?;
        context.describe(|profile| profile.always_warm = Some("it reads its HDT file into memory"));
        context.count(
            "index_bytes",
            fs::metadata(file.path()).map_or(0, |metadata| metadata.len()) as f64,
        );

        let (dictionary, sections) = (store.dictionary(), &hdt.dict);
        let shared = sections.shared.num_strings;
        let counts = [
            shared + sections.subjects.num_strings,
            sections.predicates.num_strings,
            shared + sections.objects.num_strings,
        ];
        let mut to_store = [vec![0], vec![0], vec![0]];
        let mut from_store = [0; 3].map(|zero| vec![zero; dictionary.terms() as usize]);
        for (place, kind) in KINDS.into_iter().enumerate() {
            for hdt_id in 1..=counts[place] {
                let text = sections.id_to_string(hdt_id, kind).map_err(|error| damaged(&error))?;
                let text = if text.starts_with(['"', '_']) { text } else { format!("<{text}>") };
                let id = dictionary
                    .find_text(text.as_bytes())
                    .ok_or_else(|| damaged(&"it has a term that the store lacks"))?;
                to_store[place].push(id);
                from_store[place][id as usize] = hdt_id as u32;
            }
        }
        Ok(Some(Self { hdt, to_store, from_store }))
    }

    pub fn for_each_match(
        &self,
        known: [Option<Id>; 3],
        mut visit: impl FnMut([Id; 3]) -> Result,
    ) -> Result {
        let mut pattern = [0; 3];
        for (place, id) in
            known.into_iter().enumerate().filter_map(|(place, id)| Some((place, id?)))
        {
            let Some(&hdt_id @ 1..) = self.from_store[place].get(id as usize) else {
                return Ok(());
            };
            pattern[place] = hdt_id as usize;
        }
        let mut triples = self.hdt.triple_ids_with_id_pattern(pattern);
        triples.try_for_each(|triple| {
            visit(std::array::from_fn(|place| self.to_store[place][triple[place]]))
        })
    }
}

/// Literals keep their escapes, since an HDT string cannot hold a zero byte.
fn write(store: &Store, file: &mut File) -> io::Result<()> {
    let spell = |id: Id| {
        let mut text = Vec::new();
        store.dictionary().write(id, &mut text);
        let bare = if text[0] == b'<' { &text[1..text.len() - 1] } else { &text };
        String::from_utf8_lossy(bare).into_owned()
    };
    let predicates = store.default_graph().predicates();
    let triples = predicates.flat_map(|predicate| {
        predicate.forward.pairs().map(move |(s, o)| [s, predicate.id, o].map(spell))
    });
    let mut output = BufWriter::new(file);
    Hdt::from_triples(triples, "urn:optbench:data")?
        .write(&mut output)
        .map_err(io::Error::other)?;
    output.flush()
}
