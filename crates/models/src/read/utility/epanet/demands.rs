//! Patterns in time, and the junctions whose demand is negative.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::sections::{Sections, is_keyword, number};
use crate::error::Result;
use crate::model::draft::Draft;

/// The factors of each pattern, by its id.
pub(super) type Patterns<'a> = FxHashMap<&'a str, Vec<f64>>;

pub(super) fn patterns<'a>(sections: &Sections<'a>) -> Result<Patterns<'a>> {
    let mut patterns = Patterns::default();
    sections.each("PATTERNS", |words| {
        for factor in &words[1..] {
            patterns.entry(words[0]).or_default().push(number(factor)?);
        }
        Ok(())
    })?;
    Ok(patterns)
}

/// The junctions that on average take in more water from outside than they give, as a well or a treatment plant does.
/// The junctions are the first `count` nodes.
pub(super) fn inflows(sections: &Sections, patterns: &Patterns, draft: &Draft, count: usize) -> Result<Vec<usize>> {
    let mut usual = "1";
    sections.each("OPTIONS", |words| {
        if let [option, pattern, ..] = words
            && is_keyword(option, "PATT")
        {
            usual = pattern;
        }
        Ok(())
    })?;
    let means: FxHashMap<&str, f64> =
        patterns.iter().map(|(&id, factors)| (id, factors.iter().sum::<f64>() / factors.len() as f64)).collect();
    let mut demands = BTreeMap::new();
    // The entries of `[DEMANDS]` add up, and take the place of the junction's own.
    for (section, column) in [("JUNCTIONS", 2), ("DEMANDS", 1)] {
        let mut sums = BTreeMap::<usize, f64>::new();
        sections.each(section, |words| {
            let junction = draft.nodes.get_index_of(words[0]).filter(|&node| node < count);
            if let Some((junction, base)) = junction.zip(words.get(column)) {
                let factor = means.get(words.get(column + 1).unwrap_or(&usual)).unwrap_or(&1.0);
                *sums.entry(junction).or_default() += number(base)? * factor;
            }
            Ok(())
        })?;
        demands.append(&mut sums);
    }
    Ok(demands.into_iter().filter(|&(_, demand)| demand < 0.0).map(|(junction, _)| junction).collect())
}
