//! MATPOWER's cases, of both versions: MATLAB functions that set the matrices `bus`, `branch`, `gen` and `dcline`.
//!
//! The file is read and never run. So a statement that could change which links or sources there are is refused.

mod matrices;
mod statements;

use petgraph::graph::NodeIndex;
use rustc_hash::FxHashSet;

use crate::algebra::{Expr, Values, number};
use crate::error::{Error, Result, bail, shorten};
use crate::model::draft::Draft;
use matrices::{Case, Matrix};

/// The columns that matter, counted from 0, as MATPOWER's `caseformat` and `idx_dcline` give them. Each matrix starts with
/// its bus, or its two buses.
const BUS_TYPE: usize = 1;
const BUS_LOAD: usize = 2;
const BRANCH_STATUS: usize = 10;
const GEN_OUTPUT: usize = 1;
const GEN_STATUS: usize = 7;
const GEN_MOST: usize = 8;
const DC_STATUS: usize = 2;
const DC_FLOW: usize = 3;
const DC_LEAST: usize = 9;
const DC_MOST: usize = 10;

/// The type of the bus that makes up the balance of power, and of one that MATPOWER leaves out with all that is connected to it.
const REFERENCE: &str = "3";
const ISOLATED: &str = "4";

/// A bus's number, or a flag, as its plainest text.
fn whole(entry: &str) -> Result<String> {
    match number::parse(entry) {
        Ok(value) if value.is_int() => Ok(value.to_string()),
        _ => bail!("`{}` is not a whole number", shorten(entry)),
    }
}

/// An amount of power, of which only the sign matters. It may be `Inf`, or an expression such as `50/3`.
fn power(entry: &str) -> Result<f64> {
    let computed = || Some(Values::new().real(&entry.parse::<Expr>().ok()?).ok()?.to_f64());
    let value = entry.parse::<f64>().ok().or_else(computed).filter(|value| !value.is_nan());
    value.ok_or_else(|| Error::input(format!("`{}` is not a number", shorten(entry))))
}

#[derive(Default)]
struct Grid {
    draft: Draft,
    isolated: FxHashSet<String>,
    references: FxHashSet<usize>,
}

impl Grid {
    /// The node of the bus with this number. An isolated bus has none.
    fn bus(&self, entry: &str) -> Result<Option<usize>> {
        let id = whole(entry)?;
        match self.draft.nodes.get_index_of(&id) {
            None if !self.isolated.contains(&id) => bail!("there is no bus {}", shorten(&id)),
            node => Ok(node),
        }
    }

    /// The nodes of a branch or a DC line, if it is in service.
    fn ends(&self, row: &[String], status: usize) -> Result<Option<(usize, usize)>> {
        if whole(&row[status])? == "0" { Ok(None) } else { Ok(self.bus(&row[0])?.zip(self.bus(&row[1])?)) }
    }

    /// Records an assumption about so many things, if there are any.
    fn assume(&mut self, reading: &str, count: usize) {
        if count > 0 {
            self.draft.notes.assume(format!("{reading} ({count} here)"));
        }
    }

    fn add_buses(&mut self, buses: &Matrix) -> Result<()> {
        buses.check_values(&[0, BUS_TYPE])?;
        let mut negative_loads = 0;
        buses.each_row(BUS_TYPE + 1, &mut |bus| {
            let (id, kind) = (whole(&bus[0])?, whole(&bus[BUS_TYPE])?);
            if self.draft.nodes.contains_key(&id) || self.isolated.contains(&id) {
                bail!("two buses have the number {}", shorten(&id));
            }
            if kind == ISOLATED {
                self.isolated.insert(id);
                return Ok(());
            }
            let node = self.draft.node(&id);
            if kind == REFERENCE {
                self.references.insert(node);
            }
            if bus.get(BUS_LOAD).is_some_and(|load| power(load).is_ok_and(|load| load < 0.0)) {
                negative_loads += 1;
            }
            Ok(())
        })?;
        self.assume(
            "buses that are marked as isolated were left out, with all that is connected to them",
            self.isolated.len(),
        );
        self.assume("a negative load does not make a bus a source", negative_loads);
        Ok(())
    }

    fn add_branches(&mut self, branches: &Matrix) -> Result<()> {
        branches.check_values(&[0, 1, BRANCH_STATUS])?;
        let mut left_out = 0;
        branches.each_row(BRANCH_STATUS + 1, &mut |branch| {
            match self.ends(branch, BRANCH_STATUS)? {
                Some((from, to)) => _ = self.draft.add_link(from, to)?,
                None => left_out += 1,
            }
            Ok(())
        })?;
        self.draft
            .notes
            .assume("each branch in service is a two-way link, whatever its rating and the flows of power are");
        self.assume("branches that are out of service stay so, and were left out", left_out);
        Ok(())
    }

    /// A line passes power each way that its limits allow, or that its stated flow goes.
    fn add_dc_lines(&mut self, lines: &Matrix) -> Result<()> {
        lines.check_values(&[0, 1, DC_STATUS])?;
        lines.check_signs(&[DC_FLOW, DC_LEAST, DC_MOST])?;
        let (mut row, mut links) = (0, 0);
        lines.each_row(DC_MOST + 1, &mut |line| {
            row += 1;
            let Some((from, to)) = self.ends(line, DC_STATUS)? else { return Ok(()) };
            let flow = power(&line[DC_FLOW])?;
            let (forward, backward) = (power(&line[DC_MOST])?.max(flow) > 0.0, power(&line[DC_LEAST])?.min(flow) < 0.0);
            if forward || backward {
                let (from, to) = if forward { (from, to) } else { (to, from) };
                let link = self.draft.add_link(from, to)?;
                link.two_way = forward && backward;
                link.name = Some(format!("dcline_{row}"));
                links += 1;
            }
            Ok(())
        })?;
        self.assume("a DC line in service is a link, in each direction that its limits allow", links);
        self.assume("DC lines that are out of service, or limited to no flow, were left out", row - links);
        Ok(())
    }

    /// The buses that have a machine in service which can make power.
    fn generators(&mut self, machines: &Matrix) -> Result<Vec<NodeIndex>> {
        machines.check_values(&[0, GEN_STATUS])?;
        machines.check_signs(&[GEN_MOST])?;
        let (mut buses, mut idle, mut rests_on_output) = (Vec::new(), 0, false);
        machines.each_row(GEN_STATUS + 1, &mut |machine| {
            if power(&machine[GEN_STATUS])? <= 0.0 {
                return Ok(());
            }
            let Some(bus) = self.bus(&machine[0])? else { return Ok(()) };
            // A case for power flow alone may leave the limits at 0, and the reference bus then makes what is needed.
            let most = machine.get(GEN_MOST).map_or(Ok(f64::INFINITY), |most| power(most))?;
            rests_on_output |= most <= 0.0;
            if most > 0.0 || self.references.contains(&bus) || power(&machine[GEN_OUTPUT])? > 0.0 {
                buses.push(NodeIndex::new(bus));
            } else {
                idle += 1;
            }
            Ok(())
        })?;
        if rests_on_output {
            machines.check_signs(&[GEN_OUTPUT])?;
        }
        self.assume(
            "machines that can make no power, such as condensers and dispatchable loads, are not sources",
            idle,
        );
        Ok(buses)
    }
}

pub(in crate::read) fn read(text: &str) -> Result<Draft> {
    let mut case = Case::new(text)?;
    let (Some(buses), Some(branches)) = (case.take("bus")?, case.take("branch")?) else {
        bail!("this MATLAB file is no MATPOWER case: it does not set the matrices `bus` and `branch`");
    };
    for (name, what) in
        [("bus3p", "three-phase buses"), ("branchdc", "a DC grid"), ("convdc", "converters to a DC grid")]
    {
        if !case.take(name).is_ok_and(|rows| rows.is_none_or(|rows| rows.is_empty())) {
            bail!("the case has {what} in `{name}`, which symrel does not read");
        }
    }
    let mut grid = Grid::default();
    grid.add_buses(&buses)?;
    grid.add_branches(&branches)?;
    grid.add_dc_lines(&case.take("dcline")?.unwrap_or_default())?;
    let generators = case.take("gen").and_then(|machines| grid.generators(&machines.unwrap_or_default()));
    let mut draft = grid.draft;
    draft.ignored.push("the amounts of power, and the impedances, ratings and costs".to_owned());
    match generators {
        Ok(buses) => draft.suppliers.lists.push(("generators", buses)),
        Err(error) => {
            let place = error.line().map_or(String::new(), |line| format!(" at line {line}"));
            let fault = format!("the generators cannot be read{place}: {}", error.message());
            draft.ignored.push(fault.clone());
            draft.suppliers.fault = Some(fault);
        }
    }
    Ok(draft)
}
