//! Each node's chance of being reached from the sources.

use crate::algebra::number::bracket::Bracket;
use crate::algebra::{Chance, Figure, Rational, Rounded, Value, Values, number};
use crate::error::Result;
use crate::measure::availability::settled::Settled;
use crate::measure::structure::supply::{self, ByNode};
use crate::measure::system::System;
use crate::model::DefaultRepair;
use crate::render::datum::Datum;
use crate::render::rows::{Role, Rows};
use crate::report::command::Run;
use crate::report::job::Job;
use crate::report::options::{Table, option};
use crate::report::proven::check_digits;
use crate::report::result::Report;
use crate::report::sweep::values;

/// A row for each node, with its chance of being reached from the sources and the expected number of nodes cut off.
/// The question must be a [`Question::Supply`](crate::Question::Supply), or have one node as its source.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct PerNode {
    exact: bool,
}

impl PerNode {
    /// The numbers. Where components are repaired they are availabilities, under keys of that name: at the time `t`, or
    /// with no time in the long run.
    pub fn new() -> Self {
        Self::default()
    }

    /// Each chance as an exact fraction too.
    pub fn exact(mut self) -> Self {
        self.exact = true;
        self
    }
}

/// It is called as `eval --per-node`, so the help is that of `eval`.
pub(super) static OPTIONS: Table<PerNode> =
    Table { new: PerNode::new, rows: &[option("exact", "").switch(PerNode::exact)] };

/// One number of a row.
#[derive(Clone)]
enum Number {
    Known(Datum),
    Proven(Bracket),
}

/// What the rows of one point hold.
struct Found {
    nodes: Vec<(String, Chance<Number>)>,
    expected_cut_off: Datum,
}

fn in_decimals(job: &Job, system: &System, settled: &Settled) -> Result<Found> {
    let ByNode { mut nodes, is_proven } = supply::by_node(system, &settled.values, Some(job.wanted()))?;
    for (_, chance) in &mut nodes {
        *chance = chance.map(|side| Rounded { error: side.error + side.value * settled.error.into(), ..*side });
    }
    let number = |side: &Rounded| match side.error.is_zero() {
        _ if is_proven => Ok(Number::Proven(Bracket::from(*side).meet(Bracket::PROBABILITY))),
        // Only what is certain has no error.
        true => Ok(Number::Known(Datum::Decimal(side.value.to_rational().unwrap_or_default()))),
        false => Figure::<Value>::of(*side).map(|figure| Number::Known(job.decimal(&figure))),
    };
    let expected = supply::expected_cut_off(&nodes);
    let expected_cut_off = if is_proven {
        check_digits(&[("the expected number of nodes cut off", expected.into())])?;
        job.digits_of(expected.into())
    } else {
        job.decimal(&Figure::of(expected)?)
    };
    let nodes = nodes.into_iter().map(|(name, chance)| Ok((name, chance.try_map(number)?))).collect::<Result<_>>()?;
    Ok(Found { nodes, expected_cut_off })
}

fn in_fractions(system: &System, values: &Values) -> Result<Found> {
    let (names, ups): (Vec<String>, Vec<Rational>) = supply::exactly_by_node(system, values)?.into_iter().unzip();
    let downs: Vec<Rational> = ups.iter().map(|up| number::integer(1) - up).collect();
    let expected_cut_off = Datum::Decimal(number::sum(&downs));
    let chances = ups
        .into_iter()
        .zip(downs)
        .map(|(up, down)| Chance { up, down }.map(|side| Number::Known(Datum::Decimal(side.clone()))));
    Ok(Found { nodes: names.into_iter().zip(chances).collect(), expected_cut_off })
}

impl Run for PerNode {
    fn run(&self, job: &Job) -> Result<Report> {
        let mut report = Rows::default();
        let job = &job.with_options(|options| options.default_repair = DefaultRepair::InTheLongRun);
        for built in job.unannounced_systems(Vec::new())? {
            let (case, system) = built?;
            job.note_unused_law(case, &system)?;
            for point in &case.points {
                job.options.limits.reserve(0)?;
                let (settled, labels) = job.settled(case, &system, &values(point))?;
                settled.check_numbers(&system)?;
                let found = if self.exact {
                    in_fractions(&system, settled.exact()?)
                } else {
                    in_decimals(job, &system, &settled)
                }?;
                let method = supply::method(&system)?;
                for (index, (name, Chance { up, down })) in found.nodes.into_iter().enumerate() {
                    let mut row = job.row(case, point, method);
                    row.context("measure", "measure", labels.up.key).context("node", "node", name);
                    if let (true, Number::Known(Datum::Decimal(exact))) = (self.exact, &up) {
                        row.result(&labels.up.key_of("exact"), labels.up.label, exact.clone());
                    }
                    for (name, side) in [(labels.up, up), (labels.down, down)] {
                        match side {
                            Number::Known(datum) => _ = row.result(name.key, name.label, datum),
                            Number::Proven(bracket) => job.proven(&mut row, name, bracket),
                        }
                    }
                    let role = if index == 0 { Role::Summary } else { Role::Data };
                    row.add(role, "expected_cut_off", "expected nodes cut off", found.expected_cut_off.clone());
                    report.rows.push(row);
                }
            }
        }
        job.finish(report, &["reliability", "unreliability", "availability", "unavailability"])
    }
}
