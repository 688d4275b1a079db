//! An index beside the store with the default graph's nodes, each of its predicates' least and greatest object, and
//! the named graphs in which each node occurs.

use bytemuck::{cast_slice, cast_slice_mut};
use optbench_api::{Context, Id, Result, UNBOUND};
use optbench_store::{Graph, Store};

use crate::index_file::IndexFile;
use crate::value_index::ValueIndex;

/// The nodes of a larger named graph are not listed. There are few such graphs, and each is always visited.
const MAX_LISTED_TRIPLES: u64 = 1 << 16;
/// Stands for every node of such a graph.
const ANY_NODE: Id = UNBOUND;

/// Holds the bytes of a [`GraphIndex`], whose parts lie in the order of its fields.
pub(crate) struct GraphFile(IndexFile);

#[derive(Clone, Copy)]
pub(crate) struct GraphIndex<'a> {
    /// These two have a bit for each term.
    pub subjects: &'a [u64],
    pub objects: &'a [u64],
    /// A predicate, and the first and the last of its objects by ORDER BY. Those are unbound if they have no order.
    extremes: &'a [[Id; 3]],
    /// A node and a named graph that has it, in ascending order.
    occurrences: &'a [[Id; 2]],
}

/// The bytes of one bitmap, and of the extremes.
fn part_lengths(store: &Store) -> (usize, usize) {
    let words = (store.dictionary().terms() as usize).div_ceil(64);
    (words * size_of::<u64>(), store.default_graph().predicates().len() * size_of::<[Id; 3]>())
}

fn occurrences(store: &Store) -> impl Iterator<Item = [Id; 2]> {
    let nodes_of = |graph: Graph| {
        if graph.triples() > MAX_LISTED_TRIPLES {
            return vec![ANY_NODE];
        }
        let ends = graph
            .predicates()
            .flat_map(|predicate| [predicate.forward.keys(), predicate.backward.keys()]);
        let mut nodes: Vec<Id> = ends.flatten().copied().collect();
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    };
    store.graph_names().flat_map(move |name| {
        nodes_of(store.named_graph(name)).into_iter().map(move |node| [node, name])
    })
}

fn fill(store: &Store, values: ValueIndex, bytes: &mut [u8]) {
    let (bitmap_bytes, extremes_bytes) = part_lengths(store);
    let (bitmaps, rest) = bytes.split_at_mut(2 * bitmap_bytes);
    let (subjects, objects) =
        cast_slice_mut::<u8, u64>(bitmaps).split_at_mut(bitmap_bytes / size_of::<u64>());
    let (extremes, listed) = rest.split_at_mut(extremes_bytes);
    for (predicate, extremes) in
        store.default_graph().predicates().zip(cast_slice_mut::<u8, [Id; 3]>(extremes))
    {
        for (bits, index) in
            [(&mut *subjects, predicate.forward), (&mut *objects, predicate.backward)]
        {
            index.keys().iter().for_each(|&id| bits[id as usize / 64] |= 1 << (id % 64));
        }
        let ids = || predicate.backward.keys().iter().copied();
        let are_ranked = ids().all(|id| values.rank(id).is_some());
        let [least, greatest] =
            [ids().min_by_key(|&id| values.rank(id)), ids().max_by_key(|&id| values.rank(id))]
                .map(|id| id.filter(|_| are_ranked).unwrap_or(UNBOUND));
        *extremes = [predicate.id, least, greatest];
    }
    let listed: &mut [[Id; 2]] = cast_slice_mut(listed);
    listed.iter_mut().zip(occurrences(store)).for_each(|(entry, occurrence)| *entry = occurrence);
    listed.sort_unstable();
}

impl GraphFile {
    pub fn open(store: &Store, values: ValueIndex) -> Result<Self> {
        let (bitmap_bytes, extremes_bytes) = part_lengths(store);
        let length = || {
            2 * bitmap_bytes + extremes_bytes + occurrences(store).count() * size_of::<[Id; 2]>()
        };
        IndexFile::open(store, "graphs1", length, |bytes| fill(store, values, bytes)).map(Self)
    }

    pub fn index(&self, store: &Store) -> GraphIndex<'_> {
        let (bitmap_bytes, extremes_bytes) = part_lengths(store);
        let (subjects, rest) = self.0.contents().split_at(bitmap_bytes);
        let (objects, rest) = rest.split_at(bitmap_bytes);
        let (extremes, occurrences) = rest.split_at(extremes_bytes);
        GraphIndex {
            subjects: cast_slice(subjects),
            objects: cast_slice(objects),
            extremes: cast_slice(extremes),
            occurrences: cast_slice(occurrences),
        }
    }

    pub fn report(&self, context: &Context) {
        self.0.report("graph_index", "graph_index_bytes", context);
    }
}

impl GraphIndex<'_> {
    /// Whether the term is a subject or an object in the default graph.
    pub fn is_node(&self, id: Id) -> bool {
        let word = |bits: &[u64]| bits.get(id as usize / 64).copied().unwrap_or(0);
        (word(self.subjects) | word(self.objects)) >> (id % 64) & 1 == 1
    }

    /// The least and the greatest object of a predicate in the default graph.
    pub fn extremes(&self, predicate: Id) -> Option<[Id; 2]> {
        let [_, least, greatest] =
            self.extremes[self.extremes.binary_search_by_key(&predicate, |entry| entry[0]).ok()?];
        (least != UNBOUND).then_some([least, greatest])
    }

    /// The named graphs that may have one of the nodes, ascending. Returns `None` once it has met more than `most`.
    pub fn graphs_with(&self, nodes: &[Id], most: usize) -> Option<Vec<Id>> {
        let mut graphs = Vec::new();
        for &node in nodes.iter().chain([&ANY_NODE]) {
            let rest =
                &self.occurrences[self.occurrences.partition_point(|entry| entry[0] < node)..];
            let of_node = &rest[..rest.partition_point(|entry| entry[0] == node)];
            if graphs.len() + of_node.len() > most {
                return None;
            }
            graphs.extend(of_node.iter().map(|[_, graph]| graph));
        }
        graphs.sort_unstable();
        graphs.dedup();
        Some(graphs)
    }
}
