//! Ball arithmetic with the root x of a polynomial adjoined: complex numbers, and sums over roots.
//!
//! A number is a polynomial in x, of lower degree than that of x itself. The sum of a function over all roots is the
//! trace of its value at x, so no root is ever found, and roots that lie close only cost precision. The exponential is
//! found by scaling and squaring. A product costs the square of the degree, and a quotient its cube.
//!
//! C. Moler and C. Van Loan, "Nineteen dubious ways to compute the exponential of a matrix, twenty-five years later",
//! SIAM Review 45(1), 2003, describe scaling and squaring.

use rustc_hash::FxHashMap;

use super::{Attempt, Ball, Evaluator, Trouble, log_sum, out_of_range, undefined};
use crate::algebra::symbolic::expr::{Expr, Function, Node, ROOT};
use crate::error::Error;

/// The coefficients of the powers of x, from degree 0 upward. There is at least one.
type Number = Vec<Ball>;

pub(super) struct Extension<'e, 'a> {
    real: &'e mut Evaluator<'a>,
    /// The power of x that has as many factors as this has coefficients. While it is empty, x is free.
    top_power: Number,
    /// The named parts, if x is the imaginary unit.
    parts: Option<FxHashMap<&'a str, Number>>,
}

fn negated(ball: &Ball) -> Ball {
    Ball { center: -&ball.center, radius: ball.radius }
}

/// The binary logarithm of a bound on its size.
fn most(ball: &Ball) -> f64 {
    log_sum(ball.size(), ball.radius)
}

impl<'e, 'a> Extension<'e, 'a> {
    pub(super) fn complex(real: &'e mut Evaluator<'a>) -> Self {
        let free = Self { real, top_power: Vec::new(), parts: Some(FxHashMap::default()) };
        Self { top_power: vec![free.whole(-1), free.whole(0)], ..free }
    }

    /// The value of a formula whose imaginary parts cancel. What may be left of them counts as its error.
    pub(super) fn real_formula(mut self, parts: &'a [(String, Expr)], body: &'a Expr, fault: Error) -> Attempt {
        for (name, part) in parts {
            let value = self.expr(part)?;
            match &value[..] {
                [real] => _ = self.real.parts.insert(name, real.clone()),
                _ => _ = self.parts.get_or_insert_default().insert(name, value),
            }
        }
        let mut value = self.expr(body)?;
        match value.get(1) {
            Some(imaginary) if imaginary.good_bits() > 2.0 && imaginary.size().is_finite() => {
                Err(Trouble::Fault(fault))
            }
            Some(imaginary) => Ok(Ball { radius: log_sum(value[0].radius, most(imaginary)), ..value.swap_remove(0) }),
            None => Ok(value.swap_remove(0)),
        }
    }

    /// They are the two parts of e^(i·angle).
    pub(super) fn cos_and_sin(&self, angle: Ball, place: &Expr) -> Result<Number, Trouble> {
        self.exp(vec![self.whole(0), angle], place)
    }

    pub(super) fn root_sum(real: &'e mut Evaluator<'a>, term: &'a Expr, polynomial: &'a Expr, place: &Expr) -> Attempt {
        let mut this = Self { real, top_power: Vec::new(), parts: None };
        let mut lower = this.expr(polynomial)?;
        let leading = lower.pop().filter(|_| !lower.is_empty()).ok_or_else(|| undefined(place))?;
        this.top_power = this.scaled(&lower, &negated(&this.real.integer_power(leading, -1, place)?));
        let value = this.expr(term)?;
        let mut trace = this.whole(0);
        for (k, column) in this.columns(value).iter().enumerate() {
            trace = this.real.add(&trace, &column[k]);
        }
        Ok(trace)
    }

    fn whole(&self, value: i64) -> Ball {
        self.real.rounded(self.real.float(value), f64::NEG_INFINITY)
    }

    fn expr(&mut self, expr: &'a Expr) -> Result<Number, Trouble> {
        match expr.node() {
            Node::Symbol(name) if name.0 == ROOT => Ok(self.reduced(vec![self.whole(0), self.whole(1)])),
            Node::Symbol(name) if let Some(part) = self.parts.as_ref().and_then(|all| all.get(name.0.as_str())) => {
                Ok(part.clone())
            }
            Node::Sum(parts) | Node::Product(parts) => {
                let combine = if matches!(expr.node(), Node::Sum(_)) { Self::plus } else { Self::times };
                let mut total = self.expr(&parts[0])?;
                for part in &parts[1..] {
                    let next = self.expr(part)?;
                    total = combine(self, &total, &next);
                }
                Ok(total)
            }
            Node::Power(base, exponent) if let Some(power) = exponent.as_integer() => {
                self.expr(base).and_then(|base| self.power(base, power, expr))
            }
            Node::Call(Function::Exp, argument) => self.expr(argument).and_then(|argument| self.exp(argument, expr)),
            Node::Power(base, exponent) if let Some(power) = exponent.halves().filter(|_| self.parts.is_some()) => {
                match self.real.expr(expr) {
                    Err(Trouble::Imaginary(_)) => {
                        let size = negated(&self.real.expr(base)?);
                        let half = Ball { center: self.real.float(1) >> 1, radius: f64::NEG_INFINITY };
                        let root = self.real.exp(&self.real.multiply(&self.real.log(&size, expr)?, &half), expr)?;
                        self.power(vec![self.whole(0), root], power, expr)
                    }
                    real => Ok(vec![real?]),
                }
            }
            _ => Ok(vec![self.real.expr(expr)?]),
        }
    }

    fn plus(&self, a: &[Ball], b: &[Ball]) -> Number {
        let mut sum = a.to_vec();
        self.add_from(&mut sum, 0, b.to_vec());
        sum
    }

    fn add_from(&self, sum: &mut Number, start: usize, terms: Number) {
        for (power, term) in (start..).zip(terms) {
            match sum.get_mut(power) {
                Some(own) => *own = self.real.add(own, &term),
                None => sum.push(term),
            }
        }
    }

    fn scaled(&self, a: &[Ball], factor: &Ball) -> Number {
        a.iter().map(|own| self.real.multiply(own, factor)).collect()
    }

    fn times(&self, a: &[Ball], b: &[Ball]) -> Number {
        let mut product = Vec::new();
        for (power, own) in a.iter().enumerate() {
            self.add_from(&mut product, power, self.scaled(b, own));
        }
        self.reduced(product)
    }

    fn reduced(&self, mut a: Number) -> Number {
        let degree = self.top_power.len();
        while degree > 0
            && a.len() > degree
            && let Some(top) = a.pop()
        {
            let start = a.len() - degree;
            self.add_from(&mut a, start, self.scaled(&self.top_power, &top));
        }
        a
    }

    /// The matrix that multiplies by a number: that number times each power of x.
    fn columns(&self, mut a: Number) -> Vec<Number> {
        a.resize(self.top_power.len(), self.whole(0));
        let mut columns = Vec::new();
        for _ in 0..self.top_power.len() {
            columns.push(a.clone());
            a.insert(0, self.whole(0));
            a = self.reduced(a);
        }
        columns
    }

    /// By Gauss–Jordan elimination on that matrix.
    fn inverse(&self, a: Number, place: &Expr) -> Result<Number, Trouble> {
        let degree = self.top_power.len();
        let mut columns = self.columns(a);
        columns.push((0..degree).map(|row| self.whole(i64::from(row == 0))).collect());
        let mut rows =
            Vec::from_iter((0..degree).map(|row| Vec::from_iter(columns.iter().map(|own| own[row].clone()))));
        for done in 0..degree {
            let sure = |row: &usize| rows[*row][0].size() + (rows[*row][0].good_bits() - 32.0).min(0.0) * 1e6;
            let best = (done..degree).max_by(|a, b| sure(a).total_cmp(&sure(b))).unwrap_or(done);
            rows.swap(done, best);
            let heads = Vec::from_iter(rows.iter_mut().map(|row| row.remove(0)));
            rows[done] = self.scaled(&rows[done], &self.real.integer_power(heads[done].clone(), -1, place)?);
            for other in (0..degree).filter(|&other| other != done) {
                rows[other] = self.plus(&rows[other], &self.scaled(&rows[done], &negated(&heads[other])));
            }
        }
        Ok(rows.concat())
    }

    fn power(&self, base: Number, power: i64, place: &Expr) -> Result<Number, Trouble> {
        /// The degree of a polynomial whose roots are summed over, beyond which that takes minutes.
        const HIGHEST_DEGREE: i64 = 200;
        let base = match &base[..] {
            [real] => return Ok(vec![self.real.integer_power(real.clone(), power, place)?]),
            _ if self.top_power.is_empty() && !(0..=HIGHEST_DEGREE / (base.len() as i64 - 1)).contains(&power) => {
                return Err(out_of_range(place));
            }
            _ if power < 0 => self.inverse(base, place)?,
            _ => base,
        };
        let mut result = vec![self.whole(1)];
        for bit in (0..=power.unsigned_abs().ilog2()).rev() {
            result = self.times(&result, &result);
            if power.unsigned_abs() >> bit & 1 == 1 {
                result = self.times(&result, &base);
            }
            if result.iter().any(|own| own.size().is_finite() && own.size().abs() > -super::LEAST_SIZE) {
                return Err(out_of_range(place));
            }
        }
        Ok(result)
    }

    /// Where no root exceeds r in size by Fujiwara's bound, Σ|aₖ|·rᵏ is a norm, and that of a product is at most the
    /// product of the norms. This bounds the rest of Taylor's series.
    fn exp(&self, mut a: Number, place: &Expr) -> Result<Number, Trouble> {
        let outside = self.real.exp(&std::mem::replace(&mut a[0], self.whole(0)), place)?;
        if a.len() == 1 {
            return Ok(vec![outside]);
        }
        let roots = self.top_power.iter().rev().zip(1..).map(|(own, k)| 1.0 + most(own) / f64::from(k));
        let reach = Some(roots.fold(f64::NEG_INFINITY, f64::max)).filter(|reach| reach.is_finite()).unwrap_or(0.0);
        let norm = a.iter().zip(0..).map(|(own, k)| most(own) + reach * f64::from(k)).fold(f64::NEG_INFINITY, log_sum);
        if self.top_power.is_empty() || norm > 42.0 {
            return Err(out_of_range(place));
        }
        let squarings = (norm + (self.real.precision as f64).sqrt().ceil()).ceil().max(0.0);
        let small = Ball { center: self.real.float(1) >> squarings as isize, radius: f64::NEG_INFINITY };
        let (step, gain) = (self.scaled(&a, &small), (squarings - norm).min(self.real.precision as f64));
        let terms = (self.real.precision as f64 / gain).ceil() as i64 + 1;
        let mut sum = vec![self.whole(1)];
        for k in (1..=terms).rev() {
            let share = self.real.integer_power(self.whole(k), -1, place)?;
            sum = self.plus(&self.scaled(&self.times(&step, &sum), &share), &[self.whole(1)]);
        }
        sum.resize(self.top_power.len(), self.whole(0));
        for (own, k) in sum.iter_mut().zip(0..) {
            own.radius = log_sum(own.radius, 1.0 - gain * (terms + 1) as f64 - reach * f64::from(k));
        }
        for _ in 0..squarings as usize {
            sum = self.times(&sum, &sum);
        }
        Ok(self.scaled(&sum, &outside))
    }
}
