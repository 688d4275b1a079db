//! What `hybrid` may use. Each technique has a switch, so that its worth can be measured.

use optbench_eval::Kernels;

pub(crate) const NAMES: [&str; 12] = [
    "lookups",
    "pruning",
    "reordering",
    "merging",
    // It switches nothing, and is accepted for the suites that name it.
    "semi-joins",
    "hashing",
    "intersections",
    "galloping",
    "simd",
    "factorising",
    "memos",
    "decoding",
];

#[derive(Clone, Copy)]
pub(crate) struct Techniques {
    /// Sideways index lookups.
    pub lookups: bool,
    /// Candidate sets, for the operands that lookups do not reach.
    pub pruning: bool,
    /// Across OPTIONAL and UNION.
    pub reordering: bool,
    /// Taking a UNION ahead of triple patterns, which merges those into its branches.
    pub merging: bool,
    /// Hash joins in place of lookups that prove costly.
    pub hashing: bool,
    pub kernels: Kernels,
    /// Counting without expanding.
    pub factorising: bool,
    /// Evaluating an independent part once for each distinct key.
    pub memos: bool,
    /// Decoding a repeated id once.
    pub decoding: bool,
}

impl Techniques {
    /// `off` holds some of the [`NAMES`], joined by `+`.
    pub fn all_but(off: &str) -> Self {
        let is_on = |name: &str| !off.split('+').any(|off| off == name);
        let mut kernels = Kernels::default();
        kernels.intersecting = is_on("intersections");
        kernels.galloping = is_on("galloping");
        kernels.simd = is_on("simd");
        Self {
            lookups: is_on("lookups"),
            pruning: is_on("pruning"),
            reordering: is_on("reordering"),
            merging: is_on("merging"),
            hashing: is_on("hashing") && is_on("reordering"),
            kernels,
            // Counting without expanding relies on the freedom to reorder.
            factorising: is_on("factorising") && is_on("reordering"),
            memos: is_on("memos"),
            decoding: is_on("decoding"),
        }
    }
}
