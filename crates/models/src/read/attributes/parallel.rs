//! A column that says how many parallel links a row stands for.

use num_traits::{Signed, ToPrimitive};

use super::records::Records;
use super::unread::only_named;
use crate::advice::Notes;
use crate::error::{Error, Result, bail, shorten};
use crate::limits;
use crate::model::draft::{Draft, DraftLink};
use crate::read::column::Role;
use crate::read::text::cell::{as_number, boolean};

/// How many links each row stands for.
pub(super) fn counts(links: &Records, notes: &mut Notes) -> Result<Vec<usize>> {
    let mut counts: Vec<usize> = links.kept.iter().map(|&is_kept| if is_kept { 1 } else { 0 }).collect();
    // `parallel` may only mark the rows that have a twin.
    let mut columns = links
        .columns
        .iter()
        .filter(|own| own.role() == Some(Role::Count) && own.cells.iter().any(|cell| boolean(&cell.text).is_none()));
    let Some(own) = columns.next() else { return Ok(counts) };
    let title = links.title(own);
    if let Some(other) = columns.next() {
        bail!("both {title} and {} count parallel links", links.title(other));
    }
    for cell in &own.cells {
        let whole = as_number(&cell.text).filter(|number| number.is_int() && !number.is_negative());
        let Some(count) = whole else {
            let error =
                Error::input(format!("{title} counts parallel links, but `{}` is no count", shorten(&cell.text)));
            return Err(links.locate(cell.row, error.advise(only_named())));
        };
        counts[cell.row] = count.trunc().to_usize().unwrap_or(usize::MAX);
    }
    own.is_used.set(true);
    if links.kept_rows().any(|row| counts[row] != 1) {
        notes.assume(format!("{title} counts parallel links, which fail independently, and of which one is enough"));
    }
    Ok(counts)
}

/// Makes as many links of each row as it counts.
pub(super) fn repeat_links(draft: &mut Draft, counts: &[usize]) -> Result<()> {
    if counts.iter().any(|&count| count != 1) {
        let total = counts.iter().try_fold(0u64, |total, &count| total.checked_add(count as u64));
        limits::check_size(total, "links")?;
        for (link, &count) in std::mem::take(&mut draft.links).into_iter().zip(counts) {
            for copy in 1..=count {
                let name =
                    link.name.as_ref().map(|name| if copy == 1 { name.clone() } else { format!("{name}#{copy}") });
                draft.links.push(DraftLink { name, ..link.clone() });
            }
        }
    }
    Ok(())
}
