//! The opening of a derivation: the system with its picture, what is assumed of it, and the notation.

use itertools::Itertools;

use super::coupling;
use super::wording::{ITEMS, ROWS, counted, in_decimals, label, letters, prose, settings};
use crate::algebra::symbolic::name::{is_symbol, natural};
use crate::algebra::{Chance, Expr, Values};
use crate::error::Result;
use crate::export::model_file::block_text;
use crate::export::tree_file::{NamedGates, named_gates};
use crate::measure::resolve::assumptions;
use crate::measure::system::System;
use crate::model::law::{Rule, TIME};
use crate::model::problem::Input;
use crate::model::{Diagram, Kind, Network, Question};
use crate::render::datum::Datum;
use crate::render::document::{Block, Document, Span, Table};
use crate::render::picture::Drawing;

/// The picture, if it is small enough for a page. Without its labels, only a network still shows something.
pub(super) fn drawing(system: &System) -> Option<Drawing> {
    let most = if system.model.network().is_some() { 1500 } else { 100 };
    let is_small = system.model.link_count() <= most && system.model.components.len() <= 100 * most;
    if is_small { Drawing::new(system, None).ok().filter(|drawing| drawing.size() <= most) } else { None }
}

fn size(system: &System, network: &Network) -> String {
    let stages = if network.is_multistage() {
        Drawing::new(system, None).ok().and_then(|drawing| drawing.switches_by_stage())
    } else {
        None
    };
    let (graph, kind) =
        (&network.graph, if network.is_directed() && stages.is_none() { "directed link" } else { "link" });
    let links = counted(graph.edge_count(), kind);
    let Some(stages) = stages else {
        return format!("The network has {} and {links}.", counted(graph.node_count(), "node"));
    };
    let switches = match stages.iter().all_equal_value() {
        Ok(each) => format!("{} of {}", counted(stages.len(), "stage"), counted(each, "switch")),
        Err(_) => format!("{} in {}", counted(stages.iter().sum::<usize>(), "switch"), counted(stages.len(), "stage")),
    };
    format!(
        "The network has {}, {switches}, {} and {links}.",
        counted(network.inputs.len(), "input"),
        counted(network.outputs.len(), "output")
    )
}

fn list_links(system: &System, network: &Network, page: &mut Document) {
    let graph = &network.graph;
    if !(1..=ITEMS).contains(&graph.edge_count()) {
        return;
    }
    let mut links = Vec::new();
    for link in graph.raw_edges() {
        let (from, to) = (&graph[link.source()].name, &graph[link.target()].name);
        let mut text = format!("{from}{}{to}", if link.weight.two_way { "–" } else { "→" });
        if let [only] = link.weight.needs[..] {
            let name = &system.model.components[only as usize].name;
            if is_symbol(name) || !name.contains(from.as_str()) {
                text = format!("{name} = {text}");
            }
        }
        links.push(text);
    }
    links.sort_by(|a, b| natural(a, b));
    page.paragraph(&format!("The links are {}.", links.join(", ")));
}

/// Starts the first topic with what the model's file says that it is.
pub(super) fn introduce<'a>(system: &System, page: &'a mut Document) -> &'a mut Document {
    let model = &*system.model;
    page.topic("The system");
    // `convert` describes a model by its name if it has nothing else, and one word says nothing here.
    if let Some(words) = model.description.as_deref().map(str::trim).filter(|words| words.contains(' ')) {
        page.say(prose![words, if words.ends_with(['.', '!', '?']) { "" } else { "." }]);
    }
    page
}

pub(super) fn describe(system: &System, page: &mut Document) {
    let (model, drawing, mut in_words) = (&*system.model, drawing(system), Document::new());
    let (count, page) = (model.components.len(), introduce(system, page));
    let caption = match (&model.diagram, &model.tree) {
        (Diagram::Network(network), _) => {
            page.say(prose![size(system, network)]);
            list_links(system, network, &mut in_words);
            "The network."
        }
        (Diagram::Blocks(graph), Some(tree)) => {
            let gates = model.gate_count();
            page.say(prose![format!(
                "The fault tree has {} over {}.",
                counted(gates, "gate"),
                counted(count, "basic event")
            )]);
            if gates <= ROWS {
                let NamedGates { gates, constraints } = named_gates(model, graph, &tree.top);
                let gates = gates.into_iter().map(|(name, gate)| format!("{name} = {gate}"));
                // A dependency or a restriction is no input of anything, so it needs no name.
                let lines = gates.chain(constraints.into_iter().map(|(_, constraint)| constraint));
                in_words.add(Block::Bullets(lines.map(|line| prose![line]).collect()));
            }
            "The fault tree."
        }
        (Diagram::Blocks(graph), None) => {
            page.say(prose![format!("The block diagram has {}.", counted(count, "component"))]);
            let text = drawing.as_ref().map(|_| block_text(model, graph)).filter(|text| text.len() <= 200);
            in_words.blocks.extend(text.map(Block::Listing));
            "The block diagram."
        }
        _ => return,
    };
    if let Some(drawing) = drawing {
        page.figure(drawing, caption, in_words);
    }
}

/// What the components that can fail are called.
pub(super) fn noun(system: &System) -> &'static str {
    let kind = |own: Option<usize>| system.model.components[own?].kind;
    match system.problem.structure.variables.iter().map(|own| kind(own.component)).all_equal_value() {
        _ if system.is_tree() => "basic event",
        Ok(Some(kind @ (Kind::Link | Kind::Node | Kind::Switch | Kind::Processor))) => kind.singular(),
        _ => "component",
    }
}

/// A sample comes with the question of its `family`.
pub(super) fn assume(system: &System, family: Option<&Question>, page: &mut Document) -> Result<()> {
    page.topic("Assumptions");
    if let Some(question) = assumptions::of_question(system, family) {
        page.say(prose![assumptions::sentence(&question)]);
    }
    let (noun, exception) = (noun(system), assumptions::dependence(&system.problem.coupling));
    page.say(prose![if system.is_tree() {
        format!("Each basic event occurs independently of the others{exception}.")
    } else {
        format!("Each {noun} is either up or down, and fails independently of the others{exception}.")
    }]);
    if system.model.network().is_some() {
        page.say(prose!["Nothing else fails."]);
    }
    if let Some(coverage) = system.coverage() {
        page.say(prose![
            "But a failure that the structure tolerates is survived only with probability ",
            in_decimals(coverage),
            "."
        ]);
    }
    state_readings(system, page)?;
    coupling::assume(system, page);
    Ok(())
}

/// How the model's file was read, and what is taken where it says nothing.
pub(super) fn state_readings(system: &System, page: &mut Document) -> Result<()> {
    let readings = system.model.notes.assumptions().iter().cloned();
    let lives = assumptions::of_lives(system, &system.bind(&Values::new())?);
    for clause in readings.chain(assumptions::of_inner_symbols(system)).chain(lives) {
        page.say(prose![assumptions::sentence_for_a_page(&clause)]);
    }
    Ok(())
}

/// What an input's symbol stands for in the result: a value, or a function of time, or else the words for its law.
fn meaning(system: &System, input: &Input, given: &Values) -> Result<Datum> {
    let definitions = system.formula_values()?;
    let shown = |expr: Expr| expr.as_rational().cloned().map_or_else(|| in_decimals(&expr).into(), Datum::Given);
    Ok(match input {
        Input::Fixed(probability) => Datum::Given(probability.clone()),
        Input::Symbol(symbol, _) if let Some(own) = given.get(symbol) => shown(definitions.apply(own)),
        Input::Symbol(_, law) if matches!(law.0, Rule::Chain(_)) => format!("that of {law}").into(),
        Input::Symbol(symbol, law) => match law.survival() {
            Ok(up) => shown(system.problem.as_up(symbol, definitions.apply(&up))),
            Err(_) => format!("that of {law}").into(),
        },
    })
}

/// The numbers that the model gives to symbols other than those of its inputs.
pub(super) fn state_parameters(system: &System, page: &mut Document) -> Result<()> {
    let mut given = system.bind(&Values::new())?;
    given.retain(|name| {
        !system.problem.inputs.iter().any(|input| matches!(input, Input::Symbol(own, _) if own == name))
    });
    if given.iter().next().is_some() {
        page.say([prose!["We take "], settings(&given), prose!["."]].concat());
    }
    Ok(())
}

/// The notation. The components of a family are not counted.
pub(super) fn define(system: &System, is_family: bool, page: &mut Document) -> Result<()> {
    let (given, members, noun) = (system.bind(&Values::new())?, system.problem.members(), noun(system));
    let (inputs, time) = (&system.problem.inputs, || Span::from(Expr::symbol(TIME)));
    let Chance { up, down } = letters(system)?;
    page.topic("Notation").say(if system.is_tree() {
        prose![label(down), " is the probability of the top event."]
    } else if is_family {
        prose![label(&format!("{up}(N)")), " is the probability that the system of ", label("N"), " cells is up."]
    } else {
        prose![label(up), " is the probability that the system is up."]
    });
    let verb = if system.is_tree() { "occurs" } else { "is up" };
    let span = |meaning: Datum| match meaning {
        Datum::Formula(formula) => Span::from(formula.body),
        Datum::Given(value) => in_decimals(&value.into()).into(),
        other => other.text(1).into(),
    };
    match &inputs[..] {
        [] => {}
        [only @ Input::Fixed(_)] => {
            _ = page.say(prose![
                format!("Each {noun} {verb} with probability "),
                span(meaning(system, only, &given)?),
                "."
            ])
        }
        [only @ Input::Symbol(symbol, _)] => {
            let when =
                if given.has(symbol) { prose![", which is "] } else { prose![", which at time ", time(), " is "] };
            let lead = prose![format!("Each {noun} {verb} with probability "), Expr::symbol(symbol)];
            page.say([lead, when, prose![span(meaning(system, only, &given)?), "."]].concat());
        }
        _ => {
            let is_timed = system.problem.laws(&given).next().is_some();
            let when = if is_timed { prose![" at time ", time(), "."] } else { prose!["."] };
            page.say(
                [
                    prose![format!(
                        "Each symbol is the probability that one {noun} {verb}, and the table gives its value"
                    )],
                    when,
                ]
                .concat(),
            );
        }
    }
    state_parameters(system, page)?;
    if inputs.len() > 1 {
        let leaves =
            if members.iter().sum::<usize>() <= 100_000 { system.problem.structure.leaves() } else { Vec::new() };
        let mut table = Table::new([
            "symbol".to_owned(),
            format!("{noun}{}", if noun == "switch" { "es" } else { "s" }),
            "probability".to_owned(),
        ]);
        for (index, (input, &count)) in inputs.iter().zip(&members).enumerate().take(ROWS) {
            let names = leaves.iter().filter(|(_, own)| *own == index).map(|(name, _)| name).take(4).join(", ");
            let is_listed = count <= 3 && !names.is_empty() && (count == 1 || names.len() <= 30);
            let symbol =
                if let Input::Symbol(symbol, _) = input { Expr::symbol(symbol).into() } else { Datum::Missing };
            table.rows.push(vec![
                symbol,
                if is_listed { names } else { format!("{count} of them") }.into(),
                meaning(system, input, &given)?,
            ]);
        }
        // Decimals line up at their points only in a column of their own.
        if table.rows.iter().any(|row| !matches!(row[2], Datum::Given(_))) {
            for row in &mut table.rows {
                if let Datum::Given(value) = &row[2] {
                    row[2] = in_decimals(&value.clone().into()).into();
                }
            }
        }
        let repeats_symbol = |row: &Vec<Datum>| row[0].text(1) == row[1].text(1);
        if is_family || table.rows.iter().all(repeats_symbol) {
            table.header.remove(1);
            for row in &mut table.rows {
                row.remove(1);
            }
        }
        page.table(table).more(inputs.len(), "symbol");
    }
    Ok(())
}
