//! The data of the Berlin SPARQL Benchmark (Bizer and Schultz, 2009).
//!
//! It equals the output of BSBM Tools 0.2 in distribution, and not triple for triple.

mod draws;
mod hierarchy;
mod site;
mod vocabulary;

use site::Site;

use crate::generation::{Generator, Parameter};

pub(crate) const GENERATOR: Generator = Generator {
    name: "bsbm",
    about: "The Berlin SPARQL Benchmark, equal to the official data in distribution",
    parameters: &[
        Parameter::size("products", "Each brings about 355 triples", 50_000_000),
        Parameter::SEED,
        Parameter::switch(
            "leaf_types",
            "Give a product no ancestors of its type. The Business Intelligence queries need them",
        ),
    ],
    check: |_| Ok(()),
    plan: |values| {
        let products = values.get("products") as u32;
        Box::new(Site::new(values.get("seed"), products, values.is_on("leaf_types")))
    },
};
