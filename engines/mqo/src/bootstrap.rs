//! Section III-A: rough groups, between which no common subqueries are looked for.

use std::collections::BTreeMap;

use crate::parts::{Batch, Part};

/// Section V: k is the number of queries divided by this.
const QUERIES_PER_GROUP: usize = 40;
const MAX_ITERATIONS: usize = 10;

/// The Jaccard similarity of two sorted sets.
pub(crate) fn similarity(a: &[u32], b: &[u32]) -> f32 {
    let (mut left, mut right, mut shared) = (0, 0, 0);
    while left < a.len() && right < b.len() {
        let (x, y) = (a[left], b[right]);
        shared += usize::from(x == y);
        left += usize::from(x <= y);
        right += usize::from(y <= x);
    }
    shared as f32 / (a.len() + b.len() - shared).max(1) as f32
}

/// k-means on predicate sets. Sets have no mean, so a group's centre is its most central member.
pub(crate) fn k_means(parts: &[Part]) -> Vec<Vec<usize>> {
    let alike = |a: usize, b: usize| similarity(&parts[a].predicates, &parts[b].predicates);
    // Each first centre is the part least like those before it.
    let (mut centres, mut nearest) = (Vec::new(), vec![0f32; parts.len()]);
    for _ in 0..parts.len().div_ceil(QUERIES_PER_GROUP) {
        let centre =
            (0..parts.len()).min_by_key(|&part| nearest[part].to_bits()).unwrap_or_default();
        nearest
            .iter_mut()
            .enumerate()
            .for_each(|(part, nearest)| *nearest = nearest.max(alike(part, centre)));
        centres.push(centre);
    }
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for _ in 0..MAX_ITERATIONS {
        groups = vec![Vec::new(); centres.len()];
        for part in 0..parts.len() {
            // Ties are spread, so that parts unlike any centre do not pile up in one group.
            let best = (0..centres.len()).max_by_key(|&group| {
                (alike(part, centres[group]).to_bits(), usize::MAX - groups[group].len())
            });
            groups[best.unwrap_or_default()].push(part);
        }
        groups.retain(|group| !group.is_empty());
        let centrality = |part: usize, group: &[usize]| {
            group.iter().map(|&other| alike(part, other)).sum::<f32>().to_bits()
        };
        let moved: Vec<usize> = groups
            .iter()
            .filter_map(|group| group.iter().copied().max_by_key(|&part| centrality(part, group)))
            .collect();
        if moved == std::mem::replace(&mut centres, moved.clone()) {
            break;
        }
    }
    groups
}

/// Groups the parts whose evaluation starts with the same pattern, for the `direct` variant.
pub(crate) fn by_start(batch: &Batch) -> Vec<Vec<usize>> {
    let mut groups: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (index, part) in batch.parts.iter().enumerate() {
        groups.entry(batch.most_selective(part.labels.iter().copied())).or_default().push(index);
    }
    groups
        .values()
        .flat_map(|group| group.chunks(4 * QUERIES_PER_GROUP))
        .map(<[usize]>::to_vec)
        .collect()
}
