//! Quotients of long polynomials in lowest terms, by modular images.
//!
//! A common factor has some atom, and shows in the images along that atom. So most pairs are proved coprime by one
//! Euclidean algorithm for each atom. Otherwise the images are divided by their monic gcd at each point of a grid, and
//! the quotients are interpolated, as in Brown's dense modular algorithm. That leaves only the factor's leading
//! coefficient, which has one atom less. A round costs the points, times the primes, times the square of the degree.
//!
//! W. S. Brown, "On Euclid's algorithm and the computation of polynomial greatest common divisors", Journal of the
//! ACM 18(4), 1971.

use super::dense::aligned;
use super::fraction::Fraction;
use super::gcd::{Cofactors, cofactors, too_large};
use super::image::{Image, scattered};
use super::interpolation::Grid;
use super::polynomial::Polynomial;
use crate::algebra::Bits;
use crate::algebra::number::grid::{Axis, points};
use crate::algebra::number::residue::Prime;
use crate::error::{Result, bail};
use crate::limits::Limits;

pub fn lowest_terms(above: &Polynomial, below: &Polynomial, limits: &Limits) -> Result<Fraction> {
    /// The terms up to which the heuristic gcd takes no more than seconds.
    const SHORT: usize = 2000;
    if below.is_zero() {
        bail!("a formula divides by zero");
    }
    let (mut pair, mut outside) = (aligned(&[above.clone(), below.clone()]), Fraction::int(1));
    for _ in 0..pair[0].atoms.len() + 2 {
        let ((left, above), (right, below)) = (pair[0].split_content(), pair[1].split_content());
        outside = outside.times(&left.into())?.times(&Fraction::from(right).inverse()?)?;
        pair = aligned(&[above, below]);
        let Some((atom, degree)) = shared_degree(&pair, limits)? else {
            // Neither has a monomial factor, so these two stay coprime.
            let (above, below) = (outside.numerator.times(&pair[0])?, outside.denominator.times(&pair[1])?);
            return Ok(Fraction::coprime(above, below));
        };
        pair = match divided(&pair, atom, degree, limits)? {
            Some(quotients) => quotients,
            None if pair[0].terms.len() + pair[1].terms.len() <= SHORT => {
                let Cofactors { left, right, .. } = cofactors(&pair[0], &pair[1])?;
                aligned(&[left, right])
            }
            None => break,
        };
    }
    Err(too_large())
}

/// The atom in which a common factor seems to have the highest degree, and that degree. `None` proves that there is no
/// such factor.
fn shared_degree(pair: &[Polynomial], limits: &Limits) -> Result<Option<(u32, usize)>> {
    let mut highest = None;
    for atom in pair[0].used() {
        limits.check_time()?;
        let degree = Prime::descending().take(3).find_map(|prime| {
            let point = Vec::from_iter(scattered(prime).take(pair[0].atoms.len()));
            let [a, b] = [&pair[0], &pair[1]].map(|one| Image::along(one, atom, &point, prime));
            // Where the degree drops, a factor could have become a constant.
            (a.degree() == pair[0].degree_in(atom)).then(|| a.gcd(&b).degree())
        });
        highest = highest.max(Some((degree.ok_or_else(too_large)?, atom)));
    }
    Ok(highest.filter(|&(degree, _)| degree > 0).map(|(degree, atom)| (atom, degree)))
}

/// Another pair with the same quotient, whose degrees in `atom` are lower by `shared`. `None` if that is out of reach.
///
/// For a/b = c/d, the grid and the primes cover a·d − b·c, which is zero at each of their points and so is zero.
fn divided(pair: &[Polynomial], atom: u32, shared: usize, limits: &Limits) -> Result<Option<Vec<Polynomial>>> {
    /// Products of residues, which take several seconds.
    const BUDGET: f64 = 3e9;
    let atoms = &pair[0].atoms;
    let degrees = |one: &Polynomial| Vec::from_iter((0..atoms.len() as u32).map(|atom| one.degree_in(atom)));
    let (before, bits) = ([degrees(&pair[0]), degrees(&pair[1])], [pair[0].norm().bits(), pair[1].norm().bits()]);
    let mut both = Vec::from_iter(before[0].iter().zip(&before[1]).map(|(a, b)| a + b));
    // By Mahler's measure, the norm of c is at most that of a, times two to the sum of its degrees.
    let growth = before[0].iter().sum::<usize>().max(before[1].iter().sum()) as u64;
    let along = std::mem::take(&mut both[atom as usize]) + 2;
    let grid = Grid { atoms: atoms.clone(), degrees: both, bits: bits[0] + bits[1] + growth + 1 };
    let at_a_point = along * (along / 2 + 100 + grid.degrees.iter().sum::<usize>() / 2);
    if grid.residues() * at_a_point as f64 + grid.work() * (along - 2 * shared) as f64 > BUDGET {
        return Ok(None);
    }
    let parts = [&pair[0], &pair[1]].map(|one| one.by_powers_of(atom));
    let values = |axes: &[Axis], prime: Prime| {
        let (count, mut values) = (points(axes), vec![0; points(axes) * (along - 2 * shared)]);
        let all = parts.each_ref().map(|parts| Vec::from_iter(parts.iter().map(|part| part.on_grid(axes, prime))));
        for point in 0..count {
            limits.check_time()?;
            let images = all.each_ref().map(|all| Image::new(all.iter().map(|part| part[point]).collect(), prime));
            let common = images[0].gcd(&images[1]);
            if common.degree() != shared || images[0].coefficients.len() + images[1].coefficients.len() != along {
                return Ok(None);
            }
            let quotients = images.iter().flat_map(|image| image.divided(&common).quotient.coefficients);
            for (index, coefficient) in quotients.enumerate() {
                values[index * count + point] = coefficient;
            }
        }
        Ok(Some(values))
    };
    let found = grid.interpolate(along - 2 * shared, &values, limits)?;
    let (above, below) = found.split_at(parts[0].len() - shared);
    let variable = &atoms[atom as usize];
    let mut after = Vec::new();
    for (side, parts) in [above, below].into_iter().enumerate() {
        let whole = Polynomial::in_powers_of(variable, parts)?.over(atoms).into_owned();
        let is_covered = whole.norm().bits() <= bits[side] + growth
            && degrees(&whole).iter().zip(&before[side]).all(|(after, before)| after <= before);
        if !is_covered {
            return Ok(None);
        }
        after.push(whole);
    }
    Ok(Some(after))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_heuristic_gcd() {
        for (above, below, common) in [
            ("2*a^2*b - 7/3*a", "a*b*(c + 10^40)", "1"),
            ("a + b", "a - b", "(a*b + c + 1)^3*(b*c - 5)*(c + 2)*a"),
            ("1", "x^5 - 3", "10^30*x^2 + 1"),
            ("0", "a + b", "a + 1"),
            ("a + f", "-b", "(a + b + c + d + e + f + g + h + i + j + k + l + m + n + o + p)"),
        ] {
            let [a, b] = [above, below]
                .map(|own| Polynomial::from_expr(&format!("({own})*({common})").parse().unwrap()).unwrap());
            let wanted = Fraction::from_expr(&format!("({above})/({below})").parse().unwrap()).unwrap();
            assert_eq!(lowest_terms(&a, &b, &Limits::default()).unwrap(), wanted, "{common}");
        }
    }
}
