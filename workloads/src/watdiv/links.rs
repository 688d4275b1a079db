//! Draws the objects of each association, for any subject and without knowing those of the others.

use foldhash::HashMap;

use super::model::{ASSOCIATIONS, Association, Draws, Entities, Kind, Pick, Spread, TYPE};
use crate::generation::{Permutation, Random, Strata};

/// The number of subjects in one part.
pub(super) const BLOCK: u32 = 500;
/// An exclusive draw is dropped after this many picks of an object that is taken.
const ATTEMPTS: i32 = 49;
/// These take a subject's place in the seed of the random numbers that belong to no subject.
const SHUFFLE: u32 = u32::MAX;
const STRATA: u32 = u32::MAX - 1;

impl Spread {
    pub fn draw(self, random: &mut Random) -> f64 {
        match self {
            Self::Uniform => random.unit(),
            Self::Normal => (0.5 + random.normal() / 6.0).clamp(0.0, 1.0),
        }
    }
}

/// An exclusive association deals its objects out in a random order.
struct Deck {
    order: Permutation,
    /// How many are gone before each block of subjects.
    dealt: Vec<u32>,
}

pub(super) struct Links {
    seed: u64,
    scale: u32,
    /// The entities with a type, where they are the objects of an association, in a random order.
    members: HashMap<Entities, Vec<u32>>,
    /// The decks, keyed by the number of their association.
    decks: HashMap<usize, Deck>,
}

impl Links {
    pub fn new(seed: u64, scale: u32) -> Self {
        let mut links =
            Self { seed, scale, members: HashMap::default(), decks: HashMap::default() };
        for (row, association) in ASSOCIATIONS.iter().enumerate() {
            let objects = association.objects;
            if objects.of_type.is_some() && !links.members.contains_key(&objects) {
                links.members.insert(objects, links.shuffled_members(row));
            }
            if association.pick == Pick::Exclusive {
                links.decks.insert(row, links.deck(row));
            }
        }
        links
    }

    fn random(&self, row: usize, subject: u32) -> Random {
        Random::at(self.seed, [row as u32, subject])
    }

    fn shuffled_members(&self, row: usize) -> Vec<u32> {
        let objects = ASSOCIATIONS[row].objects;
        let count = objects.kind.count(self.scale);
        let order = Permutation::new(count, &mut self.random(row, SHUFFLE));
        let entities = (0..count).map(|position| order.get(position));
        entities.filter(|&entity| self.includes(objects, entity)).collect()
    }

    fn deck(&self, row: usize) -> Deck {
        let Association { subjects, objects, .. } = ASSOCIATIONS[row];
        let (mut dealt, mut total) = (Vec::new(), 0);
        for subject in 0..subjects.kind.count(self.scale) {
            dealt.extend((subject % BLOCK == 0).then_some(total));
            total += self.draws(row, subject, total).0;
        }
        let count = objects.kind.count(self.scale);
        Deck { order: Permutation::new(count, &mut self.random(row, SHUFFLE)), dealt }
    }

    /// Whether a row of the model that covers this share of some entities applies to one of them.
    pub fn covers(
        &self,
        row: usize,
        (entities, share): (Entities, f64),
        entity: u32,
        random: &mut Random,
    ) -> bool {
        let strata = || Strata::new(entities.kind.count(self.scale), &mut self.random(row, STRATA));
        (share >= 1.0 || strata().unit(entity, random) < share) && self.includes(entities, entity)
    }

    fn includes(&self, entities: Entities, entity: u32) -> bool {
        let Some(wanted) = entities.of_type else { return true };
        let mut is_found = false;
        for (row, _) in
            rows_of(entities.kind).filter(|(_, association)| association.predicate == TYPE)
        {
            self.objects(row, entity, &mut 0, &mut |object| is_found |= object == wanted);
        }
        is_found
    }

    /// How many objects of an exclusive association are gone before this block of subjects.
    pub fn dealt(&self, row: usize, block: u32) -> u32 {
        self.decks.get(&row).map_or(0, |deck| deck.dealt[block as usize])
    }

    /// How many objects the subject gets, and the random numbers that choose them.
    fn draws(&self, row: usize, subject: u32, dealt: u32) -> (u32, Random) {
        let (association, mut random) = (&ASSOCIATIONS[row], self.random(row, subject));
        if !self.covers(row, (association.subjects, association.cover), subject, &mut random) {
            return (0, random);
        }
        let wanted = match association.draws {
            Draws::Exactly(count) => count,
            Draws::UpTo(most, spread) => {
                (f64::from(most) * spread.draw(&mut random)).round() as u32
            }
        };
        if association.pick != Pick::Exclusive {
            return (wanted, random);
        }
        let all = f64::from(association.objects.kind.count(self.scale));
        let granted = (0..wanted).fold(0, |granted, _| {
            let failure = (f64::from(dealt + granted) / all).powi(ATTEMPTS);
            granted + u32::from(!random.coin(failure))
        });
        (granted, random)
    }

    /// Visits a subject's objects, some perhaps twice. `dealt` is kept from one subject to the next.
    pub fn objects(&self, row: usize, subject: u32, dealt: &mut u32, visit: &mut dyn FnMut(u32)) {
        let Association { objects, pick, .. } = ASSOCIATIONS[row];
        let (draws, mut random) = self.draws(row, subject, *dealt);
        let members = self.members.get(&objects);
        let count = members.map_or(objects.kind.count(self.scale), |members| members.len() as u32);
        for _ in 0..draws {
            let position = match pick {
                Pick::By(spread) => {
                    ((spread.draw(&mut random) * f64::from(count)).round() as u32).min(count - 1)
                }
                Pick::Zipf => random.zipf(count),
                Pick::Exclusive => {
                    *dealt += 1;
                    self.decks[&row].order.get(*dealt - 1)
                }
            };
            visit(members.map_or(position, |members| members[position as usize]));
        }
    }
}

/// The associations of a kind of subject, with their numbers.
pub(super) fn rows_of(kind: Kind) -> impl Iterator<Item = (usize, &'static Association)> {
    ASSOCIATIONS
        .iter()
        .enumerate()
        .filter(move |(_, association)| association.subjects.kind == kind)
}
