//! Boolean products as they are written, and the steps of the complement product as equations.

use itertools::Itertools;

use crate::algebra::symbolic::name::natural;
use crate::error::Result;
use crate::measure::structure::sets::{DisjointProduct, Products};
use crate::solve::sdp::{Event, Literals, Product, members};
use crate::solve::sets::Over;

/// One factor of a product.
pub(crate) enum Factor<'a> {
    Up(&'a str),
    /// Not all of these are up.
    NotAll(&'a [String]),
    /// Some of these are up.
    Any(&'a [String]),
}

/// The factors in the order of their names, with groups after single components.
pub(crate) fn factors(product: &DisjointProduct, over: Over) -> Vec<Factor<'_>> {
    let certain = product.all.iter().map(|name| (std::slice::from_ref(name), true));
    let mut groups: Vec<(&[String], bool)> =
        certain.chain(product.not_all.iter().map(|group| (&group[..], false))).collect();
    groups.sort_by(|a, b| {
        (a.0.len() > 1)
            .cmp(&(b.0.len() > 1))
            .then_with(|| if a.0.len() == 1 { natural(&a.0[0], &b.0[0]) } else { std::cmp::Ordering::Equal })
    });
    let factor = |(names, certain): (&'_ [String], bool)| (names.len(), certain == (over == Over::Paths));
    groups
        .into_iter()
        .map(|group| match factor(group) {
            (1, true) => Factor::Up(&group.0[0]),
            (_, true) => Factor::Any(group.0),
            _ => Factor::NotAll(group.0),
        })
        .collect()
}

/// Whether all names are single letters, which can stand side by side.
pub(crate) fn has_letters(product: &DisjointProduct) -> bool {
    product.all.iter().chain(product.not_all.iter().flatten()).all(|name| is_letter(name))
}

fn is_letter(name: &str) -> bool {
    name.len() == 1 && name.starts_with(|c: char| c.is_ascii_alphabetic())
}

/// As in `~a·c·~(be)`.
pub(crate) fn text(product: &DisjointProduct, over: Over) -> String {
    let inner = if has_letters(product) { "" } else { "·" };
    let factor = |factor: Factor| match factor {
        Factor::Up(name) => name.to_owned(),
        Factor::NotAll([name]) => format!("~{name}"),
        Factor::NotAll(names) => format!("~({})", names.join(inner)),
        Factor::Any(names) => format!("({})", names.join(" + ")),
    };
    let text = factors(product, over).into_iter().map(factor).join("·");
    if text.is_empty() { "1".to_owned() } else { text }
}

/// Writes products as [`text`] does, straight from their bits. Copying the names of millions of factors would cost many
/// times as much as forming them.
struct Speller<'a> {
    names: &'a [String],
    over: Over,
    /// Each component's place in the order of the names.
    ranks: Vec<usize>,
}

impl Speller<'_> {
    fn write(&self, product: &Product, singles: &mut Vec<(usize, usize, bool)>, out: &mut String) {
        let (groups, holds_is_up) = (product.packed_groups(), self.over == Over::Paths);
        let (short, long) = groups.split_at(groups.partition_point(|group| members(group).nth(1).is_none()));
        singles.clear();
        singles.extend(members(product.certain.as_raw_slice()).map(|own| (self.ranks[own], own, holds_is_up)));
        singles.extend(short.iter().flat_map(|group| members(group)).map(|own| (self.ranks[own], own, !holds_is_up)));
        singles.sort_unstable_by_key(|single| single.0);
        let mut all = singles.iter().map(|single| single.1).chain(long.iter().flat_map(|group| members(group)));
        let [open, inner] = match holds_is_up {
            true => ["~(", if all.all(|own| is_letter(&self.names[own])) { "" } else { "·" }],
            false => ["(", " + "],
        };
        for &(_, own, is_up) in &*singles {
            out.extend([if is_up { "" } else { "~" }, &self.names[own], "·"]);
        }
        for group in long {
            for (index, own) in members(group).enumerate() {
                out.extend([if index == 0 { open } else { inner }, &self.names[own]]);
            }
            out.push_str(")·");
        }
        if singles.is_empty() && long.is_empty() { out.push('1') } else { _ = out.pop() }
    }
}

/// The sum of all products in text, a line for each. One thread writes them while another forms the next.
pub(crate) fn write_sum(
    sum: &str,
    over: Over,
    products: Products,
    put: &mut dyn FnMut(&str) -> Result<()>,
) -> Result<()> {
    const BATCH: usize = 1000;
    let Products { mut expansion, names } = products;
    let (mut by_name, mut ranks) = (Vec::from_iter(0..names.len()), vec![0; names.len()]);
    by_name.sort_by(|&a, &b| natural(&names[a], &names[b]));
    by_name.into_iter().enumerate().for_each(|(rank, component)| ranks[component] = rank);
    let speller = Speller { names: &names, over, ranks };
    let mut form = || Vec::from_iter(std::iter::from_fn(|| expansion.next_term()).take(BATCH));
    let (mut batch, mut text, mut lead) = (form(), String::new(), format!("{sum} = "));
    if batch.is_empty() {
        return put(&format!("{lead}0\n"));
    }
    while !batch.is_empty() {
        let write = || {
            let mut singles = Vec::new();
            text.clear();
            for product in &batch {
                text.push_str(&lead);
                speller.write(product, &mut singles, &mut text);
                text.push('\n');
                lead.replace_range(.., "  + ");
            }
        };
        batch = rayon::join(&mut form, write).0;
        put(&text)?;
    }
    Ok(())
}

/// A product that equals a sum of others. With no `right`, it is only shown.
#[derive(Clone, Debug)]
pub(crate) struct Equation {
    pub left: DisjointProduct,
    pub right: Vec<DisjointProduct>,
    /// Which of the six identities it is, if it is one.
    pub identity: Option<usize>,
}

/// The identities in the order of Chuang and Kuo's paper, over the products X, Y and Z.
pub(crate) fn identities() -> [Equation; 6] {
    let names = |letters: &str| Vec::from_iter(letters.chars().map(String::from));
    let product = |all, not_all: &[&str]| DisjointProduct {
        all: names(all),
        not_all: not_all.iter().map(|own| names(own)).collect(),
    };
    let sides = [
        (product("X", &["X"]), vec![product("0", &[])]),
        (product("X", &["XY"]), vec![product("X", &["Y"])]),
        (product("X", &["Y"]), vec![product("X", &["Y"])]),
        (product("", &["XY", "X"]), vec![product("", &["X"])]),
        (product("", &["X", "XY"]), vec![product("", &["X"])]),
        (product("", &["XY", "XZ"]), vec![product("", &["X"]), product("X", &["Y", "Z"])]),
    ];
    let mut numbers = 1..;
    sides.map(|(left, right)| Equation { left, right, identity: numbers.next() })
}

/// The multiplications of one event, and last the product with what it comes to.
pub(crate) fn equations(event: &Event, name: &impl Fn(Vec<usize>) -> Vec<String>) -> Vec<Equation> {
    let whole = |product: &Product| DisjointProduct::named(product, name);
    let (product, common) = match event {
        Event::Term(term) => return vec![Equation { left: whole(term), right: Vec::new(), identity: Some(3) }],
        Event::Split { product, common } => (product, common),
    };
    let part = |all: &[&Literals], groups: &[&Literals]| DisjointProduct {
        all: all.iter().flat_map(|set| name(set.iter_ones().collect())).collect(),
        not_all: groups.iter().map(|set| name(set.iter_ones().collect())).collect(),
    };
    let (holding, apart): (Vec<Literals>, Vec<Literals>) =
        product.open.iter().map(ToOwned::to_owned).partition(|set| (set.clone() & common).any());
    let trimmed: Vec<Literals> = holding.iter().map(|set| set.clone() & !common.clone()).collect();
    let equation = |identity, left, right| Equation { left, right, identity: Some(identity) };
    let mut steps = vec![equation(
        6,
        part(&[], &[&holding[0], &holding[1]]),
        vec![part(&[], &[common]), part(&[common], &[&trimmed[0], &trimmed[1]])],
    )];
    for (set, rest) in holding.iter().zip(&trimmed).skip(2) {
        steps.push(equation(5, part(&[], &[common, set]), vec![part(&[], &[common])]));
        steps.push(equation(2, part(&[common], &[set]), vec![part(&[common], &[rest])]));
    }
    for set in &apart {
        if let Some(inside) = trimmed.iter().find(|rest| ((*rest).clone() & !set.clone()).not_any()) {
            steps.push(equation(5, part(&[], &[inside, set]), vec![part(&[], &[inside])]));
        }
    }
    steps.push(Equation {
        left: whole(product),
        right: product.split(common).iter().map(whole).collect(),
        identity: None,
    });
    steps
}
