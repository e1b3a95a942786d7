//! The mean bandwidth, connectivity and processing power of a unique-path network, after Koren and Koren.
//!
//! With lost requests each is a recursion over the stages. With resubmitted ones, bandwidth and power are found numerically.

use super::bandwidth::{Classes, Laws, Profiles, Requests, Throughput, Traffic};
use crate::algebra::symbolic::name::free_stem;
use crate::algebra::{Chance, Expr, Figure, Formula, Quantity, Rounded, Value, Values};
use crate::error::{Error, Result, bail};
use crate::measure::chain::measures::REQUEST;
use crate::model::law::TIME;
use crate::traffic::crossbar;
use crate::traffic::resubmission::Resubmission;
use crate::traffic::routes::Routes;

impl Traffic {
    /// A mean value: a number where all symbols have values, exact if they are rational and the
    /// size allows, and else a closed form. A recursion stays a recursion.
    ///
    /// # Errors
    /// Unless it [has a closed form](Traffic::has_closed_form). Model II needs numbers, 2×2 switches
    /// that do not fail, and at most 1024 processors.
    pub fn measure(&self, measure: Throughput, requests: Requests, values: &Values) -> Result<Quantity> {
        self.options.limits.run(|| {
            let values = self.bind(values)?;
            let classes = self.classes(&values, Laws::WhereAsked)?;
            if requests == Requests::Resubmitted
                && matches!(measure, Throughput::Bandwidth | Throughput::ProcessingPower | Throughput::Acceptance)
            {
                let [bandwidth, power] = self.resubmitted(&values)?;
                return match measure {
                    Throughput::Acceptance => bail!("in model II every request is accepted in the end"),
                    Throughput::Bandwidth => Ok(bandwidth.into()),
                    _ => Ok(power.into()),
                };
            }
            Quantity::of(&self.formula(measure, &classes, &values)?, &values)
        })
    }

    /// W(1), W(2)…: the terms whose alternating sum is the chance that the first processor is accessible.
    ///
    /// # Errors
    /// Unless it has a closed form, or if the terms would be too long.
    pub fn inclusion_exclusion(&self, values: &Values) -> Result<Vec<Quantity>> {
        self.options.limits.run(|| {
            let values = self.bind(values)?;
            let classes = self.classes(&values, Laws::WhereAsked)?;
            let mut terms = Vec::new();
            for term in self.profiles()?.from_processors.inclusion_exclusion()? {
                terms.push(Quantity::of(&classes.put_into(&term).into(), &values)?);
            }
            Ok(terms)
        })
    }
}

#[doc(hidden)]
impl Traffic {
    fn formula(&self, measure: Throughput, classes: &Classes, values: &Values) -> Result<Formula> {
        let Profiles { from_memories, from_processors } = self.profiles()?;
        let mut taken = self.symbols();
        taken.extend(self.options.values.names());
        taken.extend(values.names());
        let part = |measure| self.formula(measure, classes, values);
        let quotient =
            |above: Formula, below: Formula| match Quantity::of(&below, values)?.value().and_then(Value::real) {
                Some(divisor) if divisor.is_zero() => Ok(Expr::int(0).into()),
                _ => Ok(above.join(&below, |above, below| above / below)),
            };
        let formula = match measure {
            Throughput::Bandwidth => match self.crossbar_bandwidth(classes, values)? {
                Some(bandwidth) => bandwidth.into(),
                None => from_memories.arrivals(Some(&Expr::symbol(REQUEST)), &free_stem("x", &taken)),
            },
            Throughput::Paths => from_memories.paths().into(),
            Throughput::AccessibleProcessors => from_processors.arrivals(None, &free_stem("f", &taken)),
            Throughput::AccessibleMemories => from_memories.arrivals(None, &free_stem("g", &taken)),
            Throughput::Acceptance => {
                let requests = classes.put_into(&(Expr::symbol(REQUEST) * from_processors.working_roots()));
                return quotient(part(Throughput::Bandwidth)?, requests.into());
            }
            Throughput::ProcessingPower => {
                return Ok(part(Throughput::AccessibleProcessors)?
                    .join(&part(Throughput::Bandwidth)?, |accessible, busy| accessible - busy));
            }
            Throughput::ConnectedProcessors => {
                return quotient(part(Throughput::Paths)?, part(Throughput::AccessibleMemories)?);
            }
            Throughput::ConnectedMemories => {
                return quotient(part(Throughput::Paths)?, part(Throughput::AccessibleProcessors)?);
            }
        };
        Ok(formula.map(|expr| classes.put_into(expr)).pruned())
    }

    /// Eq. 4.3 and its mean, if the network is a crossbar that it applies to.
    fn crossbar_bandwidth(&self, classes: &Classes, values: &Values) -> Result<Option<Expr>> {
        if !self.crossbar {
            return Ok(None);
        }
        let wired = self.wired()?;
        let Some(routes) = Routes::new(&wired.wiring, true) else {
            return Ok(None);
        };
        // A value is put in only where it gives a number.
        let fill = |expr: &Expr| {
            let filled = classes.put_into(expr);
            values.apply(&filled).as_rational().map_or(filled, |number| number.clone().into())
        };
        let chances = Vec::from_iter(wired.ups.iter().map(fill));
        let request = fill(&Expr::symbol(REQUEST));
        if chances.iter().all(|up| up.is_zero() || up.is_one()) {
            return routes
                .full_block(&|component| chances[component].is_one())
                .map(|[i, j]| crossbar::bandwidth(i, j, &request))
                .transpose();
        }
        crossbar::expected(&wired.wiring, &|needs| fill(&wired.reliability(needs)), &request)
    }

    pub(crate) fn bandwidth_in_time(&self, values: &Values) -> Result<Formula> {
        let values = self.bind(values)?.without(TIME);
        self.formula(Throughput::Bandwidth, &self.classes(&values, Laws::Always)?, &Values::new())
    }

    /// Model II's bandwidth and processing power.
    pub fn resubmitted(&self, values: &Values) -> Result<[Value; 2]> {
        let (delta, values) = (self.delta()?, self.bind(values)?);
        let classes = self.classes(&values, Laws::WhereAsked)?;
        let chance = |expr: &Expr| {
            let up = classes.put_into(expr);
            Chance { down: up.complement(), up }.try_map(|side| values.real(side))
        };
        let (a, b, stages) = delta.shape;
        if (a, b) != (2, 2) || !chance(&delta.switch)?.down.is_zero() {
            bail!("model II takes 2×2 switches that do not fail: its faults are of links, processors and memories");
        }
        // The time grows with more than the cube of the processors.
        if stages > 10 {
            return Err(Error::limit("model II is solved for up to 1024 processors"));
        }
        let request = chance(&Expr::symbol(REQUEST))?;
        let (processor, link, memory) = (chance(&delta.processor)?, chance(&delta.link)?, chance(&delta.memory)?);
        let [bandwidth, power] =
            Resubmission { stages, processor, link, memory, request }.solve(&self.options.limits)?;
        let value = |real| Figure::of(Rounded::after(0, real)).map(|figure| figure.value);
        Ok([value(bandwidth)?, value(power)?])
    }
}
