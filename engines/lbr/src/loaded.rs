//! The triples that a pattern has left, by its variables.

use std::rc::Rc;

use optbench_algebra::Var;

use crate::bitmat::{BitMat, Dimension, Mask};

#[derive(Clone, Default)]
pub(crate) struct Loaded<'a> {
    pub matrix: BitMat<'a>,
    /// The variables of the rows and the columns. With one variable there is one row.
    pub vars: [Option<Var>; 2],
    /// The cached folds that are still valid for the matrix.
    folds: [Option<Rc<Mask>>; 2],
}

impl<'a> Loaded<'a> {
    pub fn new(matrix: BitMat<'a>, rows: Option<Var>, columns: Option<Var>) -> Self {
        if rows.is_some() && rows == columns {
            return Self::new(matrix.diagonal(), None, columns);
        }
        Self { matrix, vars: [rows, columns], folds: [None, None] }
    }

    fn dimension(&self, var: Var) -> Dimension {
        if self.vars[0] == Some(var) { Dimension::Rows } else { Dimension::Columns }
    }

    pub fn fold(&mut self, var: Var) -> Rc<Mask> {
        let dimension = self.dimension(var);
        self.folds[dimension as usize]
            .get_or_insert_with(|| self.matrix.fold(dimension).into())
            .clone()
    }

    /// `mask` must lie within the variable's fold.
    pub fn unfold(&mut self, var: Var, mask: &Rc<Mask>) {
        if self.fold(var).count() > mask.count() {
            let masks = self.vars.map(|candidate| (candidate == Some(var)).then_some(mask));
            self.matrix.unfold(masks[0].map(Rc::as_ref), masks[1].map(Rc::as_ref));
            self.folds = masks.map(Option::<&_>::cloned);
        }
    }

    pub fn transpose(&mut self) {
        let Some(var) = self.vars[1] else { return };
        let columns = self.fold(var);
        self.matrix = self.matrix.transposed(&columns);
        self.vars.reverse();
        self.folds.reverse();
    }

    pub fn empty(vars: [Option<Var>; 2]) -> Self {
        Self { vars, ..Self::default() }
    }

    pub fn clear(&mut self) {
        *self = Self::empty(self.vars);
    }
}
