//! The random numbers of `java.util.Random`, by its documented algorithm.

const MULTIPLIER: u64 = 0x5_DEEC_E66D;
const MASK: u64 = (1 << 48) - 1;

pub(super) struct Random(u64);

impl Random {
    pub fn for_university(number: u32, seed: u32) -> Self {
        Self((u64::from(number).wrapping_sub(u64::from(seed) << 31) ^ MULTIPLIER) & MASK)
    }

    fn step(&mut self) -> u32 {
        self.0 = self.0.wrapping_mul(MULTIPLIER).wrapping_add(11) & MASK;
        (self.0 >> 17) as u32
    }

    pub fn below(&mut self, bound: u32) -> u32 {
        if bound.is_power_of_two() {
            return ((u64::from(bound) * u64::from(self.step())) >> 31) as u32;
        }
        loop {
            let drawn = self.step();
            let value = drawn % bound;
            // The last, incomplete stretch of `bound` values would favour small results.
            if drawn - value + (bound - 1) < 1 << 31 {
                return value;
            }
        }
    }

    /// Draws a number from `low` to `high`, both included.
    pub fn between(&mut self, (low, high): (u32, u32)) -> u32 {
        low + self.below(high - low + 1)
    }

    /// Draws `count` of `items` without replacement. Each draw is a position among those
    /// not yet drawn, in their original order.
    pub fn sample<T: Copy>(&mut self, count: u32, items: &[T]) -> Vec<T> {
        let mut taken: Vec<usize> = Vec::with_capacity(count as usize);
        let draw = |_| {
            let mut index = self.below((items.len() - taken.len()) as u32) as usize;
            let mut passed = 0;
            while taken.get(passed).is_some_and(|&earlier| earlier <= index) {
                index += 1;
                passed += 1;
            }
            taken.insert(passed, index);
            items[index]
        };
        (0..count).map(draw).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn streams_start_as_javas_do() {
        let first = |number, seed| {
            let mut random = Random::for_university(number, seed);
            [(); 3].map(|()| random.step())
        };
        assert_eq!(first(0, 0), [1569741360, 1785505948, 516548029]);
        assert_eq!(first(1, 42), [61336249, 354733676, 1583089463]);
    }
}
