//! The derivation for a whole family: its states, its transfer matrix and its recurrence.

use std::sync::Arc;

use super::check::{confirm, point, value};
use super::recurrence::Written;
use super::wording::{ROWS, TERMS, counted, fits, label, length, letters, measure, prose, reason, valued};
use super::{opening, sources};
use crate::algebra::transfer::recurrence::{Recurrence, with_complements};
use crate::algebra::transfer::{Matrices, START, UP};
use crate::algebra::{Chance, Expr, Polynomial};
use crate::error::Result;
use crate::measure::family::FamilySystem;
use crate::measure::reliability::evaluate;
use crate::measure::resolve::Subject;
use crate::measure::system::{Side, System};
use crate::model::family::{Part, SIZE};
use crate::render::document::{Document, Table};
use crate::render::notation::{Line, Term};

/// The states of a matrix that is printed as one, and the entries of one that is printed as a list.
const COLUMNS: usize = 6;
const ENTRIES: usize = 30;
/// The points that a matrix may be wide, so that it fits a column of two.
const WIDEST: f64 = 205.0;

pub(in crate::report) fn derive(strip: &FamilySystem) -> Result<Document> {
    let (mut page, system) = (Document::new(), strip.system);
    let letter = letters(system)?.up;
    page.title(&format!("The {} of {}", measure(system)?.0, system.model.title));
    describe(strip, &mut page);
    opening::assume(system, Some(strip.sample.question(&system.options)), &mut page)?;
    opening::define(system, true, &mut page)?;
    let open = Vec::from_iter((START..strip.transfer.width()).chain(strip.transfer.settles(UP).then_some(UP)));
    state_states(strip, &open, &mut page);
    state_matrix(strip, &open, &mut page)?;
    page.topic("Result");
    match strip.sequence(Side::Up, false) {
        Err(error) if error.is_out_of_reach() => {
            page.say(prose![format!("The recurrence is not given here, since {}.", reason(&error, &system.model))]);
        }
        sequence => {
            let sequence = sequence?;
            let explicit = strip.explicit(&sequence).ok().flatten().filter(fits);
            let (written, recurrence) = (Written::new(strip, &sequence, letter, false, explicit), &sequence.recurrence);
            if recurrence.coefficients.iter().chain(&recurrence.terms).map(|own| own.terms.len()).sum::<usize>()
                <= 3 * TERMS
            {
                written.state_recurrence(&mut page);
                written.state_explicit(&mut page);
            } else {
                let order = recurrence.order();
                page.say(prose![
                    format!("The recurrence has the order {order}, and the command symrel formula prints it."),
                    " ",
                    written.proof()
                ]);
            }
            check(strip, recurrence, &written, &mut page)?;
        }
    }
    sources::cite(&mut page, &[sources::TRANSFER]);
    system.limits().check_time().map(|()| page)
}

/// Holds the first term that the recurrence gives, and the closed form, against a solution of that one network.
fn check(strip: &FamilySystem, recurrence: &Recurrence, written: &Written, page: &mut Document) -> Result<()> {
    let (size, options) = (recurrence.least + recurrence.terms.len() as u64, &strip.system.options);
    let inputs = strip.system.reliabilities(&strip.system.formula_values()?)?;
    let (at, words) = point(&Expr::sum(inputs.iter().map(|up| up.exp())).symbols(), |index| 9 - index)?;
    let number = |expr: &Expr| at.apply(expr);
    let next = Expr::sum(
        written.coefficients.iter().zip(written.terms.iter().rev()).map(|(c, term)| number(c) * number(term)),
    );
    let member = System::owning(Arc::new(strip.sample.family.member(size)?), options)?;
    let (Some(found), Ok(wanted)) = (next.as_number(), evaluate::exact(Subject::Structure(&member), &at)) else {
        return Ok(());
    };
    let closed =
        written.explicit.as_ref().and_then(|own| value(own, &at.with(SIZE, crate::algebra::number::integer(size))));
    closed.iter().chain([found]).try_for_each(|found| confirm(found, &wanted))?;
    let rest = format!(", and so does the system of {} when it is solved by itself.", counted(size, "cell"));
    page.topic("Check").say(
        [
            words,
            prose![
                ", the recurrence gives ",
                valued(label(&format!("{}({size})", letters(strip.system)?.up)), &wanted),
                rest
            ],
        ]
        .concat(),
    );
    Ok(())
}

fn describe(strip: &FamilySystem, page: &mut Document) {
    let (family, system) = (&strip.sample.family, strip.system);
    let [nodes, links] = family.cell_size();
    let mut words = format!(
        " cells. Each has {} and {}, with those to the next cell.",
        counted(nodes, "node"),
        counted(links, "link")
    );
    let [nodes, links] =
        [family.nodes.len() - nodes, family.links.iter().filter(|link| link.part != Part::Cell).count()];
    if nodes + links > 0 {
        words += &format!(" Beside the cells it has {} and {}.", counted(nodes, "node"), counted(links, "link"));
    }
    let shape = if family.is_ring { "ring" } else { "strip" };
    opening::introduce(system, page).say(prose![format!("The network is a {shape} of "), label(SIZE), words]);
    if let Some(drawing) = opening::drawing(system) {
        page.figure(
            drawing,
            &format!("The network of {}.", counted(strip.sample.cells(&system.options), "cell")),
            Document::new(),
        );
    }
}

fn state_states(strip: &FamilySystem, open: &[usize], page: &mut Document) {
    page.topic("The states").say(prose![format!(
        "The components are decided cell by cell. After a cell, only its state matters: how the nodes that still have links ahead are connected so far. \
        States with the same future are merged, and those from which the system cannot be up are left out. That leaves {}.",
        counted(open.len(), "state")
    )]);
    if open.is_empty() {
        return;
    }
    let mut table = Table::new(["state", "after a cell"]);
    for (&state, number) in open.iter().zip(1usize..).take(ROWS) {
        let words = state.checked_sub(START).map_or("the system is up, whatever follows", |open| &strip.states[open]);
        table.row([number.into(), if words.is_empty() { "nothing is connected" } else { words }.into()]);
    }
    if !strip.system.model.network().is_some_and(|network| network.is_directed()) {
        let star = if strip.states.iter().any(|words| words.contains("}*")) {
            ", and a star marks those that reach a terminal"
        } else {
            ""
        };
        page.say(prose![format!("Nodes in one pair of braces are connected{star}.")]);
    }
    page.table(table).more(open.len(), "state");
}

fn state_matrix(strip: &FamilySystem, open: &[usize], page: &mut Document) -> Result<()> {
    let (transfer, n) = (&strip.transfer, Expr::symbol(SIZE));
    let ([u, m, v], first) = (["u", "M", "v"].map(Expr::symbol), transfer.first_regular());
    page.topic("The transfer matrix").say(prose![
        "The matrix ",
        m.clone(),
        " holds the probability that one more cell turns the state of its row into that of its column. The row ",
        u.clone(),
        format!(" holds the probabilities of the states after {}, and the column ", counted(first - 1, "cell")),
        v.clone(),
        " the probability that the system is up if the last cell follows. So ",
        label(&format!("{}(N)", letters(strip.system)?.up))
            .equals(u.clone() * m.pow(&(&n - Expr::int(first))) * v.clone()),
        format!(" from {} on.", counted(first, "cell")),
    ]);
    if open.is_empty() || open.len() > ROWS {
        page.say(prose![if open.is_empty() { "They are empty." } else { "They are too large for a page." }]);
        return Ok(());
    }
    let inputs = strip.reliabilities(false)?.into_iter().map(|up| Chance { down: Polynomial::int(1).minus(&up), up });
    let Matrices { head, cell, tail, .. } = transfer.matrices(&Vec::from_iter(inputs))?;
    let entry = |entry: &Option<Polynomial>| entry.as_ref().map_or(Expr::int(0), with_complements);
    let matrix = Vec::from_iter(open.iter().map(|&from| Vec::from_iter(open.iter().map(|&to| entry(&cell[from][to])))));
    let row = vec![open.iter().map(|&state| entry(&head[state])).collect()];
    let column = Vec::from_iter(open.iter().map(|&state| vec![entry(&tail[state][UP])]));
    let all = [(m, matrix), (u, row), (v, column)];
    let entries = || all.iter().flat_map(|(_, rows)| rows.iter().flatten()).filter(|entry| !entry.is_zero());
    if entries().count() > ENTRIES + 2 * open.len()
        || entries().map(|entry| length(&entry.clone().into())).sum::<usize>() > 6 * TERMS
    {
        page.say(prose!["They are too large for a page."]);
        return Ok(());
    }
    let (mut lines, mut is_listed) = (Vec::new(), false);
    for (name, rows) in all {
        let whole = Term::Matrix(rows.clone()).into();
        if open.len() <= COLUMNS && crate::render::math::display::whole(&whole).width <= WIDEST {
            lines.push(Line::new(name, whole));
            continue;
        }
        is_listed = true;
        for (i, j) in itertools::iproduct!(0..rows.len(), 0..rows[0].len()).filter(|&(i, j)| !rows[i][j].is_zero()) {
            let index =
                if rows.len() == rows[0].len() { format!("{}_{}", i + 1, j + 1) } else { (i + j + 1).to_string() };
            lines.push(Line::new(Expr::symbol(format!("{name}_{index}")), rows[i][j].clone()));
        }
    }
    if is_listed {
        page.say(prose!["An entry that is not given is zero."]);
    }
    page.display(lines);
    Ok(())
}
