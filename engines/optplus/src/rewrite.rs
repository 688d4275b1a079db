//! Proposition 1: `P1 OPT+ P2` is `(P1 AND P2) UNION P1`.

use optbench_algebra::{Expression, Pattern};
use optbench_api::{Error, Result};

/// A sequence of OPTIONALs doubles the query with each (Proposition 2).
const MAX_PATTERNS: f64 = 20_000.0;

pub(crate) fn everywhere(pattern: &mut Pattern) -> Result {
    let size = rewritten_size(pattern);
    if size > MAX_PATTERNS && pattern.shape().optionals > 0 {
        let size = if size < 1e15 { format!("{size}") } else { format!("{size:.1e}") };
        return Err(Error::Unsupported(format!(
            "rewriting OPT+ would give {size} triple patterns, and the limit is {MAX_PATTERNS}; use algorithm=nlj+"
        )));
    }
    pattern.rewrite(&mut |pattern| {
        let Pattern::LeftJoin { left, right, condition } = pattern else { return };
        let mut matches = Pattern::Join { left: left.clone(), right: std::mem::take(right) };
        // The paper's OPTIONAL has no condition. A condition sees both sides, and filters only the
        // matches.
        if let Some(condition) = condition.take() {
            matches = Pattern::Filter { input: matches.into(), condition };
        }
        *pattern = Pattern::Union(vec![matches, std::mem::take(left)]);
    });
    Ok(())
}

/// The shared operators evaluate EXISTS, and they know only the standard OPTIONAL.
pub(crate) fn inside_exists(pattern: &mut Pattern) -> Result {
    pattern.exists_patterns_mut().into_iter().try_for_each(everywhere)?;
    pattern.children_mut().into_iter().try_for_each(inside_exists)
}

/// Counts the size after rewriting. A leaf that is not a BGP counts as one triple pattern.
fn rewritten_size(pattern: &Pattern) -> f64 {
    let mut in_exists = 0.0;
    for expression in pattern.expressions() {
        expression.walk(&mut |node| {
            if let Expression::Exists(inner) = node {
                in_exists += rewritten_size(inner);
            }
        });
    }
    in_exists
        + match pattern {
            Pattern::Bgp(bgp) => bgp.triples().len().max(1) as f64,
            Pattern::LeftJoin { left, right, .. } => {
                2.0 * rewritten_size(left) + rewritten_size(right)
            }
            _ => pattern.children().into_iter().map(rewritten_size).sum::<f64>().max(1.0),
        }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_query_that_rewriting_takes_past_the_limit_is_refused() {
        let union = |branches| Box::new(Pattern::Union(vec![Pattern::default(); branches]));
        let optional = |right| Pattern::LeftJoin { left: union(9_999), right, condition: None };
        assert!(everywhere(&mut optional(union(2))).is_ok());
        assert!(everywhere(&mut optional(union(3))).is_err());
        assert!(everywhere(&mut union(20_001)).is_ok());
    }
}
