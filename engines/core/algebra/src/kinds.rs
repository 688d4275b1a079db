//! Sets of kinds of operator, by which a pass tells that a query has nothing for it.

use crate::Pattern;

/// A set of the variants of [`Pattern`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Kinds(u16);

impl Kinds {
    pub const BGP: Self = Self(1);
    pub const PATH: Self = Self(1 << 1);
    pub const VALUES: Self = Self(1 << 2);
    pub const JOIN: Self = Self(1 << 3);
    pub const LEFT_JOIN: Self = Self(1 << 4);
    pub const MINUS: Self = Self(1 << 5);
    pub const UNION: Self = Self(1 << 6);
    pub const FILTER: Self = Self(1 << 7);
    pub const EXTEND: Self = Self(1 << 8);
    pub const GRAPH: Self = Self(1 << 9);
    pub const GROUP: Self = Self(1 << 10);
    pub const ORDER_BY: Self = Self(1 << 11);
    pub const PROJECT: Self = Self(1 << 12);
    pub const DISTINCT: Self = Self(1 << 13);
    pub const REDUCED: Self = Self(1 << 14);
    pub const SLICE: Self = Self(1 << 15);
    pub const ALL: Self = Self(u16::MAX);

    pub const fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub const fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl Pattern {
    /// The kind of the top operator.
    pub fn kind(&self) -> Kinds {
        match self {
            Self::Bgp(_) => Kinds::BGP,
            Self::Path { .. } => Kinds::PATH,
            Self::Values { .. } => Kinds::VALUES,
            Self::Join { .. } => Kinds::JOIN,
            Self::LeftJoin { .. } => Kinds::LEFT_JOIN,
            Self::Minus { .. } => Kinds::MINUS,
            Self::Union(_) => Kinds::UNION,
            Self::Filter { .. } => Kinds::FILTER,
            Self::Extend { .. } => Kinds::EXTEND,
            Self::Graph { .. } => Kinds::GRAPH,
            Self::Group { .. } => Kinds::GROUP,
            Self::OrderBy { .. } => Kinds::ORDER_BY,
            Self::Project { .. } => Kinds::PROJECT,
            Self::Distinct { .. } => Kinds::DISTINCT,
            Self::Reduced { .. } => Kinds::REDUCED,
            Self::Slice { .. } => Kinds::SLICE,
        }
    }
}
