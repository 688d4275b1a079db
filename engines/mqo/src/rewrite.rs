//! Section III-C: one query for the members of a cluster.
//!
//! The paper gives each member an OPTIONAL of its own:
//!
//! `GP OPTIONAL { GP1 } OPTIONAL { GP2 }`
//!
//! SPARQL multiplies the matches of such siblings, which `fan_out` bounds and `distribute` undoes.
//! Our other form needs neither, but Virtuoso answers it wrongly and Jena slowly:
//!
//! `GP OPTIONAL { { GP1 BIND(0 AS ?tag) } UNION { GP2 BIND(1 AS ?tag) } }`

use optbench_algebra::{Algebra, Bgp, Expression, Pattern, Slot, Var, VarSet, Variables};
use oxrdf::Literal;

use crate::fan_out::most_matches;
use crate::parts::{Batch, Member};

pub(crate) const TAG: &str = "tag";
const UNREACHED_LIMIT: u64 = 1_000_000_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Siblings,
    /// Siblings under a LIMIT that no answer reaches. Without one, Virtuoso 7.2 leaves literals of
    /// the OPTIONALs unbound in a few rows.
    Limited,
    Union,
}

pub(crate) struct Rewritten {
    pub query: Algebra,
    /// Whether a row belongs to the one member that its tag names.
    pub is_tagged: bool,
    pub members: Vec<Recipient>,
}

/// How a member's rows are found in the rewritten query's, by the names of its columns.
pub(crate) struct Recipient {
    pub part: usize,
    /// The column of each variable that is needed, or `None` for one that is never bound.
    pub columns: Vec<Option<String>>,
    /// A column that is bound just if the member's OPTIONAL matched. Without one, all rows are its own.
    pub marker: Option<String>,
    /// If a sibling can repeat its rows, the columns that tell them apart: all of its variables.
    pub identity: Option<Vec<String>>,
}

/// A member under the rewritten query's variables.
struct Renamed {
    common: Bgp,
    remainder: Bgp,
    /// Each variable with its new name. Common ones come first, in the same order for all members.
    vars: Vec<(Var, Var)>,
    common_vars: usize,
}

impl Renamed {
    /// The variables that are the member's alone end in `suffix`.
    fn new(batch: &Batch, member: &Member, suffix: &str, variables: &mut Variables) -> Self {
        let part = &batch.parts[member.part];
        let common_vars = part.vars_of(member.common).len();
        let all: Vec<usize> = member.common.iter().copied().chain(0..part.labels.len()).collect();
        let mut vars = Vec::new();
        for (place, var) in part.vars_of(&all).into_iter().enumerate() {
            let suffix = if place < common_vars { "" } else { suffix };
            vars.push((var, variables.named(&format!("v{place}{suffix}"))));
        }
        let rename = |slot: &Slot| match vars.iter().find(|(old, _)| Some(*old) == slot.var()) {
            Some((_, new)) => Slot::Var(*new),
            None => slot.clone(),
        };
        let common = member.common.iter().map(|&index| part.bgp.triples()[index].map(rename));
        let remainder = part.remainder(member.common).map(|triple| triple.map(rename));
        Self { common: common.collect(), remainder: remainder.collect(), vars, common_vars }
    }

    fn new_name(&self, var: Var) -> Option<Var> {
        self.vars.iter().find(|(old, _)| *old == var).map(|(_, new)| *new)
    }

    fn remainder_binding(&self, var: Var, number: usize) -> Pattern {
        let value = Expression::Constant(Literal::from(number as i64).into());
        Pattern::Extend { input: Pattern::Bgp(self.remainder.clone()).into(), var, value }
    }

    /// Its OPTIONAL among siblings, if it needs one, with its marker.
    ///
    /// The paper tests the projected columns, which also accepts a failed match if all are common.
    fn sibling(&self, number: usize, variables: &mut Variables) -> Option<(Pattern, Var)> {
        if self.remainder.triples().is_empty() {
            return None;
        }
        Some(match self.vars.get(self.common_vars) {
            Some(&(_, var)) => (Pattern::Bgp(self.remainder.clone()), var),
            None => {
                let marker = variables.named(&format!("matched_{number}"));
                (self.remainder_binding(marker, 1), marker)
            }
        })
    }
}

/// `needed` has the variables that are wanted of each part. A single member is just its own BGP.
pub(crate) fn rewrite(
    batch: &Batch,
    members: &[Member],
    form: Form,
    needed: &[Vec<Var>],
) -> Rewritten {
    let mut variables = Variables::default();
    let tag = variables.named(TAG);
    let is_tagged = form == Form::Union && members.len() > 1;
    let has_siblings = form != Form::Union && members.len() > 1;
    let multiplies: Vec<bool> =
        members.iter().map(|member| has_siblings && most_matches(batch, member) > 1.0).collect();
    let multipliers = multiplies.iter().filter(|&&multiplies| multiplies).count();

    let (mut pattern, mut branches) = (Pattern::default(), Vec::new());
    let (mut projected, mut recipients) = (VarSet::default(), Vec::new());
    for (number, member) in members.iter().enumerate() {
        let suffix = if has_siblings { format!("_{number}") } else { String::new() };
        let renamed = Renamed::new(batch, member, &suffix, &mut variables);
        if number == 0 {
            pattern = Pattern::Bgp(renamed.common.clone());
        }
        let mut marker = None;
        if is_tagged {
            branches.push(renamed.remainder_binding(tag, number));
        } else if !has_siblings {
            let whole = renamed.common.triples().iter().chain(renamed.remainder.triples());
            pattern = Pattern::Bgp(whole.cloned().collect());
        } else if let Some((sibling, var)) = renamed.sibling(number, &mut variables) {
            pattern = optional(pattern, sibling);
            marker = Some(var);
        }

        let mut project = |var: Var| {
            projected.insert(var);
            variables.name(var).to_owned()
        };
        let is_repeated = multipliers > usize::from(multiplies[number]);
        let columns =
            needed[member.part].iter().map(|&var| renamed.new_name(var).map(&mut project));
        recipients.push(Recipient {
            part: member.part,
            columns: columns.collect(),
            marker: marker.map(&mut project),
            identity: is_repeated
                .then(|| renamed.vars.iter().map(|(_, new)| project(*new)).collect()),
        });
    }
    if is_tagged {
        pattern = optional(pattern, Pattern::Union(branches));
    }
    // A SELECT needs a column, even if that is never bound.
    if is_tagged || projected.is_empty() {
        projected.insert(tag);
    }
    pattern = Pattern::Project { input: pattern.into(), vars: projected.to_vec() };
    if form == Form::Limited && has_siblings {
        let limit = usize::try_from(UNREACHED_LIMIT).ok();
        pattern = Pattern::Slice { input: pattern.into(), offset: 0, limit };
    }
    Rewritten { query: Algebra::select(pattern, variables), is_tagged, members: recipients }
}

fn optional(left: Pattern, right: Pattern) -> Pattern {
    Pattern::LeftJoin { left: left.into(), right: right.into(), condition: None }
}

/// Builds a query that has only the common subquery.
pub(crate) fn common_part(batch: &Batch, member: &Member) -> Algebra {
    let mut variables = Variables::default();
    let common = Renamed::new(batch, member, "", &mut variables).common;
    let vars = common.vars().to_vec();
    Algebra::select(Pattern::Project { input: Pattern::Bgp(common).into(), vars }, variables)
}
