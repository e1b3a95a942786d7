//! Traffic in single states of the components: listed one by one, or sampled.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use itertools::Itertools;

use crate::algebra::numeric::sampling::{Estimate, Random, Sampling};
use crate::algebra::{BigRational, Expr, PublicForm, Real, Values};
use crate::error::{Error, Result, bail};
use crate::measure::chain::measures::request_probability;
use crate::measure::traffic::bandwidth::{Laws, Traffic, Wired};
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
    pub bandwidth: BigRational,
}

/// For each component, its place along a path: nodes have the even places, and links the odd ones.
fn places(Wired { wiring, ups, .. }: &Wired, routes: &Routes) -> Vec<usize> {
    let (stages, mut places) = (routes.stages(), vec![0; ups.len()]);
    for node in wiring.graph.node_indices() {
        for &component in &wiring.graph[node] {
            places[component as usize] = 2 * stages[node.index()];
        }
    }
    for link in wiring.graph.raw_edges() {
        for &component in &link.weight.needs {
            places[component as usize] = 2 * stages[link.source().index()] + 1;
        }
    }
    places
}

/// Draws states of the components.
struct Faults<'a> {
    wired: &'a Wired,
    chances: Vec<f64>,
    /// The state in which only what is surely down is down, and its distances, which most draws share.
    usual: Vec<bool>,
    usual_distances: Distances,
}

impl<'a> Faults<'a> {
    fn new(traffic: &'a Traffic, values: &Values) -> Result<Self> {
        let wired = traffic.wired()?;
        let classes = traffic.classes(values, Laws::WhereAsked)?;
        let mut known: BTreeMap<&Expr, f64> = BTreeMap::new();
        for up in &wired.ups {
            if !known.contains_key(up) {
                known.insert(up, values.real(&classes.put_into(up))?.to_f64());
            }
        }
        let chances: Vec<f64> = wired.ups.iter().map(|up| known[up]).collect();
        traffic.options.limits.reserve(8 * wired.wiring.sinks.len() * wired.wiring.graph.node_count())?;
        let usual: Vec<bool> = chances.iter().map(|&chance| chance > 0.0).collect();
        Ok(Self { wired, chances, usual_distances: Distances::new(&wired.wiring, &usual), usual })
    }

    /// About the nanoseconds that a sample takes.
    fn cost(&self) -> f64 {
        let wiring = &self.wired.wiring;
        let is_random = self.chances.iter().any(|&chance| chance > 0.0 && chance < 1.0);
        let steps = wiring.graph.edge_count() * (100 + if is_random { 5 * wiring.sinks.len() } else { 0 })
            + 5 * wiring.sources.len() * wiring.sinks.len();
        steps as f64 * 4.0
    }

    /// Which components are up, and the distances in that state unless they are the usual ones.
    fn draw(&self, random: &mut Random) -> (Vec<bool>, Option<Distances>) {
        let up: Vec<bool> = self.chances.iter().map(|&chance| chance >= 1.0 || random.uniform() < chance).collect();
        let distances = if up == self.usual { None } else { Some(Distances::new(&self.wired.wiring, &up)) };
        (up, distances)
    }
}

fn real(count: usize) -> Real {
    (count as f64).into()
}

impl Traffic {
    /// The distinct ways for this many more components to fail, from the greatest bandwidth down.
    ///
    /// # Errors
    /// For a multipath network, or if there are too many ways.
    pub fn configurations(&self, failures: usize, values: &Values) -> Result<Vec<Configuration>> {
        self.options.limits.run(|| {
            let (wired, request) = (self.wired()?, request_probability(&self.bind(values)?)?);
            let Wired { wiring, names, ups } = wired;
            let routes = Routes::new(wiring, self.crossbar)
                .ok_or_else(|| Error::input("a multipath network has no exact bandwidth to list configurations by"))?;
            let candidates =
                Vec::from_iter((0..ups.len()).filter(|&index| !ups[index].is_one() && !ups[index].is_zero()));
            if failures > candidates.len() {
                bail!("only {} components can fail", candidates.len());
            }
            let ways: f64 = (0..failures).map(|k| (candidates.len() - k) as f64 / (k + 1) as f64).product();
            // Each way costs a pass over the network in exact numbers.
            if ways * ups.len() as f64 > 2e8 {
                return Err(Error::limit(format!(
                    "there are {ways:.3e} ways for {failures} components to fail, too many to list"
                )));
            }
            let places = places(wired, &routes);
            let mut found = BTreeMap::new();
            for failed in candidates.into_iter().combinations(failures) {
                self.options.limits.check_time()?;
                let bandwidth = routes
                    .bandwidth(&|component| !failed.contains(&component) && !ups[component].is_zero(), &request)?;
                let mut failed_places = Vec::from_iter(failed.iter().map(|&component| places[component]));
                failed_places.sort_unstable();
                let key = (Reverse(bandwidth.clone()), failed_places);
                let first = || Configuration {
                    failed: failed.iter().map(|&component| names[component].clone()).collect(),
                    count: 0,
                    bandwidth: bandwidth.to_public(),
                };
                found.entry(key).or_insert_with(first).count += 1;
            }
            Ok(found.into_values().collect())
        })
    }

    /// The bandwidth with lost requests, by simulating cycles. It serves multipath networks too.
    ///
    /// # Errors
    /// If a symbol has no value, or a limit is reached.
    pub fn simulate(&self, sampling: &Sampling, values: &Values) -> Result<Estimate> {
        self.options.limits.run(|| {
            let values = self.bind(values)?;
            let request = Real::from_rational(&request_probability(&values)?).to_f64();
            let faults = Faults::new(self, &values)?;
            let wiring = &faults.wired.wiring;
            let whole = Distances::new(wiring, &vec![true; faults.chances.len()]);
            let [accepted] = sampling.run(faults.cost(), &self.options.limits, &|random| {
                let (up, distances) = faults.draw(random);
                let working = distances.as_ref().unwrap_or(&faults.usual_distances);
                Ok([real(cycle(wiring, &up, [working, &whole], request, random))])
            })?;
            Ok(Estimate::of(&accepted, real(wiring.sources.len().min(wiring.sinks.len()))))
        })
    }

    /// The mean numbers of processors and of memories in the largest fully connected subsystem.
    ///
    /// # Errors
    /// If a symbol has no value, or a limit is reached.
    pub fn largest_subsystem(&self, sampling: &Sampling, values: &Values) -> Result<[Estimate; 2]> {
        self.options.limits.run(|| {
            let faults = Faults::new(self, &self.bind(values)?)?;
            let wiring = &faults.wired.wiring;
            let [processors, memories] = sampling.run(faults.cost(), &self.options.limits, &|random| {
                let (_, distances) = faults.draw(random);
                let working = distances.as_ref().unwrap_or(&faults.usual_distances);
                Ok(subsystem::largest(working.access(wiring))?.map(real))
            })?;
            Ok([
                Estimate::of(&processors, real(wiring.sources.len())),
                Estimate::of(&memories, real(wiring.sinks.len())),
            ])
        })
    }
}
