//! Traffic in single states of the components: listed one by one, or sampled.

use std::collections::BTreeMap;

use petgraph::graph::NodeIndex;

use crate::algebra::numeric::sampling::{Estimate, Random, Sampling};
use crate::algebra::{Expr, Rational, Real, Values};
use crate::error::{Error, Result, bail};
use crate::measure::chain::measures::request_probability;
use crate::measure::traffic::bandwidth::Traffic;
use crate::model::{Needs, Wiring};
use crate::traffic::routes::Routes;
use crate::traffic::simulate::{Distances, cycle};
use crate::traffic::subsystem;

/// Sets of failures that lie in the same stages and leave the same bandwidth.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Configuration {
    /// One such set.
    pub failed: Vec<String>,
    /// How many such sets there are.
    pub count: usize,
    /// Their exact bandwidth.
    pub bandwidth: Rational,
}

impl Traffic {
    /// The distinct ways for this many more components to fail, from the greatest bandwidth down.
    ///
    /// # Errors
    /// For a multipath network, or if there are too many ways.
    pub fn configurations(&self, failures: usize, values: &Values) -> Result<Vec<Configuration>> {
        self.options.limits.run(|| {
            let ((wiring, components), request) = (self.wired()?, request_probability(&self.bind(values)?)?);
            let routes = Routes::new(wiring, self.crossbar)
                .ok_or_else(|| Error::input("a multipath network has no exact bandwidth to list configurations by"))?;
            let candidates: Vec<usize> = (0..components.len())
                .filter(|&index| !components[index].1.is_one() && !components[index].1.is_zero())
                .collect();
            if failures > candidates.len() {
                bail!("only {} components can fail", candidates.len());
            }
            let ways: f64 = (0..failures).map(|k| (candidates.len() - k) as f64 / (k + 1) as f64).product();
            // Each way costs a pass over the network in exact numbers.
            if ways * components.len() as f64 > 2e8 {
                return Err(Error::limit(format!(
                    "there are {ways:.3e} ways for {failures} components to fail, too many to list"
                )));
            }
            let (stages, mut place) = (routes.stages(), vec![0; components.len()]);
            let mut put = |needs: &Needs, position: usize| {
                needs.iter().for_each(|&component| place[component as usize] = position)
            };
            wiring.graph.node_indices().for_each(|node: NodeIndex| put(&wiring.graph[node], 2 * stages[node.index()]));
            wiring
                .graph
                .raw_edges()
                .iter()
                .for_each(|link| put(&link.weight.needs, 2 * stages[link.source().index()] + 1));
            let mut found: BTreeMap<(std::cmp::Reverse<Rational>, Vec<usize>), Configuration> = BTreeMap::new();
            let mut chosen: Vec<usize> = (0..failures).collect();
            loop {
                self.options.limits.check_time()?;
                let failed: Vec<usize> = chosen.iter().map(|&index| candidates[index]).collect();
                let bandwidth = routes.bandwidth(
                    &|component| !failed.contains(&component) && !components[component].1.is_zero(),
                    &request,
                )?;
                let mut places: Vec<usize> = failed.iter().map(|&component| place[component]).collect();
                places.sort_unstable();
                let first = || Configuration {
                    failed: failed.iter().map(|&component| components[component].0.clone()).collect(),
                    count: 0,
                    bandwidth: bandwidth.clone(),
                };
                found.entry((std::cmp::Reverse(bandwidth.clone()), places)).or_insert_with(first).count += 1;
                let Some(last) = (0..failures).rfind(|&k| chosen[k] + failures - k < candidates.len()) else {
                    return Ok(found.into_values().collect());
                };
                let next = chosen[last] + 1;
                (last..failures).for_each(|k| chosen[k] = next + k - last);
            }
        })
    }

    /// Samples states of the components, and takes the means of what `observe` sees in each, which
    /// is at most what `ceilings` gives.
    fn sample<const N: usize>(
        &self,
        sampling: &Sampling,
        values: &Values,
        ceilings: impl Fn(&Wiring) -> [usize; N],
        observe: impl Fn(&Wiring, &[bool], [&Distances; 2], &mut Random) -> Result<[usize; N]> + Sync,
    ) -> Result<[Estimate; N]> {
        let ((wiring, components), limits) = (self.wired()?, &self.options.limits);
        let classes = self.classes(values, false)?;
        let mut known: BTreeMap<&Expr, f64> = BTreeMap::new();
        for (_, up) in components {
            if !known.contains_key(up) {
                known.insert(up, self.number(up, &classes, values)?);
            }
        }
        let chances: Vec<f64> = components.iter().map(|(_, up)| known[up]).collect();
        limits.reserve(8 * wiring.sinks.len() * wiring.graph.node_count())?;
        let usual: Vec<bool> = chances.iter().map(|&chance| chance > 0.0).collect();
        let (whole, unharmed) = (Distances::new(wiring, &vec![true; chances.len()]), Distances::new(wiring, &usual));
        let random_faults = chances.iter().any(|&chance| chance > 0.0 && chance < 1.0);
        let cost = wiring.graph.edge_count() * (100 + if random_faults { 5 * wiring.sinks.len() } else { 0 })
            + 5 * wiring.sources.len() * wiring.sinks.len();
        let moments = sampling.run(cost as f64 * 4.0, limits, &|random| {
            let up: Vec<bool> = chances.iter().map(|&chance| chance >= 1.0 || random.uniform() < chance).collect();
            let harmed = (up != usual).then(|| Distances::new(wiring, &up));
            Ok(observe(wiring, &up, [harmed.as_ref().unwrap_or(&unharmed), &whole], random)?
                .map(|count| (count as f64).into()))
        })?;
        let ceilings = ceilings(wiring);
        Ok(std::array::from_fn(|measure| Estimate::of(&moments[measure], (ceilings[measure] as f64).into())))
    }

    /// The bandwidth with lost requests, by simulating cycles. It serves multipath networks too.
    ///
    /// # Errors
    /// If a symbol has no value, or a limit is reached.
    pub fn simulate(&self, sampling: &Sampling, values: &Values) -> Result<Estimate> {
        self.options.limits.run(|| {
            let values = self.bind(values)?;
            let request = Real::from_rational(&request_probability(&values)?).to_f64();
            Ok(self.sample(
                sampling,
                &values,
                |wiring| [wiring.sources.len().min(wiring.sinks.len())],
                |wiring, up, distances, random| Ok([cycle(wiring, up, distances, request, random)]),
            )?[0])
        })
    }

    /// The mean numbers of processors and of memories in the largest fully connected subsystem.
    ///
    /// # Errors
    /// If a symbol has no value, or a limit is reached.
    pub fn largest_subsystem(&self, sampling: &Sampling, values: &Values) -> Result<[Estimate; 2]> {
        self.options.limits.run(|| {
            self.sample(
                sampling,
                &self.bind(values)?,
                |wiring| [wiring.sources.len(), wiring.sinks.len()],
                |wiring, _, [working, _], _| subsystem::largest(working.access(wiring)),
            )
        })
    }
}
