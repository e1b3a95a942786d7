//! How a mean over all time is written.

use clap::{Args, ValueEnum};

use crate::algebra::Expr;
use crate::measure::reliability::formula::Form;

#[derive(Clone, Copy, ValueEnum)]
enum FormName {
    /// With named parts, and as long as the computation of one value
    Nested,
}

#[derive(Args)]
pub(super) struct MeanForm {
    /// [default: a quotient in lowest terms]
    #[arg(long)]
    form: Option<FormName>,
    /// The leading term as these tend to zero, such as lambda or 1/mtbf [default: the failure rates, with repair]
    #[arg(long, value_name = "RATES", value_delimiter = ',')]
    pub rare: Vec<Expr>,
}

impl MeanForm {
    pub(super) fn form(&self) -> Form {
        self.form.map_or(Form::Auto, |FormName::Nested| Form::Nested)
    }
}
