//! The bytes of a value index: a header, and then its five arrays from the widest to the narrowest.

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut, from_bytes, from_bytes_mut};
use optbench_api::Id;
use xxhash_rust::xxh3::xxh3_64;

/// The rank of a number that is too long to compare.
pub(super) const UNRANKED: u32 = u32::MAX;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Header {
    terms: u32,
    literals: u32,
    /// The least and the greatest stored integer.
    pub integers: [i64; 2],
}

/// What the bits of a string hold.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct StringFacts {
    pub characters: u32,
    /// The start of the language tag, padded with zeros.
    pub language: [u8; 4],
}

impl StringFacts {
    pub fn of(value: &str, tag: &str) -> Self {
        let language = std::array::from_fn(|index| tag.as_bytes().get(index).copied().unwrap_or(0));
        Self { characters: value.chars().count() as u32, language }
    }
}

/// The arrays, to read or to fill.
#[derive(Clone, Copy)]
pub(super) struct Arrays<Bits, Ids, Kinds> {
    /// A Bloom filter of the literals' texts, with a byte for each.
    pub filter: Bits,
    /// For each literal, its [`Packed`](crate::value::Packed) value, or its [`StringFacts`].
    pub bits: Bits,
    pub kinds: Kinds,
    /// For each term, its place in the order of ORDER BY, above 0. Equal values share one.
    pub ranks: Ids,
    /// The literals in that order.
    pub sorted: Ids,
}

pub(super) type Read<'a> = Arrays<&'a [i64], &'a [Id], &'a [u8]>;
pub(super) type Write<'a> = Arrays<&'a mut [i64], &'a mut [Id], &'a mut [u8]>;

fn filter_bytes(literals: Id) -> usize {
    (literals as usize + 1).next_multiple_of(8)
}

/// Returns the word of a filter that stands for a text, and the text's bits in it.
pub(super) fn filter_bits(text: &[u8], words: usize) -> (usize, i64) {
    let hash = xxh3_64(text);
    let bits = (0..4).fold(0, |bits, part| bits | 1 << (hash >> (6 * part) & 63));
    ((((hash >> 32) * words as u64) >> 32) as usize, bits)
}

pub(super) fn length(terms: Id, literals: Id) -> usize {
    size_of::<Header>() + filter_bytes(literals) + 4 * terms as usize + 13 * literals as usize
}

pub(super) fn read(bytes: &[u8]) -> (&Header, Read<'_>) {
    let (header, rest) = bytes.split_at(size_of::<Header>());
    let header: &Header = from_bytes(header);
    let (filter, rest) = rest.split_at(filter_bytes(header.literals));
    let (bits, rest) = rest.split_at(8 * header.literals as usize);
    let (ranks, rest) = rest.split_at(4 * header.terms as usize);
    let (sorted, kinds) = rest.split_at(4 * header.literals as usize);
    (
        header,
        Arrays {
            filter: cast_slice(filter),
            bits: cast_slice(bits),
            kinds,
            ranks: cast_slice(ranks),
            sorted: cast_slice(sorted),
        },
    )
}

/// Lets `fill` write the header's facts and the arrays.
pub(super) fn write(
    bytes: &mut [u8],
    terms: Id,
    literals: Id,
    fill: impl FnOnce(&mut Header, Write),
) {
    let (header, rest) = bytes.split_at_mut(size_of::<Header>());
    let header: &mut Header = from_bytes_mut(header);
    header.terms = terms;
    header.literals = literals;
    let (filter, rest) = rest.split_at_mut(filter_bytes(literals));
    let (bits, rest) = rest.split_at_mut(8 * literals as usize);
    let (ranks, rest) = rest.split_at_mut(4 * terms as usize);
    let (sorted, kinds) = rest.split_at_mut(4 * literals as usize);
    let (bits, ranks, sorted) =
        (cast_slice_mut(bits), cast_slice_mut(ranks), cast_slice_mut(sorted));
    fill(header, Arrays { filter: cast_slice_mut(filter), bits, kinds, ranks, sorted });
}
