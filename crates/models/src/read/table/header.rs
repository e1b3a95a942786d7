//! The words by which a header is known.

use std::borrow::Cow;

use crate::read::text::cell::folded;

const END_NAMES: &[[&str; 2]] = &[
    ["source", "target"],
    ["source", "destination"],
    ["source", "dest"],
    ["source", "sink"],
    ["from", "to"],
    ["src", "dst"],
    ["src", "dest"],
    ["u", "v"],
    ["node1", "node2"],
    ["nodea", "nodeb"],
    ["sitea", "siteb"],
    ["site1", "site2"],
    ["start", "end"],
    ["origin", "destination"],
    ["tail", "head"],
    ["fromnode", "tonode"],
    ["nodefrom", "nodeto"],
    ["sourcenode", "targetnode"],
    ["sourceid", "targetid"],
    ["frombus", "tobus"],
    ["von", "nach"],
    ["aend", "zend"],
    ["aend", "bend"],
    ["vertex1", "vertex2"],
    ["fromnodeid", "tonodeid"],
    ["fromid", "toid"],
    ["startnode", "endnode"],
    ["fbus", "tbus"],
    ["bus0", "bus1"],
    ["bus1", "bus2"],
    ["upstream", "downstream"],
];

fn find(cells: &[Cow<str>], pairs: &[[&str; 2]]) -> Option<[usize; 2]> {
    let cells: Vec<String> = cells.iter().map(|cell| folded(cell.trim_start_matches('#'))).collect();
    let column = |name: &str| cells.iter().position(|cell| cell == name);
    pairs.iter().find_map(|[from, to]| Some([column(from)?, column(to)?]))
}

/// The columns with these two names.
pub(super) fn columns_of(cells: &[Cow<str>], [from, to]: &[String; 2]) -> Option<[usize; 2]> {
    find(cells, &[[&folded(from), &folded(to)]])
}

/// The columns of a link's ends, if this row is a header with the usual names for them.
pub(super) fn names_ends(cells: &[Cow<str>]) -> Option<[usize; 2]> {
    find(cells, END_NAMES)
}

/// Whether this is what pandas, R or a person calls a column of row numbers.
pub(super) fn names_index(cell: &str) -> bool {
    ["", "unnamed:0", "index", "row", "#", "no", "no.", "nr", "id"].contains(&folded(cell).as_str())
}

/// The number in a name that a program gave to a column, such as R's `V1`.
pub(super) fn column_number(cell: &str) -> Option<usize> {
    ["V", "X", "Var", "Column"].iter().find_map(|stem| cell.strip_prefix(stem)?.trim_start().parse().ok())
}
