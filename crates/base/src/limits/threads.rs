//! Runs numbered jobs on all threads of the current pool.
//!
//! Each closure that rayon is given costs the compiler thousands of lines. These functions give it only one, at the
//! price of an indirect call and a lock for each job. So a job should take a microsecond or more.

use std::sync::Mutex;

use rayon::prelude::*;

use super::locked;
use crate::error::Result;

/// Runs the jobs from 0 to `count`. Once one has failed, others may be left out.
pub fn run(count: usize, job: &(dyn Fn(usize) -> Result<()> + Sync)) -> Result<()> {
    (0..count).into_par_iter().try_for_each(job)
}

/// The same, with the results in the order of the jobs.
pub fn map<T: Send>(count: usize, job: &(dyn Fn(usize) -> Result<T> + Sync)) -> Result<Vec<T>> {
    let mut slots = Vec::new();
    slots.resize_with(count, || Mutex::new(None));
    run(count, &|index| {
        *locked(&slots[index]) = Some(job(index)?);
        Ok(())
    })?;
    let mut results = Vec::with_capacity(count);
    for slot in &slots {
        results.push(locked(slot).take().expect("every job has run"));
    }
    Ok(results)
}

/// Runs one job for each chunk of `length` items. It is given the index of the chunk's first item.
pub fn in_chunks<T: Send>(items: &mut [T], length: usize, job: &(dyn Fn(usize, &mut [T]) + Sync)) {
    if items.len() <= length {
        return job(0, items);
    }
    let mut chunks = Vec::new();
    for chunk in items.chunks_mut(length) {
        chunks.push(Mutex::new(chunk));
    }
    let done = run(chunks.len(), &|index| {
        job(index * length, &mut locked(&chunks[index]));
        Ok(())
    });
    done.expect("these jobs cannot fail");
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Error;

    #[test]
    fn results_keep_their_order_and_an_error_ends_the_work() {
        assert_eq!(map(100, &|index| Ok(index * index)).unwrap(), Vec::from_iter((0..100).map(|index| index * index)));
        assert!(map(100, &|index| if index == 70 { Err(Error::cancelled()) } else { Ok(index) }).is_err());
        let mut items = [0; 7];
        in_chunks(&mut items, 3, &|first, chunk| chunk.fill(first));
        assert_eq!(items, [0, 0, 0, 3, 3, 3, 6]);
    }
}
