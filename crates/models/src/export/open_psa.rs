//! A fault tree or a block diagram in the Open-PSA Model Exchange Format.
//!
//! Each gate is defined by itself and has no input twice, since SCRAM takes nothing else.

use std::fmt::Write;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::xml::escape;
use crate::algebra::symbolic::expr::{Function, Node};
use crate::algebra::symbolic::name::unique;
use crate::algebra::{Expr, number};
use crate::error::{Error, Result, bail};
use crate::model::law::{PERIODIC_TEST, Rule, TIME};
use crate::model::{Block, Class, Diagram, GateGraph, Law, Life, Model};

fn element(tag: &str, parts: Vec<String>) -> String {
    format!("<{tag}>{}</{tag}>", parts.concat())
}

/// A name that the format allows, and that nothing else has.
fn identifier(name: &str, taken: &mut FxHashSet<String>) -> String {
    let words = name.split('-').map(|word| word.replace(|c: char| !c.is_ascii_alphanumeric(), "_"));
    let plain = words.filter(|word| !word.is_empty()).join("-");
    let wanted =
        if plain.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') { plain } else { format!("_{plain}") };
    unique(&wanted, |name| taken.insert(name.to_owned()))
}

struct Writer<'a> {
    model: &'a Model,
    /// The parameters that have been used.
    parameters: IndexSet<String>,
}

impl Writer<'_> {
    /// An element that holds these expressions.
    fn call(&mut self, tag: &str, arguments: &[&Expr]) -> Result<String> {
        let mut parts = Vec::new();
        for argument in arguments {
            parts.push(self.expression(argument)?);
        }
        Ok(element(tag, parts))
    }

    fn expression(&mut self, expr: &Expr) -> Result<String> {
        let float = |text: &str| format!(r#"<float value="{text}"/>"#);
        match expr.node() {
            Node::Number(value) => Ok(match number::exact_text(value) {
                text if text.contains('/') => element("div", text.split('/').map(float).collect()),
                text => float(&text),
            }),
            Node::Symbol(name) if name.0 == TIME => Ok(match self.model.time_unit {
                None | Some("hours") => "<system-mission-time/>".to_owned(),
                Some("years") => r#"<system-mission-time unit="years"/>"#.to_owned(),
                Some(unit) => bail!("Open-PSA counts time in hours or years, and the model counts it in {unit}"),
            }),
            Node::Symbol(name) => {
                self.parameters.insert(name.0.clone());
                Ok(format!(r#"<parameter name="{}"/>"#, escape(&name.0)))
            }
            Node::Sum(terms) => self.call("add", &Vec::from_iter(terms)),
            Node::Product(factors) => self.call("mul", &Vec::from_iter(factors)),
            Node::Power(base, exponent) => self.call("pow", &[base, exponent]),
            Node::Call(Function::Gamma, _) => bail!("Open-PSA has no gamma function"),
            Node::RootSum { .. } => bail!("Open-PSA has no sum over roots"),
            Node::Call(function, argument) => self.call(function.name(), &[argument]),
        }
    }

    fn law(&mut self, law: &Law) -> Result<String> {
        let (family, given) = match &law.0 {
            Rule::Named(family, given) => (family, given),
            Rule::Renewal(_) => bail!("Open-PSA cannot hold the law {law}"),
            _ => bail!("Open-PSA has no law that is a chain"),
        };
        let (zero, time) = (&Expr::int(0), &Expr::symbol(TIME));
        let (tag, arguments) = match (family.name, family.arguments[0].0, &given[..]) {
            ("exp", _, [rate]) => ("exponential", vec![rate, time]),
            ("weibull", "scale", [scale, shape, start @ ..]) => {
                ("Weibull", vec![scale, shape, start.first().unwrap_or(zero), time])
            }
            ("repairable", _, [rate, repair, initial @ ..]) => {
                ("GLM", vec![initial.first().unwrap_or(zero), rate, repair, time])
            }
            ("tested", ..) => {
                return self.periodic_test(family.arguments.iter().map(|(key, _)| *key).zip(given).collect());
            }
            _ => {
                let survival =
                    law.survival().map_err(|_| Error::input(format!("Open-PSA cannot hold the law {law}")))?;
                return self.expression(&survival.complement());
            }
        };
        self.call(tag, &arguments)
    }

    fn periodic_test(&mut self, mut given: FxHashMap<&str, &Expr>) -> Result<String> {
        if given.contains_key("detection") && !given.contains_key("repair") {
            return Err(Error::input("Open-PSA holds a test that is not perfect only with a rate of repair")
                .advise("give `tested` a `repair`"));
        }
        let interval = given["interval"];
        given.entry("first").or_insert(interval);
        let time = Expr::symbol(TIME);
        let mut arguments = Vec::from_iter(PERIODIC_TEST.iter().filter_map(|key| given.get(key).copied()));
        arguments.push(&time);
        let whole = self.call("periodic-test", &arguments)?;
        Ok(match given.get("share") {
            Some(share) => element("mul", vec![self.expression(share)?, whole]),
            None => whole,
        })
    }

    /// A member's failure probability, unless it needs a symbol that has no value.
    fn probability(&mut self, class: &Class) -> Result<Option<String>> {
        let values = &self.model.parameters;
        match (values.get(&class.symbol), &class.life) {
            _ if self.model.lacks_value(class) => Ok(None),
            (_, Life::Model(_)) => {
                bail!("the class `{}` is a model of its own, which Open-PSA cannot hold", class.symbol)
            }
            (_, Life::Fixed(up)) => self.expression(&Expr::from(up.clone()).complement()).map(Some),
            (Some(chance), _) if self.model.tree.is_some() => self.expression(chance).map(Some),
            (Some(_), _) => self.expression(&Expr::symbol(&class.symbol).complement()).map(Some),
            (None, Life::Stated(up)) => self.expression(&up.complement()).map(Some),
            (None, Life::Law(law)) => self.law(law).map(Some),
            (None, Life::Default(_)) => Ok(None),
        }
    }

    fn gates(&self, graph: &GateGraph, events: &[String], taken: &mut FxHashSet<String>) -> Result<String> {
        let lowered = graph.lower(graph.system(), events.len(), &[])?;
        let (blocks, nodes) = (&lowered.blocks, lowered.nodes(graph));
        let top = self.model.tree.as_ref().map_or("top", |tree| &tree.top);
        let (mut references, mut gates) = (Vec::<String>::new(), Vec::new());
        let mut define = |name: &str, formula: String| {
            let name = identifier(name, taken);
            gates.push(format!("    <define-gate name=\"{name}\">{formula}</define-gate>\n"));
            format!(r#"<gate name="{name}"/>"#)
        };
        for (index, block) in blocks.0.iter().enumerate() {
            let (mut seen, mut inputs) = (FxHashSet::default(), Vec::new());
            for &part in block.parts() {
                let reference = references[part].clone();
                inputs.push(if seen.insert(part) { reference } else { define("again", reference) });
            }
            let formula = match block {
                Block::Component(event) => format!(r#"<basic-event name="{}"/>"#, events[*event]),
                Block::Not(_) => element("not", inputs),
                Block::Group { need, parts } if parts.is_empty() => format!(r#"<constant value="{}"/>"#, *need > 0),
                Block::Group { parts, .. } if parts.len() == 1 => inputs.concat(),
                Block::Group { need, parts } if *need == parts.len() => element("or", inputs),
                Block::Group { need: 1, .. } => element("and", inputs),
                Block::Group { need, parts } => {
                    format!(r#"<atleast min="{}">{}</atleast>"#, parts.len() + 1 - need, inputs.concat())
                }
            };
            references.push(match nodes[index].and_then(|node| node.name.as_ref()) {
                _ if index + 1 == blocks.0.len() => define(top, formula),
                _ if matches!(block, Block::Component(_)) => formula,
                Some(name) => define(name, formula),
                None => define(&format!("gate_{index}"), formula),
            });
        }
        gates.reverse();
        Ok(gates.concat())
    }
}

impl Model {
    /// Whether the class needs a symbol that has no value.
    fn lacks_value(&self, class: &Class) -> bool {
        let needed = match &class.life {
            Life::Fixed(_) | Life::Model(_) => Vec::new(),
            Life::Law(law) if !self.parameters.has(&class.symbol) => law.symbols(),
            Life::Stated(up) if !self.parameters.has(&class.symbol) => up.symbols(),
            _ => vec![class.symbol.clone()],
        };
        needed.iter().flat_map(|symbol| self.parameters.apply(&Expr::symbol(symbol)).symbols()).any(|free| free != TIME)
    }

    /// What affects a result, and is lost in [`Model::to_open_psa`].
    pub fn lost_in_open_psa(&self) -> Vec<String> {
        let lacking = self.components.iter().filter(|event| self.lacks_value(&self.classes[event.class]));
        let names = crate::error::shorten(&lacking.map(|event| &event.name).join(", "));
        let mut lost = Vec::new();
        if !names.is_empty() {
            lost.push(format!("the probabilities of {names}, whose symbols have no values"));
        }
        if self.tree.as_ref().is_some_and(|tree| tree.has_deviates) {
            lost.push("the spread of the random deviates".to_owned());
        }
        if self.reward.is_some() {
            lost.push("the reward".to_owned());
        }
        lost
    }

    /// The model as a fault tree in the Open-PSA Model Exchange Format.
    /// [`Model::lost_in_open_psa`] says what it does not hold.
    ///
    /// # Errors
    /// Unless it is a fault tree or a block diagram, with laws that the format can express.
    pub fn to_open_psa(&self) -> Result<String> {
        let Diagram::Blocks(graph) = &self.diagram else {
            return Err(Error::input("Open-PSA holds only fault trees and block diagrams")
                .advise("a model file holds any model"));
        };
        if !graph.is_static() {
            return Err(Error::input("Open-PSA holds no spares, priority gates or dependencies")
                .advise("a model file holds any model"));
        }
        if self.classes.iter().any(|class| class.crew.is_some()) {
            return Err(Error::input("Open-PSA has no repair crews").advise("a model file holds any model"));
        }
        // Its groups share out a probability where ours share out a rate, and without them the answer is another.
        if !self.causes.is_empty() {
            return Err(
                Error::input("common-cause groups are not written as Open-PSA").advise("a model file holds any model")
            );
        }
        if self.coverage.as_ref().is_some_and(|coverage| !coverage.is_one()) {
            return Err(Error::input("Open-PSA holds no coverage factor").advise("a model file holds any model"));
        }
        let (mut writer, mut taken) = (Writer { model: self, parameters: IndexSet::new() }, FxHashSet::default());
        let events: Vec<String> = self.components.iter().map(|event| identifier(&event.name, &mut taken)).collect();
        let gates = writer.gates(graph, &events, &mut taken)?;
        let mut data = String::new();
        for (name, event) in events.iter().zip(&self.components) {
            let probability = writer.probability(&self.classes[event.class])?.unwrap_or_default();
            let _ = writeln!(data, r#"    <define-basic-event name="{name}">{probability}</define-basic-event>"#);
        }
        // A parameter's own value may use further ones.
        let mut written = 0;
        while let Some(name) = writer.parameters.get_index(written).cloned() {
            let value = writer.expression(self.parameters.get(&name).unwrap_or(&Expr::int(0)))?;
            let _ = writeln!(data, r#"    <define-parameter name="{}">{value}</define-parameter>"#, escape(&name));
            written += 1;
        }
        Ok(format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<opsa-mef>\n  <define-fault-tree name=\"tree\">\n{gates}  </define-fault-tree>\n  \
            <model-data>\n{data}  </model-data>\n</opsa-mef>\n"
        ))
    }
}
