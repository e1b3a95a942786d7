//! The generalized minimal residual method (GMRES), which speeds up a linear iteration.
//!
//! Each step costs one step of the iteration, and a product with each earlier vector. Of all that the iteration has
//! reached, the combination is taken that one more step would change least.

use crate::algebra::number::floating::dot;
use crate::algebra::number::tower::Field;
use crate::error::Result;

/// The steps before a restart. Each keeps a vector.
const STEPS: usize = 24;

/// Solves x = `first` + `step`(x) from x = 0, where `step` is linear and works in place. It ends once a further step
/// would change x by `reduction` times what the first did, or at a restart.
pub(super) fn gmres(
    first: Vec<f64>,
    step: &mut dyn FnMut(&mut [f64]) -> Result<()>,
    reduction: f64,
) -> Result<Vec<f64>> {
    let (mut solution, initial) = (vec![0.0; first.len()], dot(&first, &first).sqrt());
    // An orthonormal basis, and the columns of the problem in it, which Givens rotations keep triangular.
    let (mut basis, mut columns) = (Vec::<Vec<f64>>::new(), Vec::<Vec<f64>>::new());
    let (mut rotations, mut right) = (Vec::<(f64, f64)>::new(), vec![initial]);
    let (mut next, mut length) = (first, initial);
    while basis.len() < STEPS && length > 0.0 && right[basis.len()].abs() > reduction * initial {
        for entry in &mut next {
            *entry /= length;
        }
        basis.push(next.clone());
        step(&mut next)?;
        let last = basis.len() - 1;
        for (entry, before) in next.iter_mut().zip(&basis[last]) {
            *entry = before - *entry;
        }
        let mut column = Vec::new();
        for vector in &basis {
            let share = dot(vector, &next);
            f64::add_scaled(&mut next, &-share, vector)?;
            column.push(share);
        }
        length = dot(&next, &next).sqrt();
        for (row, (cosine, sine)) in rotations.iter().enumerate() {
            let (upper, lower) = (column[row], column[row + 1]);
            (column[row], column[row + 1]) = (cosine * upper + sine * lower, cosine * lower - sine * upper);
        }
        let diagonal = (column[last] * column[last] + length * length).sqrt();
        if diagonal == 0.0 {
            break;
        }
        let (cosine, sine) = (column[last] / diagonal, length / diagonal);
        column[last] = diagonal;
        right.push(-sine * right[last]);
        right[last] *= cosine;
        rotations.push((cosine, sine));
        columns.push(column);
    }
    for (index, column) in columns.iter().enumerate().rev() {
        let weight = right[index] / column[index];
        f64::add_scaled(&mut right[..index], &-weight, column)?;
        f64::add_scaled(&mut solution, &weight, &basis[index])?;
    }
    Ok(solution)
}
