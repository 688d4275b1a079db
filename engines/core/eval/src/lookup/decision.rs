//! A planner's choice, with its reason.

/// What a planner chose, and the name of the rule that chose it, which `explain` shows.
pub struct Decision<T> {
    pub choice: T,
    pub rule: Option<&'static str>,
}

impl<T> Decision<T> {
    pub fn by(rule: &'static str, choice: T) -> Self {
        Self { choice, rule: Some(rule) }
    }

    /// Makes a decision for a planner that has no named rules.
    pub fn unnamed(choice: T) -> Self {
        Self { choice, rule: None }
    }
}
