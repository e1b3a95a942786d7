//! The expressions of an Open-PSA model, and its parameters.
//!
//! A parameter is a symbol with a default value, with two exceptions. One that stands for a law or for the mission time
//! is replaced by it, so that events keep their laws. One that a condition or a rounding needs is *fixed*: it is replaced
//! by its number, since another value for it would go unseen.

use indexmap::IndexSet;
use itertools::Itertools;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;
use roxmltree::Node;
use rustc_hash::FxHashSet;

use super::declarations::{Declarations, Declared, attribute, content, truth};
use super::law::{self, Time, Value};
use super::operation;
use super::unit::{Measure, TimeUnit};
use crate::advice::Notes;
use crate::algebra::{Expr, Rational, Values, number};
use crate::error::{Error, Result, bail, shorten};
use crate::model::law::TIME;
use crate::model::tree::{Definition, symbol_for};
use crate::read::Histogram;
use crate::read::text::xml;

struct Parameter {
    symbol: String,
    /// What a reference to it stands for, once it has been read.
    value: Option<Value>,
    is_random: bool,
}

pub(super) struct Expressions<'a> {
    declared: &'a Declarations<'a>,
    histogram: Option<Histogram>,
    parameters: Vec<Parameter>,
    /// The default values of the symbols.
    pub values: Values,
    /// The symbols whose numbers were needed. If there are new ones, the model has to be read again with them.
    pub fixed: FxHashSet<String>,
    /// Whether a random deviate has been met since this was last reset.
    pub is_random: bool,
    /// Whether a law with repair stands inside some arithmetic.
    pub has_repair: bool,
    /// Whether a time or a rate states its unit.
    pub has_units: bool,
    assumptions: IndexSet<String>,
}

/// The parameters, each after those that it uses.
fn in_order(declared: &Declarations) -> Vec<usize> {
    let (parameters, mut graph) = (&declared.parameters, DiGraph::<(), ()>::new());
    let nodes = Vec::from_iter(parameters.all.iter().map(|_| graph.add_node(())));
    for (parameter, &node) in parameters.all.values().zip(&nodes) {
        for reference in parameter.node.descendants().filter(|&reference| xml::is(reference, "parameter")) {
            let used = reference.attribute("name").and_then(|name| parameters.look_up(parameter, name.trim()));
            if let Some(used) = used {
                graph.add_edge(node, NodeIndex::new(used), ());
            }
        }
    }
    let (mut search, mut order) = (DfsPostOrder::empty(&graph), Vec::new());
    for node in nodes {
        search.move_to(node);
        while let Some(next) = search.next(&graph) {
            order.push(next.index());
        }
    }
    order
}

impl<'a> Expressions<'a> {
    /// Reads the parameters.
    pub(super) fn new(
        declared: &'a Declarations<'a>,
        histogram: Option<Histogram>,
        fixed: FxHashSet<String>,
    ) -> Result<Self> {
        let mut taken = FxHashSet::default();
        let parameter =
            |name: &String| Parameter { symbol: symbol_for(name, &mut taken), value: None, is_random: false };
        let parameters = declared.parameters.all.keys().map(parameter).collect();
        let (values, assumptions) = Default::default();
        let mut all = Self {
            declared,
            histogram,
            parameters,
            values,
            fixed,
            is_random: false,
            has_repair: false,
            has_units: declared.time_unit == TimeUnit::Years,
            assumptions,
        };
        if declared.time_unit == TimeUnit::Years {
            all.assumptions.insert(declared.time_unit.assumption());
        }
        for index in in_order(declared) {
            let value = all.define(index).map_err(|error| declared.parameters.all[index].fault(error))?;
            all.parameters[index].value = Some(value);
            all.parameters[index].is_random = std::mem::take(&mut all.is_random);
        }
        Ok(all)
    }

    fn define(&mut self, index: usize) -> Result<Value> {
        let parameter = &self.declared.parameters.all[index];
        let node = parameter.content()?.ok_or_else(|| Error::input("the parameter has no value"))?;
        let measure = match self.value(parameter, node)? {
            Value::Number(measure) if measure.value.as_symbol() != Some(TIME) => {
                self.in_own_unit(parameter.node, measure)?
            }
            timed => return Ok(timed),
        };
        let symbol = &self.parameters[index].symbol;
        if self.fixed.contains(symbol) && measure.value.as_rational().is_some() {
            return Ok(Value::Number(measure));
        }
        self.values.set(symbol, measure.value.clone())?;
        Ok(Value::Number(measure.with(Expr::symbol(symbol))))
    }

    /// A value in the unit that its element states, if that states any.
    fn in_own_unit(&mut self, node: Node, measure: Measure) -> Result<Measure> {
        let Some(unit) = self.declared.time_unit.unit_of(node)? else { return Ok(measure) };
        self.has_units = true;
        if unit.needs_conversion() {
            self.assumptions.insert(self.declared.time_unit.assumption());
        }
        measure.in_unit(&unit)
    }

    pub(super) fn note(&self, notes: &mut Notes) {
        for assumption in &self.assumptions {
            notes.assume(assumption);
        }
        let (mut fixed, mut renamed) = (Vec::new(), Vec::new());
        for (name, Parameter { symbol, .. }) in self.declared.parameters.all.keys().zip(&self.parameters) {
            if self.fixed.contains(symbol) {
                fixed.push(name.clone());
            }
            if name != symbol && self.values.has(symbol) {
                renamed.push(format!("{name} is {symbol}"));
            }
        }
        if !fixed.is_empty() {
            notes.push(format!(
                "these parameters are no symbols, since a choice needs their numbers: {}",
                shorten(&fixed.join(", "))
            ));
        }
        if !renamed.is_empty() {
            notes.push(format!("some parameters go by another symbol: {}", shorten(&renamed.join(", "))));
        }
    }

    /// A basic event's law, if it follows one to the mission time, and else its probability.
    pub(super) fn event(&mut self, event: &Declared<'a>, node: Node<'a, 'a>) -> Result<Definition> {
        let measure = match self.value(event, node)? {
            Value::Law(law) => return Ok(Definition::Law(law)),
            Value::Number(measure) => measure,
        };
        // Initiating events are often written so.
        if xml::is(node, "parameter") && measure.is_in(&self.declared.time_unit.per_year()) {
            self.assumptions.insert("a frequency that stands as a probability is taken over one year".to_owned());
            return Ok(Definition::Probability(measure.value));
        }
        measure.to_power(0).map(Definition::Probability)
    }

    /// An event with this share of the probability that `whole` has.
    pub(super) fn share(&mut self, share: &Expr, whole: &Value) -> Result<Definition> {
        match self.product(&[Value::Number(Measure::plain(share.clone())), whole.clone()])? {
            Value::Law(law) => Ok(Definition::Law(law)),
            Value::Number(measure) => measure.to_power(0).map(Definition::Probability),
        }
    }

    /// A share of a law with repair or tests is such a law again.
    fn product(&mut self, factors: &[Value]) -> Result<Value> {
        let (mut laws, mut numbers) = (Vec::new(), Vec::new());
        for factor in factors {
            match factor {
                Value::Law(law) => laws.push(law),
                Value::Number(measure) => numbers.push(measure.clone()),
            }
        }
        if let [law] = laws[..]
            && let share = Measure::product(&numbers)?.to_power(0)?
            && !self.values.apply(&share).mentions(TIME)
            && let Some(Ok(law)) = law.share_of_unavailability(&share)
        {
            return Ok(Value::Law(law));
        }
        let mut measures = Vec::new();
        for factor in factors {
            measures.push(self.as_measure(factor.clone())?);
        }
        Measure::product(&measures).map(Value::Number)
    }

    fn as_measure(&mut self, value: Value) -> Result<Measure> {
        match value {
            Value::Number(measure) => Ok(measure),
            Value::Law(law) => {
                self.has_repair |= law.is_repaired(&self.values);
                Ok(Measure::plain(law.survival()?.complement()))
            }
        }
    }

    pub(super) fn measure(&mut self, owner: &Declared<'a>, node: Node<'a, 'a>) -> Result<Measure> {
        let value = self.value(owner, node)?;
        self.as_measure(value).map_err(|error| owner.source.fault(node, error))
    }

    fn arguments(&mut self, owner: &Declared<'a>, node: Node<'a, 'a>) -> Result<Vec<Measure>> {
        let mut arguments = Vec::new();
        for argument in content(node) {
            arguments.push(self.measure(owner, argument)?);
        }
        Ok(arguments)
    }

    /// The number that a value has by default. Its symbols become fixed.
    fn fix(&mut self, value: &Expr, name: &str) -> Result<Rational> {
        let Some(number) = self.values.apply(value).as_rational().cloned() else {
            bail!("<{name}> is read only of rational numbers that do not depend on the mission time");
        };
        let mut pending = value.symbols();
        while let Some(symbol) = pending.pop() {
            if self.fixed.insert(symbol.clone())
                && let Some(value) = self.values.get(&symbol)
            {
                pending.extend(value.symbols());
            }
        }
        Ok(number)
    }

    pub(super) fn value(&mut self, owner: &Declared<'a>, node: Node<'a, 'a>) -> Result<Value> {
        self.unplaced(owner, node).map_err(|error| owner.source.fault(node, error))
    }

    fn unplaced(&mut self, owner: &Declared<'a>, node: Node<'a, 'a>) -> Result<Value> {
        let name = node.tag_name().name();
        let measure = match name {
            "float" | "int" => {
                let number = number::parse(attribute(node, "value")?.trim())?;
                self.in_own_unit(node, Measure::plain(number.into()))?
            }
            "bool" | "constant" => Measure::plain(Expr::int(u8::from(truth(node)?))),
            "system-mission-time" | "mission-time" => Measure::mission_time(Expr::symbol(TIME)),
            "parameter" => return self.reference(owner, node),
            "histogram" => self.histogram(owner, node)?,
            "ite" | "switch" => {
                let chosen = self.chosen(owner, node)?;
                return self.value(owner, chosen);
            }
            "mul" if content(node).next().is_some() => {
                let mut factors = Vec::new();
                for factor in content(node) {
                    factors.push(self.value(owner, factor)?);
                }
                return self.product(&factors);
            }
            _ if law::NAMES.contains(&name) => return self.law(owner, node),
            _ => {
                self.is_random |= name.ends_with("-deviate");
                operation::apply(name, &self.arguments(owner, node)?, &mut |value| self.fix(value, name))?
            }
        };
        Ok(Value::Number(measure))
    }

    fn reference(&mut self, owner: &Declared<'a>, node: Node<'a, 'a>) -> Result<Value> {
        let parameter = &self.parameters[self.declared.parameters.find(owner, node, "parameter")?];
        self.is_random |= parameter.is_random;
        match parameter.value.clone() {
            None => bail!("`{}` is defined in terms of itself", parameter.symbol),
            Some(Value::Number(measure)) if let Some(unit) = self.declared.time_unit.unit_of(node)? => {
                if measure.has_unit() && !measure.is_in(&unit) {
                    bail!("`{}` has another `unit` here than where it is defined", parameter.symbol);
                }
                self.in_own_unit(node, measure).map(Value::Number)
            }
            Some(value) => Ok(value),
        }
    }

    fn law(&mut self, owner: &Declared<'a>, node: Node<'a, 'a>) -> Result<Value> {
        let (name, arguments) = (node.tag_name().name(), self.arguments(owner, node)?);
        let is_running = arguments.last().is_some_and(|time| self.values.apply(&time.value).mentions(TIME));
        let time = if is_running { Time::Running } else { Time::Fixed };
        if !is_running && ["GLM", "periodic-test"].contains(&name) {
            let reading = "a law with repair or tests, taken at a fixed time, is a probability that holds at all times";
            self.assumptions.insert(reading.to_owned());
        }
        if name == "periodic-test" && arguments.len() > 5 {
            self.assumptions
                .insert("a bad restart follows only a repair, and no test that finds nothing, as in SCRAM".to_owned());
        }
        law::apply(name, &arguments, time, &mut |value| self.fix(value, name))
    }

    /// The branch of an `ite`, or the first case of a `switch` whose condition holds, or else what follows the cases.
    fn chosen(&mut self, owner: &Declared<'a>, node: Node<'a, 'a>) -> Result<Node<'a, 'a>> {
        let name = node.tag_name().name();
        let mut holds = |condition| {
            let value = self.measure(owner, condition)?.value;
            self.fix(&value, name).map(|number| !number.is_zero())
        };
        if name == "ite" {
            let Some([condition, then, otherwise]) = content(node).collect_array() else {
                bail!("<ite> has a condition and two values")
            };
            return Ok(if holds(condition)? { then } else { otherwise });
        }
        if content(node).skip_while(|&case| xml::is(case, "case")).count() > 1 {
            bail!("the default value of a <switch> must be its last");
        }
        for case in content(node) {
            if !xml::is(case, "case") {
                return Ok(case);
            }
            let Some([condition, value]) = content(case).collect_array() else {
                bail!("a case has a condition and a value")
            };
            if holds(condition)? {
                return Ok(value);
            }
        }
        bail!("no case of the <switch> holds, and it has no default value")
    }

    /// A lower bound, and then bins with an upper bound and an entry.
    fn histogram(&mut self, owner: &Declared<'a>, node: Node<'a, 'a>) -> Result<Measure> {
        self.is_random = true;
        let mut parts = content(node);
        let lowest = parts.next().ok_or_else(|| Error::input("the histogram is empty"))?;
        let (mut bounds, mut entries) = (vec![self.measure(owner, lowest)?], Vec::new());
        for bin in parts {
            let Some([bound, entry]) = content(bin).collect_array().filter(|_| xml::is(bin, "bin")) else {
                bail!("a histogram has a lower bound, and then bins of two entries")
            };
            bounds.push(self.measure(owner, bound)?);
            entries.push(self.measure(owner, entry)?);
        }
        let entry = if self.histogram == Some(Histogram::Values) { "the quantity's value there" } else { "its weight" };
        self.assumptions.insert(format!("the second entry of a histogram's bin is {entry}"));
        operation::histogram(&bounds, &entries, self.histogram)
    }
}
