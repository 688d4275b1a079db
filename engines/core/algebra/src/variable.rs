//! Numbered variables, their names, and sets of them.

use std::sync::LazyLock;

use foldhash::{HashMap, HashMapExt};

static TEMPORARY_NAMES: LazyLock<[String; 256]> =
    LazyLock::new(|| std::array::from_fn(|number| format!("t·{number}")));

/// A variable of one query. [`Variables`] holds its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(u32);

impl Var {
    /// The variable's number. Numbers are dense and start at zero.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The variables of one query.
#[derive(Clone, Debug, Default)]
pub struct Variables {
    names: Vec<String>,
    by_name: HashMap<String, Var>,
    hidden: VarSet,
}

impl Variables {
    pub(crate) fn with_capacity(vars: usize) -> Self {
        Self {
            names: Vec::with_capacity(vars),
            by_name: HashMap::with_capacity(vars),
            ..Self::default()
        }
    }

    /// The variable with this name, which is added if it is new.
    pub fn named(&mut self, name: &str) -> Var {
        if let Some(var) = self.find(name) {
            return var;
        }
        let var = Var(self.names.len() as u32);
        self.names.push(name.to_owned());
        self.by_name.insert(name.to_owned(), var);
        var
    }

    /// Adds a variable that the query's author did not write and never sees.
    pub fn hidden(&mut self) -> Var {
        self.hidden_avoiding("")
    }

    /// As [`Self::hidden`], with a name that also occurs nowhere in `text`.
    pub(crate) fn hidden_avoiding(&mut self, text: &str) -> Var {
        let var = self.named(&self.unused_name(text));
        self.hidden.insert(var);
        var
    }

    pub(crate) fn unused_name(&self, text: &str) -> String {
        let mut name = format!("_{}", self.names.len());
        while self.find(&name).is_some() || text.contains(&name) {
            name.insert(0, '_');
        }
        name
    }

    /// A variable that the query does not have, and that has no name.
    pub fn spare(&self) -> Var {
        Var(self.names.len() as u32)
    }

    /// The variable with this number among those that passes may add. The supply is limited.
    pub fn temporary(&self, number: usize) -> Option<Var> {
        (number < TEMPORARY_NAMES.len()).then(|| Var(self.spare().0 + 1 + number as u32))
    }

    pub fn find(&self, name: &str) -> Option<Var> {
        self.by_name.get(name).copied()
    }

    /// The name without its question mark.
    pub fn name(&self, var: Var) -> &str {
        match var.index().checked_sub(self.names.len() + 1) {
            Some(number) => &TEMPORARY_NAMES[number],
            None => &self.names[var.index()],
        }
    }

    /// Whether the variable stands for a blank node or an aggregate's value.
    pub fn is_hidden(&self, var: Var) -> bool {
        self.hidden.contains(var)
    }
}

/// A set of variables. It iterates in ascending order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct VarSet {
    /// The first 64 variables live inline, so most queries never allocate here.
    low: u64,
    /// The last word is never zero, so that equal sets compare equal.
    high: Vec<u64>,
}

impl VarSet {
    #[inline]
    fn word(&self, index: usize) -> u64 {
        match index {
            0 => self.low,
            _ => self.high.get(index - 1).copied().unwrap_or(0),
        }
    }

    #[inline]
    fn combine(&self, other: &Self, op: impl Fn(u64, u64) -> u64) -> Self {
        let words = self.high.len().max(other.high.len());
        if words == 0 {
            return Self { low: op(self.low, other.low), high: Vec::new() };
        }
        let mut high: Vec<u64> = (1..=words).map(|i| op(self.word(i), other.word(i))).collect();
        while high.last() == Some(&0) {
            high.pop();
        }
        Self { low: op(self.low, other.low), high }
    }

    pub fn insert(&mut self, var: Var) {
        let bit = 1 << (var.index() % 64);
        match var.index() / 64 {
            0 => self.low |= bit,
            word => {
                self.high.resize(self.high.len().max(word), 0);
                self.high[word - 1] |= bit;
            }
        }
    }

    #[inline]
    pub fn contains(&self, var: Var) -> bool {
        self.word(var.index() / 64) >> (var.index() % 64) & 1 == 1
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.low == 0 && self.high.is_empty()
    }

    #[inline]
    pub fn union(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a | b)
    }

    #[inline]
    pub fn intersection(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a & b)
    }

    #[inline]
    pub fn difference(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a & !b)
    }

    #[inline]
    pub fn is_subset(&self, other: &Self) -> bool {
        (0..=self.high.len()).all(|index| self.word(index) & !other.word(index) == 0)
    }

    #[inline]
    pub fn intersects(&self, other: &Self) -> bool {
        (0..=self.high.len()).any(|index| self.word(index) & other.word(index) != 0)
    }

    pub fn iter(&self) -> impl Iterator<Item = Var> + '_ {
        (0..=self.high.len()).flat_map(|index| {
            let mut word = self.word(index);
            std::iter::from_fn(move || {
                let bit = (word != 0).then(|| word.trailing_zeros())?;
                word &= word - 1;
                Some(Var(index as u32 * 64 + bit))
            })
        })
    }

    pub fn to_vec(&self) -> Vec<Var> {
        self.iter().collect()
    }
}

impl Extend<Var> for VarSet {
    fn extend<I: IntoIterator<Item = Var>>(&mut self, vars: I) {
        vars.into_iter().for_each(|var| self.insert(var));
    }
}

/// The union of the sets.
impl<'a> FromIterator<&'a Self> for VarSet {
    fn from_iter<I: IntoIterator<Item = &'a Self>>(sets: I) -> Self {
        let mut all = Self::default();
        for set in sets {
            all.low |= set.low;
            all.high.resize(all.high.len().max(set.high.len()), 0);
            all.high.iter_mut().zip(&set.high).for_each(|(word, other)| *word |= other);
        }
        all
    }
}

impl FromIterator<Var> for VarSet {
    fn from_iter<I: IntoIterator<Item = Var>>(vars: I) -> Self {
        let mut set = Self::default();
        set.extend(vars);
        set
    }
}

impl From<&[Var]> for VarSet {
    fn from(vars: &[Var]) -> Self {
        vars.iter().copied().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sets_work_beyond_the_inline_word() {
        let set = |numbers: &[u32]| numbers.iter().map(|&n| Var(n)).collect::<VarSet>();
        let (a, b) = (set(&[1, 64, 200]), set(&[1, 130]));
        assert_eq!(a.intersection(&b), set(&[1]));
        assert_eq!(a.union(&b).to_vec(), [Var(1), Var(64), Var(130), Var(200)]);
        assert!(set(&[200]).is_subset(&a) && !b.is_subset(&a));
    }

    #[test]
    fn hidden_names_avoid_written_ones() {
        let mut variables = Variables::default();
        let written = variables.named("_1");
        let hidden = variables.hidden();
        assert_ne!(variables.name(hidden), variables.name(written));
        assert!(variables.is_hidden(hidden) && !variables.is_hidden(written));
    }
}
