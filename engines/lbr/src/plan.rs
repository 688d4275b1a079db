//! Divides a query between LBR and the ordinary algebra.
//!
//! Appendix B would turn the left joins of a pattern that is not well designed into inner
//! joins, which loses rows. Such a pattern is split at the offending operator instead.

use optbench_algebra::Pattern;
use optbench_api::Context;
use optbench_eval::Node;

use crate::tree::Tree;

/// The largest subpatterns that LBR can evaluate, each in normal form.
pub(crate) struct Plan<'q> {
    /// The well-designed parts, each with the id of its plan node and its trees.
    pub parts: Vec<(usize, &'q Pattern, Vec<Tree<'q>>)>,
}

impl<'q> Plan<'q> {
    /// Records a fallback for everything else that matches or joins.
    pub fn of(root: &Node<'q>, context: &Context) -> Self {
        let fall_back =
            |what: &str| context.fallback(format!("the ordinary algebra evaluates {what}"));
        if root.pattern.has_exists() {
            fall_back("EXISTS");
        }
        let (mut parts, mut waiting) = (Vec::new(), vec![root]);
        while let Some(node @ &Node { pattern, .. }) = waiting.pop() {
            match (Tree::normal_form(pattern), pattern) {
                (Ok(trees), _) => {
                    parts.push((node.id, pattern, trees));
                    continue;
                }
                (Err(obstacle), Pattern::Join { .. } | Pattern::LeftJoin { .. }) => {
                    fall_back(obstacle)
                }
                (_, Pattern::Minus { .. }) => fall_back("MINUS"),
                (_, Pattern::Path { .. }) => fall_back("property paths"),
                _ => {}
            }
            waiting.extend(node.inputs.iter().rev());
        }
        Self { parts }
    }
}
