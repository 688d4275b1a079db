//! Random batches whose queries overlap, under different variable names.

use fastrand::Rng;

use super::query::{Generator, Level, VARIABLES};
use super::{Language, PREFIX};

/// Two to six queries for the data of [`graph`](super::graph).
pub fn batch(seed: u64) -> Vec<String> {
    Language::whole().batch(seed)
}

impl Language {
    pub(super) fn batch(&self, seed: u64) -> Vec<String> {
        let mut random = Rng::with_seed(seed);
        let mut generator = Generator::new(random.fork(), Level::Filtered, i32::MAX);
        let common = [generator.bgp(), generator.bgp()];
        let member = |_| {
            if random.u8(..8) == 0
                && let Some(unrelated) = self.queries(random.u64(..)).next()
            {
                return unrelated;
            }
            let mut elements = vec![common[usize::from(random.u8(..4) == 0)].clone()];
            elements.extend(generator.chance(70).then(|| generator.bgp()));
            random.shuffle(&mut elements);
            for _ in (0..2).filter(|_| random.u8(..4) == 0) {
                let condition = if generator.chance(30) {
                    format!("FILTER({})", generator.condition(0))
                } else {
                    String::new()
                };
                elements.push(format!("OPTIONAL {{ {} {condition} }}", generator.bgp()));
            }
            elements.extend(
                generator.chance(20).then(|| format!("FILTER({})", generator.condition(1))),
            );
            let variable = generator.variable();
            let (head, tail) = match random.u8(..12) {
                0 => ("ASK".to_owned(), String::new()),
                1 => ("SELECT (COUNT(*) AS ?rows)".to_owned(), String::new()),
                2 => {
                    (format!("SELECT DISTINCT {variable}"), format!(" ORDER BY {variable} LIMIT 2"))
                }
                3..7 => (format!("SELECT {variable}"), String::new()),
                _ => ("SELECT *".to_owned(), String::new()),
            };
            let mut names = VARIABLES;
            random.shuffle(&mut names);
            let text = format!("{head} WHERE {{ {} }}{tail}", elements.join(" "));
            let renamed = VARIABLES
                .iter()
                .zip(names)
                .fold(text, |text, (old, new)| text.replace(old, &new.to_uppercase()));
            format!("{PREFIX}\n{renamed}\n")
        };
        (0..2 + seed % 5).map(member).collect()
    }
}
