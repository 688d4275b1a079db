//! What planners and back ends tell each other about a BGP.

/// A guess at a BGP's rows, and at the work to produce them, in index entries read.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Estimate {
    pub rows: f64,
    pub cost: f64,
}
