//! Bandwidth, connectivity and processing power of networks that degrade.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use petgraph::Direction;

use crate::algebra::symbolic::name::free_stem;
use crate::algebra::{Chance, Expr, Figure, Formula, Quantity, Rounded, Value, Values, number};
use crate::catalog::Blueprint;
use crate::error::{Error, Result, bail};
use crate::measure::chain::measures::REQUEST;
use crate::measure::system::timeline;
use crate::model::law::TIME;
use crate::model::problem::{Input, Source};
use crate::model::{Law, Model, Needs, Options, Problem, Question, Wiring};
use crate::traffic::crossbar;
use crate::traffic::profile::{Delta, Profile};
use crate::traffic::resubmission::Resubmission;
use crate::traffic::routes::Routes;

/// A mean value of a multistage network, by the names of Koren and Koren.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Throughput {
    /// BW: the requests accepted in a cycle.
    Bandwidth,
    /// The share of the requests made that is accepted.
    Acceptance,
    /// C: the processors that are computing.
    ProcessingPower,
    /// Q: the working paths from a processor to a memory.
    Paths,
    /// A_r: the working processors that reach some working memory.
    AccessibleProcessors,
    /// A_m: the working memories that some working processor reaches.
    AccessibleMemories,
    /// N_r: the processors that reach an accessible memory.
    ConnectedProcessors,
    /// N_m: the memories that an accessible processor reaches.
    ConnectedMemories,
}

pub const THROUGHPUTS: [(Throughput, &str, &str); 8] = [
    (Throughput::Bandwidth, "bandwidth", "BW"),
    (Throughput::Acceptance, "acceptance", "P_A"),
    (Throughput::ProcessingPower, "processing_power", "C"),
    (Throughput::Paths, "paths", "Q"),
    (Throughput::AccessibleProcessors, "accessible_processors", "A_r"),
    (Throughput::AccessibleMemories, "accessible_memories", "A_m"),
    (Throughput::ConnectedProcessors, "connected_processors", "N_r"),
    (Throughput::ConnectedMemories, "connected_memories", "N_m"),
];

impl std::str::FromStr for Throughput {
    type Err = Error;

    /// Reads its key in a report, or its name in Koren and Koren's paper.
    fn from_str(text: &str) -> Result<Self> {
        let found = THROUGHPUTS.iter().find(|(_, key, label)| [*key, *label].contains(&text.trim()));
        Ok(found.ok_or_else(|| Error::unknown("measure", text, THROUGHPUTS.map(|(_, key, _)| key)))?.0)
    }
}

/// What becomes of a request that is blocked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Requests {
    /// It is lost: Blake's model, and Koren's model I.
    #[default]
    Lost,
    /// It is made again in the next cycle: Koren's model II.
    Resubmitted,
}

/// The traffic between a network's inputs and outputs. Each processor asks with the chance `p_a`,
/// which is 1 by default, for a memory chosen at random.
///
/// A class that can fail has the value of its symbol, or else follows its law to the time `t`.
/// If nothing is said of failures at all, the network is free of them.
///
/// ```
/// use symrel::{Options, Requests, Throughput, Traffic, Values};
/// let traffic = Traffic::builtin("sen:8", &Options::new())?;
/// assert_eq!(traffic.measure(Throughput::Bandwidth, Requests::Lost, &Values::new())?.to_string(), "8463/2048");
/// # Ok::<(), symrel::Error>(())
/// ```
pub struct Traffic {
    pub(crate) options: Options,
    pub(crate) problem: Problem,
    wired: OnceLock<Result<Wired>>,
    /// The built-in that gives `wired` when it is first needed, where only one stage was built.
    unbuilt: String,
    pub(crate) crossbar: bool,
    /// Seen from the memories and from the processors, if the mean values have closed forms.
    profiles: Option<[Profile; 2]>,
}

/// A wiring in the model's own components, with the name and the reliability of each.
type Wired = (Wiring, Vec<(String, Expr)>);

impl Traffic {
    /// The traffic of a model in which the components `failed` are down for sure.
    ///
    /// # Errors
    /// If the model has no inputs and outputs, or a name is unknown.
    pub fn new(model: &Model, options: &Options, failed: &[&str]) -> Result<Self> {
        let Some(network) = model.network().filter(|network| network.has_ports()) else {
            return Err(Error::input(format!("`{}` has no inputs and outputs, so it has no bandwidth", model.name))
                .advise("use a multistage built-in, or list `inputs` and `outputs` in a model file"));
        };
        let options = Options { question: Some(Question::FullAccess), ..options.clone() };
        let problem = Problem::new(model, &options)?;
        let mut components: Vec<(String, Expr)> =
            model.components.iter().map(|component| (component.name.clone(), Expr::int(1))).collect();
        for variable in &problem.structure.variables {
            let Some(component) = variable.component else { bail!("bandwidth takes no common causes") };
            components[component].1 = match variable.source {
                Source::Input(input) => match &problem.inputs[input] {
                    Input::Symbol(symbol, _) => Expr::symbol(symbol),
                    Input::Fixed(probability) => probability.clone().into(),
                },
                Source::Subsystem(_) => {
                    bail!("bandwidth does not take `{}`, which is a model of its own", variable.name)
                }
            };
        }
        for name in failed {
            let Some(index) = components.iter().position(|(known, _)| known == name) else {
                return Err(Error::unknown("component", name, components.iter().map(|(known, _)| known)));
            };
            components[index].1 = Expr::int(0);
        }
        let [sources, sinks] = network.terminals(&Question::FullAccess)?;
        let wiring = Wiring {
            graph: network.graph.map(|_, node| node.needs.clone(), |_, link| link.clone()),
            sources,
            sinks,
            at_least: None,
        };
        let mut uses = vec![0; components.len()];
        wiring
            .graph
            .node_weights()
            .chain(wiring.graph.edge_weights().map(|link| &link.needs))
            .flatten()
            .for_each(|&component| uses[component as usize] += 1);
        let independent = components.iter().zip(uses).all(|((_, up), uses)| uses <= 1 || up.is_zero() || up.is_one());
        let profiles = Routes::new(&wiring, network.crossbar).filter(|_| independent).map(|routes| {
            [Direction::Incoming, Direction::Outgoing]
                .map(|direction| Profile::new(&routes, direction, &|needs| reliability(&components, needs)))
        });
        let wired = Ok((wiring, components)).into();
        Ok(Self { options, problem, wired, unbuilt: String::new(), crossbar: network.crossbar, profiles })
    }

    /// The traffic of a built-in. The mean values of a network of like stages follow from one of
    /// its switches, so any size is quick. The whole is built only if it is simulated or listed.
    ///
    /// # Errors
    /// As [`Model::builtin`] and [`Traffic::new`].
    pub fn builtin(spec: &str, options: &Options) -> Result<Self> {
        Self::of(Blueprint::new(spec, !options.each)?, options, &[])
    }

    /// Every symbol that can be given a value.
    pub fn symbols(&self) -> Vec<String> {
        [self.problem.symbols(), vec![TIME.to_owned(), REQUEST.to_owned()]].concat()
    }

    /// Whether [`Traffic::measure`] applies: each input has one path to each output, and no two
    /// links share a component that may fail. Other networks are simulated.
    pub fn has_closed_form(&self) -> bool {
        self.profiles.is_some()
    }

    /// A mean value: a number where all symbols have values, exact if they are rational and the
    /// size allows, and else a closed form. A recursion stays a recursion.
    ///
    /// # Errors
    /// Unless it [has a closed form](Traffic::has_closed_form). Model II needs numbers, 2×2 switches
    /// that do not fail, and at most 1024 processors.
    pub fn measure(&self, measure: Throughput, requests: Requests, values: &Values) -> Result<Quantity> {
        self.options.limits.run(|| {
            let values = self.bind(values)?;
            let classes = self.classes(&values, false)?;
            if requests == Requests::Resubmitted
                && matches!(measure, Throughput::Bandwidth | Throughput::ProcessingPower | Throughput::Acceptance)
            {
                let [bandwidth, power] = self.resubmitted(&values)?;
                return match measure {
                    Throughput::Acceptance => bail!("in model II every request is accepted in the end"),
                    Throughput::Bandwidth => Ok(bandwidth.into()),
                    _ => Ok(power.into()),
                };
            }
            Quantity::of(&self.formula(measure, &classes, &values)?, &values)
        })
    }

    /// W(1), W(2)…: the terms whose alternating sum is the chance that the first processor is accessible.
    ///
    /// # Errors
    /// Unless it has a closed form, or if the terms would be too long.
    pub fn inclusion_exclusion(&self, values: &Values) -> Result<Vec<Quantity>> {
        self.options.limits.run(|| {
            let values = self.bind(values)?;
            let classes = self.classes(&values, false)?;
            let terms = self.profiles()?[1].inclusion_exclusion()?;
            terms
                .iter()
                .map(|term| Quantity::of(&term.substitute(&|symbol| classes.get(symbol).cloned()).into(), &values))
                .collect()
        })
    }
}

#[doc(hidden)]
impl Traffic {
    pub fn of(Blueprint { spec, model, stages }: Blueprint, options: &Options, failed: &[&str]) -> Result<Self> {
        let mut traffic = Self::new(&model, options, failed)?;
        if stages > 1 {
            let delta = traffic.delta()?.repeated(stages);
            traffic.profiles =
                Some([Direction::Incoming, Direction::Outgoing].map(|direction| delta.profile(direction)));
            (traffic.wired, traffic.unbuilt) = (OnceLock::new(), spec);
        }
        Ok(traffic)
    }

    pub(crate) fn laws(&self) -> impl Iterator<Item = (&String, &Law)> {
        self.problem
            .inputs
            .iter()
            .filter_map(|input| if let Input::Symbol(symbol, law) = input { Some((symbol, law)) } else { None })
    }

    fn profiles(&self) -> Result<&[Profile; 2]> {
        self.profiles.as_ref().ok_or_else(|| {
            Error::input(
                "the unique-path formulas do not hold for this network, which has several paths or shared components",
            )
            .advise("simulate it")
        })
    }

    fn delta(&self) -> Result<Delta> {
        let [from_memories, from_processors] = self.profiles()?;
        Delta::recognize(from_memories, from_processors)
            .ok_or_else(|| Error::input("model II needs like stages of 2×2 switches, with no component singled out"))
    }

    pub(crate) fn wired(&self) -> Result<&Wired> {
        let build = || Self::new(&Model::builtin(&self.unbuilt)?, &self.options, &[])?.wired().cloned();
        self.wired.get_or_init(build).as_ref().map_err(Clone::clone)
    }

    pub(crate) fn bind(&self, values: &Values) -> Result<Values> {
        self.problem.complete(&self.options.values.overridden(values)?)
    }

    /// The classes that count as perfect because nothing is said of them.
    pub fn perfect_classes(&self, values: &Values) -> Result<Vec<String>> {
        Ok(self
            .classes(&self.bind(values)?, false)?
            .into_iter()
            .filter(|(symbol, up)| up.is_one() && symbol != REQUEST)
            .map(|(symbol, _)| symbol)
            .collect())
    }

    /// What each class's symbol, and `p_a`, stands for if it has no value of its own.
    pub(crate) fn classes(&self, values: &Values, in_time: bool) -> Result<BTreeMap<String, Expr>> {
        timeline::time(values)?;
        let mut classes = BTreeMap::from_iter((!values.has(REQUEST)).then(|| (REQUEST.to_owned(), Expr::int(1))));
        for name in self.laws().map(|(symbol, _)| symbol.as_str()).chain([REQUEST]).filter(|name| values.has(name)) {
            if let Some(value) = values.apply(&Expr::symbol(name)).as_number() {
                number::check_probability(value, format_args!("`{name}`"))?;
            }
        }
        let law_given = self.options.law.is_some() || !self.options.class_laws.is_empty();
        for (symbol, law) in self.laws().filter(|(symbol, _)| !values.has(symbol)) {
            if in_time
                || law_given
                || values.has(TIME)
                || law.symbols().iter().any(|name| self.options.values.has(name))
            {
                law.map(|argument| values.apply(argument))?;
                classes.insert(
                    symbol.clone(),
                    crate::measure::chain::in_time::survival(
                        &law.map(|argument| values.definitions().apply(argument))?,
                        self.problem.has_repair(values),
                        &self.options.limits,
                    )?,
                );
            } else if self.options.failing.is_none() {
                classes.insert(symbol.clone(), Expr::int(1));
            }
        }
        Ok(classes)
    }

    fn formula(&self, measure: Throughput, classes: &BTreeMap<String, Expr>, values: &Values) -> Result<Formula> {
        let [from_memories, from_processors] = self.profiles()?;
        let symbols: Vec<String> =
            self.symbols().into_iter().chain(self.options.values.names()).chain(values.names()).collect();
        let fill = |expr: &Expr| expr.substitute(&|symbol| classes.get(symbol).cloned());
        let part = |measure| self.formula(measure, classes, values);
        let quotient =
            |above: Formula, below: Formula| match Quantity::of(&below, values)?.value().and_then(Value::real) {
                Some(none) if none.is_zero() => Ok(Expr::int(0).into()),
                _ => Ok(above.join(&below, |above, below| above / below)),
            };
        let formula = match measure {
            Throughput::Bandwidth => match self.crossbar_bandwidth(&|expr| {
                values.apply(&fill(expr)).as_number().map_or_else(|| fill(expr), |number| number.clone().into())
            })? {
                Some(bandwidth) => bandwidth.into(),
                None => from_memories.arrivals(Some(&Expr::symbol(REQUEST)), &free_stem("x", &symbols)),
            },
            Throughput::Paths => from_memories.paths().into(),
            Throughput::AccessibleProcessors => from_processors.arrivals(None, &free_stem("f", &symbols)),
            Throughput::AccessibleMemories => from_memories.arrivals(None, &free_stem("g", &symbols)),
            Throughput::Acceptance => {
                return quotient(
                    part(Throughput::Bandwidth)?,
                    fill(&(Expr::symbol(REQUEST) * from_processors.working_roots())).into(),
                );
            }
            Throughput::ProcessingPower => {
                return Ok(part(Throughput::AccessibleProcessors)?
                    .join(&part(Throughput::Bandwidth)?, |accessible, busy| accessible - busy));
            }
            Throughput::ConnectedProcessors => {
                return quotient(part(Throughput::Paths)?, part(Throughput::AccessibleMemories)?);
            }
            Throughput::ConnectedMemories => {
                return quotient(part(Throughput::Paths)?, part(Throughput::AccessibleProcessors)?);
            }
        };
        Ok(formula.map(fill).pruned())
    }

    /// Eq. 4.3 and its mean, if the network is a crossbar that it applies to.
    fn crossbar_bandwidth(&self, fill: &impl Fn(&Expr) -> Expr) -> Result<Option<Expr>> {
        if !self.crossbar {
            return Ok(None);
        }
        let (wiring, components) = self.wired()?;
        let Some(routes) = Routes::new(wiring, true) else {
            return Ok(None);
        };
        let (chances, request): (Vec<Expr>, _) =
            (components.iter().map(|(_, up)| fill(up)).collect(), fill(&Expr::symbol(REQUEST)));
        if chances.iter().all(|up| up.is_zero() || up.is_one()) {
            return routes
                .full_block(&|component| chances[component].is_one())
                .map(|[i, j]| crossbar::bandwidth(i, j, &request))
                .transpose();
        }
        crossbar::expected(wiring, &|needs| fill(&reliability(components, needs)), &request)
    }

    /// Whether the bandwidth is Bhandarkar's, which departs from the plain formula once processors outnumber memories.
    pub fn is_crossbar(&self) -> bool {
        self.crossbar
    }

    pub(crate) fn bandwidth_in_time(&self, values: &Values) -> Result<Formula> {
        let values = self.bind(values)?.without(TIME);
        self.formula(Throughput::Bandwidth, &self.classes(&values, true)?, &Values::new())
    }

    pub(crate) fn number(&self, expr: &Expr, classes: &BTreeMap<String, Expr>, values: &Values) -> Result<f64> {
        Ok(values.real(&expr.substitute(&|symbol| classes.get(symbol).cloned()))?.to_f64())
    }

    /// Model II's bandwidth and processing power.
    pub fn resubmitted(&self, values: &Values) -> Result<[Value; 2]> {
        let (delta, values) = (self.delta()?, self.bind(values)?);
        let classes = self.classes(&values, false)?;
        let chance = |expr: &Expr| {
            let up = expr.substitute(&|symbol| classes.get(symbol).cloned());
            Chance { down: up.complement(), up }.try_map(|side| values.real(side))
        };
        let (a, b, stages) = delta.shape;
        if (a, b) != (2, 2) || !chance(&delta.switch)?.down.is_zero() {
            bail!("model II takes 2×2 switches that do not fail: its faults are of links, processors and memories");
        }
        // The time grows with more than the cube of the processors.
        if stages > 10 {
            return Err(Error::limit("model II is solved for up to 1024 processors"));
        }
        let [processor, link, memory] = [&delta.processor, &delta.link, &delta.memory].map(chance);
        let request = chance(&Expr::symbol(REQUEST))?;
        let network = Resubmission { stages, processor: processor?, link: link?, memory: memory?, request };
        let [bandwidth, power] = network.solve(&self.options.limits)?.map(|value| Figure::of(Rounded::after(0, value)));
        Ok([bandwidth?.value, power?.value])
    }
}

fn reliability(components: &[(String, Expr)], needs: &Needs) -> Expr {
    match needs[..] {
        [only] => components[only as usize].1.clone(),
        _ => Expr::product(needs.iter().map(|&component| components[component as usize].1.clone())),
    }
}
