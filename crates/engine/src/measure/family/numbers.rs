//! Numbers of a family: R and Q of a far member, and the factor that each further cell brings.

use num_traits::One;

use super::FamilySystem;
use crate::algebra::transfer::UP;
use crate::algebra::transfer::growth::greatest_root;
use crate::algebra::{Chance, Figure, Polynomial, Rational, Real, Value, Values};
use crate::error::{Error, Result};
use crate::measure::reliability::evaluate::{self, Reliability};

impl FamilySystem<'_, '_> {
    /// R and Q of the member with so many cells, which are at least those of the sample.
    pub fn evaluate(&self, size: u64, values: &Values) -> Result<Figure<Reliability>> {
        let inputs = self.system.inputs(&self.system.bind(values)?)?;
        // The sample has a cell's components for all of its cells but the last, at least.
        let inputs = inputs.scaled(size as f64 / (self.sample.cells(&self.system.options) - 1) as f64);
        let (chance, rounding) = self.transfer.term(size, &inputs.chances, self.system.limits())?;
        Ok(evaluate::figure(chance.try_map(|side| Ok(inputs.result(side.defined()?, rounding)))?))
    }

    /// The limit of the Nth root of R(N), and one less that. `None` if some reliability has no value.
    pub fn growth(&self) -> Result<Option<Chance<Figure<Value>>>> {
        let (system, values) = (self.system, self.system.bind(&Values::new())?);
        let inputs = match system.inputs(&values) {
            Err(error) if !error.is_limit() => return Ok(None),
            inputs => inputs?,
        };
        let exact = evaluate::exact_inputs(system, &values).ok();
        let rounded = |chance: &Chance<Real>| {
            if chance.up < chance.down {
                return chance.up.to_rational();
            }
            Some(Rational::one() - chance.down.to_rational()?)
        };
        let ups = exact.clone().or_else(|| inputs.chances.iter().map(rounded).collect());
        let ups = ups.ok_or_else(|| Error::limit("a reliability is too near to 0 or 1"))?;
        let recurrence =
            self.transfer.recurrence(UP, &Vec::from_iter(ups.iter().map(Polynomial::constant)), system.limits())?;
        let coefficients = Vec::from_iter(recurrence.coefficients.iter().filter_map(Polynomial::as_constant));
        let (root, is_exact) = greatest_root(&coefficients, system.limits())?;
        let figure = |side: &Rational| {
            if is_exact && exact.is_some() {
                return Figure::full(Value::from(side.clone()));
            }
            let side = inputs.result(Real::from_rational(side), 1e-18);
            Figure { value: Value::Approximate(side.value), error: side.relative() }
        };
        Ok(Some(Chance { down: Rational::one() - &root, up: root }.map(figure)))
    }
}
