//! The graph of supernodes (Section 2) as lists that the later steps index.

use std::ops::Range;

use optbench_algebra::{Expression, Operator, Pattern, Slot, TriplePattern, Var, VarSet};

use crate::tree::{Constraint, Tree};

/// A row has a cell for each variable's number, and then a tag for each OPTIONAL.
pub(crate) struct Supernodes<'q> {
    pub patterns: Vec<TriplePattern>,
    /// Masters come before their slaves. The first are the absolute masters.
    pub peers: Vec<Peers<'q>>,
    pub optionals: Vec<Optional>,
    /// The number of cells in a row that hold variables. The tags follow them.
    pub variables: usize,
}

/// Supernodes that are joined with each other, and so match or fail as one.
pub(crate) struct Peers<'q> {
    pub patterns: Range<usize>,
    /// Patterns of three variables, which have no matrix. Only the join scans them.
    pub all_variable_patterns: Vec<[Var; 3]>,
    pub vars: VarSet,
    /// The nearest masters.
    pub master: Option<usize>,
    /// The OPTIONAL that these peers are a branch of.
    pub optional: Option<usize>,
    pub slaves: Vec<usize>,
    /// The constraints on a single variable of these peers. They prune while the matrices are
    /// loaded.
    pub early_constraints: Vec<(Var, &'q Expression)>,
    pub late_constraints: Vec<Constraint<'q>>,
    /// Variables that an equality has replaced, each with its replacement.
    pub copies: Vec<(Var, Var)>,
}

pub(crate) struct Optional {
    pub branches: Vec<usize>,
    /// The cell that holds the number of the peers that matched, or else is unbound.
    pub tag: usize,
    /// The cells that are unbound if nothing matches: its own variables and tags.
    pub cells: Vec<usize>,
}

/// The cells that a row needs for a pattern's variables: at least one, so that it is never empty.
pub(crate) fn variable_cells(pattern: &Pattern) -> usize {
    pattern.possible().iter().last().map_or(1, |var| var.index() + 1)
}

impl<'q> Supernodes<'q> {
    pub fn of(tree: &Tree<'q>, variables: usize) -> Self {
        let mut supernodes =
            Self { patterns: Vec::new(), peers: Vec::new(), optionals: Vec::new(), variables };
        supernodes.add(tree, None, &VarSet::default(), Vec::new());
        supernodes
    }

    pub fn width(&self) -> usize {
        self.variables + self.optionals.len()
    }

    /// The patterns of some peers that have a variable.
    pub fn patterns_with(&self, peers: usize, var: Var) -> impl Iterator<Item = usize> {
        self.peers[peers]
            .patterns
            .clone()
            .filter(move |&index| self.patterns[index].vars().any(|other| other == var))
    }

    /// `above` is the master with the OPTIONAL, and `inherited` what the masters bind.
    fn add(
        &mut self,
        tree: &Tree<'q>,
        above: Option<(usize, usize)>,
        inherited: &VarSet,
        mut replaced: Vec<(Var, Var)>,
    ) -> usize {
        let local_vars = tree.certain.difference(inherited);
        let (mut constraints, earlier) = (tree.constraints.clone(), replaced.len());
        constraints.retain(|constraint| {
            let Some([kept, gone]) = term_equality(constraint, tree, &local_vars) else {
                return true;
            };
            let [kept, gone] = [kept, gone].map(|var| replacement(var, &replaced));
            replaced.iter_mut().filter(|(_, by)| *by == gone).for_each(|(_, by)| *by = kept);
            replaced.extend((kept != gone).then_some((gone, kept)));
            false
        });
        let first = self.patterns.len();
        self.patterns.extend(tree.supernodes.iter().flat_map(|bgp| bgp.triples()).map(|triple| {
            triple.map(|slot| {
                slot.var()
                    .map_or_else(|| slot.clone(), |var| Slot::Var(replacement(var, &replaced)))
            })
        }));
        let vars: VarSet = self.patterns[first..].iter().flat_map(TriplePattern::vars).collect();
        let all_variable = self.patterns.extract_if(first.., |pattern| pattern.vars().count() == 3);
        let all_variable_patterns = all_variable
            .filter_map(|pattern| pattern.vars().collect::<Vec<_>>().try_into().ok())
            .collect();
        let loaded: VarSet = self.patterns[first..].iter().flat_map(TriplePattern::vars).collect();
        let is_early = |constraint: &mut Constraint| {
            constraint.vars.iter().count() == 1 && constraint.vars.is_subset(&loaded)
        };
        let early = constraints
            .extract_if(.., is_early)
            .map(|constraint| (constraint.vars.to_vec()[0], constraint.condition));
        let number = self.peers.len();
        self.peers.push(Peers {
            patterns: first..self.patterns.len(),
            master: above.map(|(master, _)| master),
            optional: above.map(|(_, optional)| optional),
            slaves: Vec::new(),
            all_variable_patterns,
            early_constraints: early.collect(),
            late_constraints: constraints,
            copies: replaced[earlier..].to_vec(),
            vars,
        });

        let inherited = inherited.union(&tree.certain);
        for slave in &tree.slaves {
            let (optional, tag) = (self.optionals.len(), self.width());
            self.optionals.push(Optional { branches: Vec::new(), tag, cells: Vec::new() });
            self.peers[number].slaves.push(optional);
            let mut vars = VarSet::default();
            for branch in &slave.branches {
                let peers =
                    self.add(branch, Some((number, optional)), &inherited, replaced.clone());
                self.optionals[optional].branches.push(peers);
                vars = vars.union(&branch.possible);
            }
            self.optionals[optional].cells = vars
                .difference(&inherited)
                .iter()
                .map(Var::index)
                .chain(tag..self.width())
                .collect();
        }
        number
    }
}

fn replacement(var: Var, replaced: &[(Var, Var)]) -> Var {
    replaced.iter().find(|(gone, _)| *gone == var).map_or(var, |(_, kept)| *kept)
}

/// Two of `own` that a constraint makes the same term, so that one can replace the other.
///
/// Section 5.2 does that for every `?m = ?n`, but 1 and 1.0 are equal and different terms.
/// Here the test must be `sameTerm`, or one variable must stand where no literal can.
fn term_equality(constraint: &Constraint, tree: &Tree, local_vars: &VarSet) -> Option<[Var; 2]> {
    let Expression::Call(operator @ (Operator::Equal | Operator::SameTerm), operands) =
        constraint.condition
    else {
        return None;
    };
    let [Expression::Var(a), Expression::Var(b)] = operands[..] else { return None };
    let mut triples = tree.supernodes.iter().flat_map(|bgp| bgp.triples());
    let is_no_literal = triples.any(|triple| {
        [&triple.subject, &triple.predicate]
            .iter()
            .any(|slot| [Some(a), Some(b)].contains(&slot.var()))
    });
    let are_local =
        [a, b].iter().all(|&var| local_vars.contains(var) && constraint.vars.contains(var));
    (are_local && (is_no_literal || *operator == Operator::SameTerm)).then_some([a, b])
}
