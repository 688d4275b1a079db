//! Three textbook techniques, one for each seam. Each is `hybrid` with one more pass, so what sets it
//! apart from `hybrid` is the technique alone.

pub mod dp;
pub mod leapfrog;
pub mod yannakakis;
