//! Patterns in time, and the junctions whose demand is negative.

use rustc_hash::FxHashMap;

use super::sections::{Sections, is_keyword, number};
use crate::error::Result;
use crate::model::draft::Draft;

/// The factors of each pattern, by its id.
pub(super) type Patterns<'a> = FxHashMap<&'a str, Vec<f64>>;

pub(super) fn patterns<'a>(sections: &Sections<'a>) -> Result<Patterns<'a>> {
    let mut patterns = Patterns::default();
    sections.each("PATTERNS", &mut |words| {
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
    sections.each("OPTIONS", &mut |words| {
        if let [option, pattern, ..] = words
            && is_keyword(option, "PATT")
        {
            usual = pattern;
        }
        Ok(())
    })?;
    let mut means = FxHashMap::default();
    for (&id, factors) in patterns {
        means.insert(id, factors.iter().sum::<f64>() / factors.len() as f64);
    }
    // The demand of each junction by one section, whose entries have their base demand in this column.
    let demands_in = |section: &str, column: usize| -> Result<Vec<Option<f64>>> {
        let mut sums = vec![None; count];
        sections.each(section, &mut |words| {
            let junction = draft.nodes.get_index_of(words[0]).filter(|&node| node < count);
            if let (Some(junction), Some(base)) = (junction, words.get(column)) {
                let factor = means.get(words.get(column + 1).unwrap_or(&usual)).unwrap_or(&1.0);
                *sums[junction].get_or_insert(0.0) += number(base)? * factor;
            }
            Ok(())
        })?;
        Ok(sums)
    };
    // The entries of `[DEMANDS]` add up, and take the place of the junction's own.
    let (own, listed) = (demands_in("JUNCTIONS", 2)?, demands_in("DEMANDS", 1)?);
    Ok((0..count).filter(|&node| listed[node].or(own[node]).is_some_and(|demand| demand < 0.0)).collect())
}
