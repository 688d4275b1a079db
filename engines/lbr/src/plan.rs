//! Divides a query between LBR and the ordinary algebra.
//!
//! Appendix B would turn the left joins of a pattern that is not well designed into inner
//! joins, which loses rows. Such a pattern is split at the offending operator instead.

use optbench_algebra::Pattern;
use optbench_api::Context;

use crate::tree::Tree;

/// The largest subpatterns that LBR can evaluate, each in normal form.
pub(crate) struct Plan<'q> {
    pub parts: Vec<(&'q Pattern, Vec<Tree<'q>>)>,
}

impl<'q> Plan<'q> {
    /// Records a fallback for everything else that matches or joins.
    pub fn of(root: &'q Pattern, context: &Context) -> Self {
        let fall_back =
            |what: &str| context.fallback(format!("the ordinary algebra evaluates {what}"));
        if root.has_exists() {
            fall_back("EXISTS");
        }
        let (mut parts, mut waiting) = (Vec::new(), vec![root]);
        while let Some(pattern) = waiting.pop() {
            match (Tree::normal_form(pattern), pattern) {
                (Ok(trees), _) => {
                    parts.push((pattern, trees));
                    continue;
                }
                (Err(obstacle), Pattern::Join { .. } | Pattern::LeftJoin { .. }) => {
                    fall_back(obstacle)
                }
                (_, Pattern::Minus { .. }) => fall_back("MINUS"),
                (_, Pattern::Path { .. }) => fall_back("property paths"),
                _ => {}
            }
            waiting.extend(pattern.children().into_iter().rev());
        }
        Self { parts }
    }

    pub fn trees(&self, pattern: &Pattern) -> Option<&[Tree<'q>]> {
        self.parts
            .iter()
            .find(|(part, _)| std::ptr::eq(*part, pattern))
            .map(|(_, trees)| &trees[..])
    }
}
