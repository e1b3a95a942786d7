//! Open-PSA's common-cause groups, which share out a probability.

use itertools::Itertools;
use num_traits::Signed;
use roxmltree::Node;

use super::declarations::{Declared, attribute, content, whole};
use super::expression::Expressions;
use super::law::Value;
use crate::advice::Notes;
use crate::algebra::{Expr, Values, number};
use crate::error::{Error, Result, bail, shorten};
use crate::model::common_cause::CauseModel;
use crate::model::tree::{Connective, Definition, Formula, TreeDraft};
use crate::read::text::xml;

const MODELS: [(&str, CauseModel); 4] = [
    ("beta-factor", CauseModel::Beta),
    ("MGL", CauseModel::Mgl),
    ("alpha-factor", CauseModel::Alpha),
    ("phi-factor", CauseModel::Phi),
];

fn only_expression<'a>(holder: Node<'a, 'a>) -> Result<Node<'a, 'a>> {
    content(holder).exactly_one().map_err(|_| Error::input("one expression must stand here"))
}

fn check_probability(value: &Expr, values: &Values, what: &str) -> Result<()> {
    values.apply(value).as_rational().map_or(Ok(()), |known| number::check_probability(known, what))
}

/// The failure probability of each member.
fn distribution<'a>(group: &Declared<'a>, expressions: &mut Expressions<'a>) -> Result<Value> {
    let Ok(node) = xml::children(group.node, "distribution").exactly_one() else {
        bail!("the group needs one <distribution>");
    };
    let mut read = || {
        let total = expressions.value(group, only_expression(node)?)?;
        if let Value::Number(total) = &total {
            check_probability(&total.to_power(0)?, &expressions.values, "the distribution")?;
        }
        Ok(total)
    };
    read().map_err(|error| group.source.fault(node, error))
}

/// The factors, from that of the level `first` up.
fn factors<'a>(group: &Declared<'a>, first: usize, expressions: &mut Expressions<'a>) -> Result<Vec<Expr>> {
    let mut factors: Vec<(usize, Expr)> = Vec::new();
    let parts =
        content(group.node).filter(|&part| !["members", "distribution", "factors"].contains(&part.tag_name().name()));
    for node in parts.chain(xml::children(group.node, "factors").flat_map(content)) {
        let mut read = || {
            if !xml::is(node, "factor") {
                bail!("<{}> is no part of a common-cause group", shorten(node.tag_name().name()));
            }
            let next = factors.last().map_or(first, |(level, _)| level.saturating_add(1));
            let level = if node.has_attribute("level") { whole(node, "level")? } else { next };
            let factor = expressions.measure(group, only_expression(node)?)?.to_power(0)?;
            check_probability(&factor, &expressions.values, "the factor")?;
            factors.push((level, factor));
            Ok(())
        };
        read().map_err(|error| group.source.fault(node, error))?;
    }
    factors.sort_by_key(|(level, _)| *level);
    if let Some(((level, _), wanted)) = factors.iter().zip(first..).find(|((level, _), wanted)| level != wanted) {
        bail!("the group has a factor of level {level}, where that of level {wanted} is needed");
    }
    Ok(factors.into_iter().map(|(_, factor)| factor).collect())
}

/// Phi factors are shares of one whole. Published ones are rounded, so their sum may be a little off.
fn check_sum(factors: &[Expr], values: &Values) -> Result<()> {
    let sum = values.apply(&Expr::sum(factors.iter().cloned()));
    match sum.as_rational() {
        Some(sum) if (sum - number::integer(1)).abs() * number::integer(1000) > number::integer(1) => {
            bail!("the factors of a `phi-factor` group must add up to 1, but add up to {}", number::exact_text(sum))
        }
        _ => Ok(()),
    }
}

/// Adds the events of a group, and makes each member the `or` of those that fail it.
pub fn add<'a>(
    group: &Declared<'a>,
    members: &[usize],
    draft: &mut TreeDraft,
    expressions: &mut Expressions<'a>,
    notes: &mut Notes,
) -> Result<()> {
    let name = attribute(group.node, "model")?;
    let Some(&(_, model)) = MODELS.iter().find(|(own, _)| *own == name) else {
        return Err(Error::unknown("common-cause model", name, MODELS.map(|(own, _)| own)));
    };
    let total = distribution(group, expressions)?;
    let factors = factors(group, model.first_level(members.len()), expressions)?;
    if model == CauseModel::Phi {
        check_sum(&factors, &expressions.values)?;
        let reading = "a phi factor is the share that each single set of so many members has, as in SCRAM";
        if members.len() > 2 && !notes.assumptions().iter().any(|known| known == reading) {
            notes.assume(reading);
        }
    }
    let mut causes: Vec<Vec<Formula>> = members.iter().map(|_| Vec::new()).collect();
    for (set, share) in model.events(members.len(), &factors)? {
        let names = set.iter().filter_map(|&member| Some(draft.elements.get_index(members[member])?.0)).join("+");
        let (event, twice) = draft.elements.insert_full(format!("ccf[{names}]"), expressions.share(&share, &total)?);
        if twice.is_some() {
            bail!("`ccf[{}]` is defined twice", shorten(&names));
        }
        for member in set {
            causes[member].push(Formula::Element(event));
        }
    }
    for (&member, causes) in members.iter().zip(causes) {
        draft.elements[member] = Definition::Derived(Formula::gate(Connective::Or, causes)?);
    }
    Ok(())
}
