//! The official query mixes of the built-in templates, from BSBM's specification, version 3.1.

const MIXES: [(&str, &str, &[u8]); 2] = [
    (
        "bsbm-explore",
        "explore",
        &[1, 2, 2, 3, 2, 2, 4, 2, 2, 5, 7, 7, 5, 7, 7, 8, 9, 9, 8, 9, 9, 10, 10, 11, 12],
    ),
    ("bsbm-bi", "bi", &[1, 3, 2, 2, 4, 5, 5, 6, 5, 6, 6, 7, 8, 7, 6]),
];

/// The names of a set's templates, in the order in which a client runs them.
pub fn mix(set: &str) -> Option<Vec<String>> {
    let (_, prefix, numbers) = MIXES.iter().find(|(name, ..)| *name == set)?;
    Some(numbers.iter().map(|number| format!("{prefix}{number}")).collect())
}
