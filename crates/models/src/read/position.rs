//! A node's position, from its attributes.

use crate::model::position::Position;

/// The names of two coordinates, with whether they are geographic.
const PAIRS: [([&str; 2], bool); 5] = [
    (["longitude", "latitude"], true),
    (["lon", "lat"], true),
    (["lng", "lat"], true),
    (["long", "lat"], true),
    (["x", "y"], false),
];

/// The position, with the keys that gave it. `pos` holds both coordinates, as Graphviz and networkx have it.
pub(super) fn position<'a>(pairs: &[(&'a str, &str)]) -> Option<(Position, [&'a str; 2])> {
    let find = |name: &str| pairs.iter().find(|(key, _)| key.eq_ignore_ascii_case(name));
    for ([x, y], is_geographic) in PAIRS {
        if let (Some(&(x_key, x)), Some(&(y_key, y))) = (find(x), find(y))
            && let Some(position) = Position::parse([x, y], is_geographic)
        {
            return Some((position, [x_key, y_key]));
        }
    }
    let &(key, both) = find("pos")?;
    let mut numbers = both.split(|c: char| c.is_whitespace() || ",[]()!\"'".contains(c)).filter(|own| !own.is_empty());
    Some((Position::parse([numbers.next()?, numbers.next()?], false)?, [key; 2]))
}
