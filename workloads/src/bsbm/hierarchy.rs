//! The tree of product types, and the features that each type owns.

use std::ops::Range;

use super::draws::{Runs, Stream};
use crate::generation::Strata;

/// Types are numbered breadth first, from the root's 1.
pub(super) struct Hierarchy {
    /// The parent of each type after the root.
    parents: Vec<u32>,
    pub leaves: Range<u32>,
    pub features: Runs,
}

impl Hierarchy {
    pub fn new(seed: u64, products: u32) -> Self {
        let digits = f64::from(products).log10().max(1.0);
        let depth = (digits / 2.0).round() as u32 + 1;
        let shares = depth * (depth + 1) / 2 - 1;
        let mut random = Stream::Features.at(seed, 0);
        let (mut parents, mut features, mut last_level) = (Vec::new(), vec![0], 1..2);
        for level in 1..=depth {
            let children = match level {
                1 => 2 * digits.round() as u32,
                _ if level == depth => 2 << ((1.5 * digits + 1.0).round() as u32 % 3),
                _ => 8,
            };
            let share = depth.min(level + 1);
            let (least, most) = (35 * share / shares, 75 * share / shares);
            let strata = Strata::new(last_level.len() as u32 * children, &mut random);
            for (index, parent) in
                (0..).zip(last_level.clone().flat_map(|parent| (0..children).map(move |_| parent)))
            {
                parents.push(parent);
                features.push(
                    least + (strata.unit(index, &mut random) * f64::from(most - least + 1)) as u32,
                );
            }
            last_level = last_level.end..parents.len() as u32 + 2;
        }
        Self { parents, leaves: last_level, features: Runs::of_lengths(features.into_iter()) }
    }

    pub fn types(&self) -> u32 {
        self.leaves.end - 1
    }

    pub fn parent(&self, number: u32) -> Option<u32> {
        Some(self.parents[number.checked_sub(2)? as usize])
    }

    /// The type, and its ancestors up to the root.
    pub fn lineage(&self, number: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(number), |&child| self.parent(child))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_numbers_of_types_are_the_official_ones() {
        let types = [100, 1000, 10_000].map(|products| super::Hierarchy::new(0, products).types());
        assert_eq!(types, [21, 151, 329]);
    }
}
