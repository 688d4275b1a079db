//! Queries that each isolate one feature of SPARQL, for any data.
//!
//! The method is that of Sparqloscope (Bast, Ullinger and others, ISWC 2025): statistics cast the
//! data's predicates in *roles*, and each query is written in terms of roles.

mod joins;
mod literals;
mod queries;
mod roles;
mod sizes;

use optbench_store::Store;

use crate::NamedQuery;
use roles::Roles;

/// The feature queries for one data set.
#[derive(Debug)]
pub struct Features {
    /// The queries, each with the name of its family.
    pub queries: Vec<(&'static str, NamedQuery)>,
    /// A sentence for each family of which the data cannot serve all queries.
    pub left_out: Vec<String>,
}

impl Features {
    /// Makes the feature queries for the store's default graph.
    pub fn of(store: &Store) -> Self {
        let mut roles = Roles::new(store);
        joins::cast(&mut roles);
        literals::cast(&mut roles);
        let mut features = Self { queries: Vec::new(), left_out: Vec::new() };
        for family in queries::families() {
            let (mut lacking, mut missed) = (Vec::new(), 0);
            for (case, text) in &family.cases {
                match roles.fill(text) {
                    Ok(text) => {
                        let query = NamedQuery { name: format!("{}-{case}", family.name), text };
                        features.queries.push((family.name, query));
                    }
                    Err(need) => {
                        missed += 1;
                        lacking.extend((!lacking.contains(&need)).then_some(need));
                    }
                }
            }
            let part = match family.cases.len() {
                _ if missed == 0 => continue,
                all if missed == all => "The family".to_owned(),
                all => format!("{missed} of the {all} queries of the family"),
            };
            features.left_out.push(format!(
                "{part} `{}` {} left out, since the data has no {}.",
                family.name,
                if missed == 1 || missed == family.cases.len() { "is" } else { "are" },
                lacking.join(", and no ")
            ));
        }
        features
    }

    /// The family of a query in one of Sparqloscope's published benchmarks, by its name there.
    pub fn published_family(name: &str) -> Option<&'static str> {
        let families = queries::families();
        let is_own = |family: &&queries::Family| {
            family.published.iter().any(|start| name.starts_with(start))
        };
        families.iter().find(is_own).map(|family| family.name)
    }
}
