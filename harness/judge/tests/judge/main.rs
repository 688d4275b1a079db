//! Tests of the judge, and of the reference that it stands on.

mod brute_force;
mod examples;
mod mutation;
mod second_opinion;
mod support;
