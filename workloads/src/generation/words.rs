//! Invented words, in place of the word lists that the official generators read.

use std::ops::RangeInclusive;

use super::random::{Permutation, Random};

const CONSONANTS: &[u8] = b"bcdfghklmnprstvwz";
const VOWELS: &[u8] = b"aeiou";
const STEM_LETTERS: usize = 6;

pub(crate) struct Words(Vec<String>);

impl Words {
    /// Distinct words in lower case, with `mean_letters` of six or more. They are the same for any seed.
    pub fn new(count: u32, mean_letters: f64) -> Self {
        let mut random = Random::at(0, [0, count]);
        let stems = Permutation::new((CONSONANTS.len() * VOWELS.len()).pow(3) as u32, &mut random);
        let word = |number| {
            let ending = (random.unit() * 2.0 * (mean_letters - STEM_LETTERS as f64)).round();
            let mut stem = stems.get(number) as usize;
            let alphabets = [CONSONANTS, VOWELS].into_iter().cycle();
            let letter = |(place, alphabet): (usize, &[u8])| {
                let choice = if place < STEM_LETTERS { stem } else { random.below(85) as usize };
                stem /= alphabet.len();
                char::from(alphabet[choice % alphabet.len()])
            };
            alphabets.take(STEM_LETTERS + ending as usize).enumerate().map(letter).collect()
        };
        Self((0..count).map(word).collect())
    }

    pub fn get(&self, number: u32) -> &str {
        &self.0[number as usize]
    }

    pub fn one(&self, random: &mut Random) -> &str {
        &self.0[random.below(self.0.len() as u32) as usize]
    }

    /// Some words, joined by spaces.
    pub fn text(&self, count: RangeInclusive<u32>, random: &mut Random) -> String {
        let words: Vec<&str> = (0..random.within(count)).map(|_| self.one(random)).collect();
        words.join(" ")
    }
}
