//! The mathematics that knows no reliability: numbers, expressions, circuits, transfer matrices and numeric methods.

pub mod circuit;
pub mod number;
pub mod numeric;
pub mod symbolic;
pub mod transfer;

pub use circuit::{Chance, Circuit, Gate};
pub use number::accuracy::Rounded;
pub use number::public::{BigInt, BigRational, BigUint, PublicForm};
pub use number::real::Real;
pub use number::value::Value;
pub use number::{Bits, Integer, Natural, Rational};
pub use symbolic::expr::Expr;
pub use symbolic::figure::Figure;
pub use symbolic::formula::{Formula, Quantity};
pub use symbolic::polynomial::Polynomial;
pub use symbolic::values::Values;
