//! The minimal cut sets of a fault tree.

use super::wording::{ITEMS, ROWS, counted, prose, sets as in_braces};
use crate::algebra::{Bits, Integer, Natural, Values};
use crate::error::Result;
use crate::measure::structure::cuts::{self, Selection};
use crate::measure::structure::sets;
use crate::measure::system::System;
use crate::render::document::{Document, Table};
use crate::solve::sets::Over;

pub(super) fn state_cuts(system: &System, page: &mut Document) -> Result<()> {
    let counts = cuts::by_order(system, &Selection::default(), &Values::new())?;
    let all: Natural = counts.iter().sum();
    page.topic("Minimal cut sets").say(prose![if system.problem.is_coherent {
        "The top event occurs exactly when all events of some minimal cut set do."
    } else {
        "The tree has negation, so a minimal cut set brings the top event about only while no other event has occurred. The probability below is that of the tree itself."
    }]);
    let has = format!("The tree has {}", counted(&all, "minimal cut set"));
    if all.bits() == 0 {
        page.say(prose![has, "."]);
    } else if all <= ITEMS.into() {
        page.say([prose![has, ": "], in_braces(sets::minimal_sets(system, Over::Cuts)?), prose!["."]].concat());
    } else {
        let orders = Vec::from_iter(counts.into_iter().enumerate().filter(|(_, count)| count.bits() > 0));
        let mut table = Table::new(["events in the set", "sets"]);
        table.rows.extend(
            orders.iter().take(ROWS).map(|(order, count)| vec![(*order).into(), Integer::from(count.clone()).into()]),
        );
        page.say(prose![has, "."]).table(table).more(orders.len(), "size");
    }
    Ok(())
}
