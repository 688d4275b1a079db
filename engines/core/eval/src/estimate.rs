//! What planners and back ends tell each other about a BGP.

/// A guess at a BGP's rows, and at the work to produce them, in index entries read.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Estimate {
    pub rows: f64,
    pub cost: f64,
}

/// One join of a BGP's plan, for an engine that has a cost formula of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PlannedJoin {
    /// The rows so far.
    pub left_rows: f64,
    /// The rows that they are joined with.
    pub right_rows: f64,
    /// The average length of the shortest list of neighbours that extends a left row.
    pub average_size: f64,
}
