//! Evaluates a formula in big floats that carry their error, raising the precision until the
//! result is good. Expanded polynomials and Weibull sums can cancel by thousands of bits.
//!
//! This is ball arithmetic: a number is a centre and a radius that holds the truth. Each try costs one pass over
//! the formula, and the bits that it lost set the precision of the next.
//!
//! F. Johansson, "Arb: efficient arbitrary-precision midpoint-radius interval arithmetic", IEEE Transactions on
//! Computers 66(8), 2017, describes the method.

mod extension;

use dashu_base::{Abs, EstimatedLog2};
use dashu_float::FBig;
use dashu_float::round::mode::HalfEven;
use extension::Extension;
use num_traits::Signed;
use rustc_hash::FxHashMap;

use super::expr::{Expr, Function, Node};
use super::identity::vanishes;
use crate::advice::{Setting, advice};
use crate::algebra::number::Rational;
use crate::algebra::number::floating::log_sum;
use crate::algebra::{PublicForm, Real, Value};
use crate::error::{Error, Result, shorten};

type Float = FBig<HalfEven, 2>;

/// Correct bits that a result must have.
const WANTED: f64 = 90.0;
/// The binary logarithm of a size below which a power or an exponential is only bounded.
const LEAST_SIZE: f64 = -8e12;
/// Bits. A single exponential of this length takes a noticeable time.
const MOST_PRECISION: usize = 1 << 17;

/// It is no [`Rounded`](crate::algebra::Rounded), since its center has any number of bits, and its radius is kept as a
/// logarithm.
#[derive(Clone)]
struct Ball {
    center: Float,
    /// The binary logarithm of a bound on the error.
    radius: f64,
}

impl Ball {
    fn size(&self) -> f64 {
        let repr = self.center.repr();
        if repr.significand().is_zero() {
            return f64::NEG_INFINITY;
        }
        f64::from(repr.significand().log2_bounds().1) + repr.exponent() as f64
    }

    fn good_bits(&self) -> f64 {
        if self.radius == f64::NEG_INFINITY { f64::INFINITY } else { self.size() - self.radius }
    }

    /// Whether all of it lies below the range of [`Real`].
    fn has_underflowed(&self) -> bool {
        Real::two_to(log_sum(self.size(), self.radius).max(-1e18) as i64 + 1).has_underflowed()
    }

    /// All that is known of a positive number below 2^`size`.
    fn below(size: f64) -> Self {
        Self { center: Float::from_parts(1.into(), size as isize), radius: size }
    }

    fn real(&self) -> Real {
        let repr = self.center.repr();
        Real::from_scaled(repr.significand(), repr.exponent() as i64)
    }
}

enum Trouble {
    /// A divisor or an argument is too uncertain at this precision.
    Imprecise,
    /// A square root is imaginary. That is this fault, unless the imaginary parts cancel.
    Imaginary(Error),
    Fault(Error),
}

type Attempt = std::result::Result<Ball, Trouble>;

/// The value of an expression, in which only the names of these parts may stand for numbers.
pub(crate) fn evaluate(parts: &[(String, Expr)], body: &Expr) -> Result<Value> {
    evaluate_within(parts, body, MOST_PRECISION)
}

impl Expr {
    /// The value of an expression with no symbols, unless so many bits of precision do not suffice.
    #[doc(hidden)]
    pub fn evaluate_within(&self, most_precision: usize) -> Result<Value> {
        evaluate_within(&[], self, most_precision)
    }
}

fn evaluate_within(parts: &[(String, Expr)], body: &Expr, most_precision: usize) -> Result<Value> {
    if let Some(exact) = body.as_rational() {
        return Ok(Value::Exact(exact.to_public()));
    }
    let named: rustc_hash::FxHashSet<&String> = parts.iter().map(|(name, _)| name).collect();
    let symbols = parts.iter().map(|(_, part)| part).chain([body]).flat_map(Expr::symbols);
    if let Some(symbol) = symbols.filter(|symbol| !named.contains(symbol)).min_by(|a, b| super::name::natural(a, b)) {
        return Err(Error::input(format!("`{symbol}` has no value"))
            .advise(advice!["give it one, as in ", Setting::values_for([symbol])]));
    }
    approximate(parts, body, most_precision).map(Value::Approximate)
}

fn approximate(parts: &[(String, Expr)], body: &Expr, most_precision: usize) -> Result<Real> {
    let mut precision = 128;
    while precision <= most_precision {
        let mut evaluator = Evaluator { precision, parts: FxHashMap::default(), calls: FxHashMap::default() };
        let found = match evaluator.formula(parts, body) {
            Err(Trouble::Imaginary(fault)) => Extension::complex(&mut evaluator).real_formula(parts, body, fault),
            other => other,
        };
        precision = match found {
            Ok(ball) if ball.good_bits() >= WANTED => return ball.real().defined(),
            Ok(ball) if ball.has_underflowed() => {
                return Ok(if ball.center < Float::ZERO { -Real::TINY } else { Real::TINY });
            }
            // With a few good bits it is known how many were lost, and a margin saves another round.
            Ok(ball) if ball.good_bits() > 4.0 => precision + (WANTED - ball.good_bits()) as usize + 32,
            // Terms that cancel exactly never leave a correct bit, and only algebra tells them from a tiny sum.
            Ok(_) if precision == 1 << 10 && parts.is_empty() && vanishes(body).unwrap_or(false) => {
                return Ok(Real::ZERO);
            }
            Ok(_) | Err(Trouble::Imprecise) => precision * 2,
            Err(Trouble::Fault(error) | Trouble::Imaginary(error)) => return Err(error),
        };
    }
    Err(Error::limit(format!("the formula's terms cancel by more than {most_precision} bits")))
}

struct Evaluator<'a> {
    precision: usize,
    parts: FxHashMap<&'a str, Ball>,
    calls: FxHashMap<&'a Expr, Ball>,
}

impl<'a> Evaluator<'a> {
    fn formula(&mut self, parts: &'a [(String, Expr)], body: &'a Expr) -> Attempt {
        for (name, part) in parts {
            let ball = self.expr(part)?;
            self.parts.insert(name, ball);
        }
        self.expr(body)
    }

    fn float(&self, value: impl Into<Float>) -> Float {
        value.into().with_precision(self.precision).value()
    }

    /// A ball that takes in the rounding of its center.
    fn rounded(&self, center: Float, radius: f64) -> Ball {
        let ball = Ball { center, radius };
        Ball { radius: log_sum(radius, ball.size() + 2.0 - self.precision as f64), ..ball }
    }

    fn number(&self, value: &Rational) -> Ball {
        let center = self.float(value.numerator().clone()) / self.float(value.denominator().clone());
        self.rounded(center, f64::NEG_INFINITY)
    }

    fn add(&self, a: &Ball, b: &Ball) -> Ball {
        self.rounded(&a.center + &b.center, log_sum(a.radius, b.radius))
    }

    fn multiply(&self, a: &Ball, b: &Ball) -> Ball {
        let radius = log_sum(log_sum(a.size(), a.radius) + b.radius, b.size() + a.radius);
        self.rounded(&a.center * &b.center, radius)
    }

    fn expr(&mut self, expr: &'a Expr) -> Attempt {
        match expr.node() {
            Node::Number(value) => Ok(self.number(value)),
            Node::Symbol(name) => self.parts.get(name.0.as_str()).cloned().ok_or_else(|| undefined(expr)),
            Node::Sum(parts) | Node::Product(parts) => {
                let mut total = self.expr(&parts[0])?;
                for part in &parts[1..] {
                    let next = self.expr(part)?;
                    total = match expr.node() {
                        Node::Sum(_) => self.add(&total, &next),
                        _ => self.multiply(&total, &next),
                    };
                }
                Ok(total)
            }
            Node::Power(base, exponent) => {
                let base = self.expr(base)?;
                match exponent.as_integer() {
                    Some(power) => self.integer_power(base, power, expr),
                    None if base.good_bits() == f64::INFINITY
                        && exponent.as_rational().is_some_and(Signed::is_positive) =>
                    {
                        Ok(base)
                    }
                    None if exponent.halves().is_some() && base.center < Float::ZERO => {
                        self.nonzero(&base, expr)?;
                        Err(Trouble::Imaginary(undefined_error(expr)))
                    }
                    None => {
                        let (log, exponent) = (self.log(&base, expr)?, self.expr(exponent)?);
                        self.exp(&self.multiply(&log, &exponent), expr)
                    }
                }
            }
            Node::RootSum { term, polynomial } => {
                if let Some(known) = self.calls.get(expr) {
                    return Ok(known.clone());
                }
                let sum = Extension::root_sum(self, term, polynomial, expr)?;
                self.calls.insert(expr, sum.clone());
                Ok(sum)
            }
            Node::Call(function, argument) => {
                if let Some(known) = self.calls.get(expr) {
                    return Ok(known.clone());
                }
                let x = self.expr(argument)?;
                let ball = match function {
                    Function::Exp => self.exp(&x, expr)?,
                    Function::Log => self.log(&x, expr)?,
                    Function::Gamma => self.gamma(&x, expr)?,
                    Function::Cos => Extension::complex(self).cos_and_sin(x, expr)?.swap_remove(0),
                    Function::Sin => Extension::complex(self).cos_and_sin(x, expr)?.swap_remove(1),
                    Function::Order | Function::Term(_) => return Err(undefined(expr)),
                    Function::Abs => Ball { center: x.center.abs(), radius: x.radius },
                };
                self.calls.insert(expr, ball.clone());
                Ok(ball)
            }
        }
    }

    /// Checks that `x` is known well enough to be told from zero.
    fn nonzero(&self, x: &Ball, place: &Expr) -> std::result::Result<(), Trouble> {
        match x.good_bits() {
            // With 20 good bits, the terms of second order in an error are negligible.
            bits if bits > 20.0 && bits.is_finite() => Ok(()),
            _ if x.size().is_finite() && x.has_underflowed() => Err(out_of_range(place)),
            bits if bits <= 20.0 && self.precision < 1 << 14 => Err(Trouble::Imprecise),
            _ => Err(undefined(place)),
        }
    }

    fn integer_power(&self, mut base: Ball, power: i64, place: &Expr) -> Attempt {
        if power < 0 {
            self.nonzero(&base, place)?;
            base = self.rounded(self.float(1) / &base.center, base.radius - 2.0 * base.size() + 1.0);
        }
        let mut result = Ball { center: self.float(1), radius: f64::NEG_INFINITY };
        for bit in (0..=power.unsigned_abs().ilog2()).rev() {
            result = self.multiply(&result, &result);
            if power.unsigned_abs() >> bit & 1 == 1 {
                result = self.multiply(&result, &base);
            }
            if result.size().is_finite() && log_sum(result.size(), result.radius) < LEAST_SIZE {
                return Ok(Ball::below(LEAST_SIZE));
            }
            if result.size() > -LEAST_SIZE {
                return Err(out_of_range(place));
            }
        }
        Ok(result)
    }

    fn exp(&self, x: &Ball, place: &Expr) -> Attempt {
        // The exponent of such a result is beyond the range of `Real`.
        if x.size() > 44.0 && x.good_bits() > 20.0 {
            return if x.center < Float::ZERO { Ok(Ball::below(LEAST_SIZE)) } else { Err(out_of_range(place)) };
        }
        if x.radius > -20.0 {
            return Err(Trouble::Imprecise);
        }
        let ball = Ball { center: x.center.exp(), radius: 0.0 };
        let radius = ball.size() + x.radius + 1.0;
        Ok(self.rounded(ball.center, radius))
    }

    fn log(&self, x: &Ball, place: &Expr) -> Attempt {
        self.nonzero(x, place)?;
        if x.center < Float::ZERO {
            return Err(undefined(place));
        }
        Ok(self.rounded(x.center.ln(), 1.0 - x.good_bits()))
    }

    /// Γ(x) = Nˣ·e^(−N)·Σ Nᵏ/(x(x+1)…(x+k)), with N so large that the rest of the integral is lost in rounding.
    fn gamma(&self, x: &Ball, place: &Expr) -> Attempt {
        /// Bits. The series costs the cube of its precision, and takes a tenth of a second here.
        const MOST: usize = 1 << 12;
        if self.precision > MOST {
            let coarse = Self { precision: MOST, parts: FxHashMap::default(), calls: FxHashMap::default() };
            let found = coarse.gamma(&coarse.rounded(coarse.float(x.center.clone()), x.radius), place)?;
            return Ok(Ball { center: self.float(found.center), ..found });
        }
        let log = self.log(x, place)?;
        // The work grows with the argument, and that of an MTTF is one plus the inverse of a shape.
        if x.size() > 14.0 {
            return Err(out_of_range(place));
        }
        let cutoff = self.precision + 4 * x.real().to_f64() as usize + 16;
        let n = self.float(cutoff);
        let mut term = self.float(1) / &x.center;
        let mut sum = term.clone();
        for k in 1..4 * cutoff {
            term = term * &n / (&x.center + self.float(k));
            sum += &term;
        }
        let ball = Ball { center: sum * (&x.center * n.ln() - n).exp(), radius: 0.0 };
        let relative = log_sum(log.radius, x.radius + 4.0).max(24.0 - self.precision as f64) + 1.0;
        Ok(Ball { radius: ball.size() + relative, ..ball })
    }
}

fn undefined_error(place: &Expr) -> Error {
    Error::input(format!("`{}` is undefined", shorten(&place.to_string())))
}

fn undefined(place: &Expr) -> Trouble {
    Trouble::Fault(undefined_error(place))
}

fn out_of_range(place: &Expr) -> Trouble {
    Trouble::Fault(Error::limit(format!("`{}` is out of range", shorten(&place.to_string()))))
}

#[cfg(test)]
mod tests {
    use crate::algebra::{Expr, Values};

    fn value(text: &str) -> String {
        text.parse::<Expr>()
            .unwrap()
            .evaluate(&Values::new())
            .map_or("error".to_owned(), |value| format!("{value:.20}"))
    }

    #[test]
    fn cancellation_costs_no_digit() {
        assert_eq!(value("1 - exp(-1e-100)"), "1e-100");
        assert_eq!(value("gamma(1/2)^2"), "3.1415926535897932385");
        assert_eq!(value("2^(1/2)"), "1.4142135623730950488");
        assert_eq!(value("log(2) + log(3) - log(6)"), "0");
        assert_eq!(value("1 - exp(-1e-9000)"), "1e-9000");
        assert_eq!(value("2*exp(-1e400)^2 - exp(-1e500)"), "< 1e-1000000000000");
        assert_eq!(value("1 - exp(-1e400)"), "1");
    }

    #[test]
    fn imaginary_parts_may_cancel() {
        assert_eq!(value("cos(1)"), "0.5403023058681397174");
        assert_eq!(value("sin(1e-30)/1e-30 + sin(100)"), "0.49363435889024120634");
        assert_eq!(value("(exp(sqrt(-4)) - exp(-sqrt(-4)))/sqrt(-4)"), value("sin(2)"));
    }

    #[test]
    fn sums_over_roots_keep_their_digits() {
        let value = |text: &str| {
            let sum = Expr::from_claim(text, &[]).unwrap().evaluate(&Values::new());
            sum.map_or("error".to_owned(), |value| format!("{value:.20}"))
        };
        assert_eq!(value("rootsum(s^3 + 1/s, s, 2*(s - 1)*(s - 2)*(s - 4))"), "74.75");
        assert_eq!(value("rootsum(exp(30*s), s, (s^2 + 1)*(s + 5))"), value("2*cos(30) + exp(-150)"));
        // The divided difference at three roots that nearly coincide is half the second derivative.
        let near = "rootsum(exp(s)/(3*(s + 1)^2), s, (s + 1)^3 - 1e-90)";
        assert_eq!(value(near), value("exp(-1)/2"));
        assert_eq!(value("rootsum(1/(s - 1), s, s^2 - 1)"), "error");
        assert_eq!(value("rootsum(log(s), s, s^2 - 1)"), "error");
    }

    #[test]
    fn the_undefined_is_an_error() {
        for text in ["log(0)", "log(-1)", "0^(-1)", "exp(1e30)", "gamma(0)", "x", "1 + 1e-60*sqrt(-1)"] {
            assert_eq!(value(text), "error", "{text}");
        }
    }
}
