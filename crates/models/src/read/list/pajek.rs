//! Pajek's network files: `*Vertices N` with a number and a label a line, and then sections of links.

use std::borrow::Cow;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::builder::{Builder, Opposites};
use crate::advice::{Setting, advice};
use crate::error::{Error, Result, bail, shorten};
use crate::model::draft::Draft;
use crate::model::position::Position;
use crate::read::ReadOptions;
use crate::read::attributes::Place;
use crate::read::column;
use crate::read::graph::gml::tidy;
use crate::read::text::cell::{folded, is_number};
use crate::read::text::words::{self, count, each_numbered_line};

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Start,
    Vertices,
    Pairs {
        two_way: bool,
    },
    Lists {
        two_way: bool,
    },
    /// With the number of entries so far.
    Matrix(usize),
    /// A project's partitions and vectors, which have `*Vertices` of their own.
    Other,
}

fn next_section(graph: &mut Builder, section: Section, words: &[&str]) -> Result<Section> {
    check_matrix(graph, section)?;
    Ok(match (words[0].to_lowercase().as_str(), section) {
        ("*network", Section::Start) => Section::Start,
        ("*network", _)
        | ("*vertices", Section::Vertices | Section::Pairs { .. } | Section::Lists { .. } | Section::Matrix(_)) => {
            bail!("the file holds a second network")
        }
        ("*vertices", Section::Start) => {
            graph.number_nodes(count(words.get(1).unwrap_or(&""))?)?;
            if words.len() > 2 && words[2].parse::<usize>().is_ok() {
                graph.draft.ignored.push("the two modes of the nodes".to_owned());
            }
            Section::Vertices
        }
        ("*vertices", _) => Section::Other,
        (_, Section::Start) => bail!("expected `*Vertices` and their number"),
        (name @ ("*edges" | "*arcs"), _) => Section::Pairs { two_way: name == "*edges" },
        (name @ ("*edgeslist" | "*arcslist"), _) => Section::Lists { two_way: name == "*edgeslist" },
        ("*matrix", _) => Section::Matrix(0),
        ("*vector", _) if column::suggests_failure(&words[1..].join(" ")) => {
            let error = Error::input(format!(
                "the vector `{}` gives values of nodes, and is not read",
                shorten(&words[1..].join(" "))
            ));
            return Err(error.advise("write each after its node's position, as in `reliability 0.9`"));
        }
        ("*partition" | "*vector" | "*permutation" | "*cluster" | "*hierarchy", _) => {
            graph.draft.ignored.push(format!("the section {}", words[0]));
            Section::Other
        }
        _ => bail!("Pajek has no section `{}`", shorten(words[0])),
    })
}

fn check_matrix(graph: &Builder, section: Section) -> Result<()> {
    let Section::Matrix(entries) = section else { return Ok(()) };
    Builder::check_count(graph.draft.nodes.len().pow(2), entries, "entries in its matrix")
}

/// The attribute that holds a link's relation.
const RELATION: &str = "relation";

/// A file may hold several relations among its nodes, each of which is a network of its own or a part of one.
#[derive(Default)]
struct Relations {
    /// By their numbers.
    names: FxHashMap<String, String>,
    /// The number of the open section's relation, which is 1 unless it says otherwise.
    current: Option<String>,
    /// Those that have links, each with the line of its first.
    used: IndexMap<String, usize>,
}

impl Relations {
    /// Reads what follows the name of a section, as in `*Arcs :2 "backup"`.
    fn open(&mut self, words: &[Cow<str>]) {
        self.current = words.first().and_then(|word| word.strip_prefix(':')).map(str::to_owned);
        if let (Some(number), Some(name)) = (&self.current, words.get(1).and_then(|name| tidy(name))) {
            self.names.insert(number.clone(), name);
        }
    }

    /// The name or else the number of a link's relation. `own` is the number that stands before the link.
    fn of_link(&mut self, own: Option<&str>, line: usize) -> String {
        let number = own.or(self.current.as_deref()).unwrap_or("1");
        let name = self.names.get(number).map_or(number, String::as_str);
        if !self.used.contains_key(name) {
            self.used.insert(name.to_owned(), line);
        }
        name.to_owned()
    }

    /// Asks which relations count, if there are several.
    fn check_single(&self) -> Result<()> {
        let (Some((first, _)), Some((_, &line))) = (self.used.first(), self.used.get_index(1)) else { return Ok(()) };
        let choice = Setting::Where(RELATION.to_owned(), shorten(first));
        Err(Error::input(format!("the file has several relations: {}", shorten(&self.used.keys().join(", "))))
            .at_line(line)
            .advise(advice!["name each one whose links count, as in ", choice]))
    }
}

/// The keys and values at the end of a line. Pajek's own keys for drawing have a letter or two, and one of them is `p`.
fn attributes<'w>(words: &[&'w str]) -> Result<Vec<(&'w str, &'w str)>> {
    let is_interval = |word: &&&str| {
        word.strip_prefix('[').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()) && rest.contains('-'))
    };
    if let Some(times) = words.iter().find(is_interval) {
        let error = Error::input(format!("`{}` gives the times at which this is part of the network", shorten(times)));
        return Err(error.advise("save the network of one time"));
    }
    // Before the pairs stand a weight, or a position and a shape.
    let rest = &words[words.iter().take_while(|word| is_number(word)).count()..];
    let pairs = rest[rest.len() % 2..].chunks_exact(2).map(|pair| (pair[0], pair[1]));
    Ok(pairs.filter(|(key, _)| key.len() > 2).collect())
}

pub(in crate::read) fn read(text: &str, options: &ReadOptions) -> Result<Draft> {
    let (mut graph, mut section, mut opposites) = (Builder::new(options), Section::Start, Opposites::Apart);
    let (mut relations, mut of_nodes) = (Relations::default(), FxHashMap::default());
    let is_chosen = options.conditions.iter().any(|(name, _)| folded(name) == RELATION);
    each_numbered_line(text, |number, line, plain| {
        if line.starts_with(['%', '#']) {
            return Ok(());
        }
        if line.starts_with('*') {
            section = next_section(&mut graph, section, plain)?;
            relations.open(words::words(line).unwrap_or_default().0.get(1..).unwrap_or_default());
            return Ok(());
        }
        let words = words::words(line)?.0;
        let own_relation = plain[0].strip_suffix(':');
        let words: Vec<&str> = words.iter().map(AsRef::as_ref).skip(usize::from(own_relation.is_some())).collect();
        let mut link = |graph: &mut Builder, ends: [&str; 2], two_way: bool, pairs: &[(&str, &str)]| {
            let relation = relations.of_link(own_relation, number);
            let pairs = Vec::from_iter(pairs.iter().copied().chain(is_chosen.then_some((RELATION, &*relation))));
            graph.link(number, ends, two_way, &pairs)
        };
        match (&mut section, &words[..]) {
            (Section::Other, _) => {}
            (Section::Start, _) => bail!("expected `*Vertices` and their number"),
            (Section::Vertices, [id, rest @ ..]) => {
                let node = graph.node(id)?;
                graph.draft.nodes[node].label = rest.first().and_then(|label| tidy(label));
                if let [_, x, y, ..] = rest {
                    graph.draft.positions.extend(Position::on_screen([x, y]).map(|position| (node, position)));
                }
                let pairs = attributes(rest.get(1..).unwrap_or_default())?;
                let owned = pairs.into_iter().map(|(key, value)| (key.to_owned(), value.to_owned()));
                of_nodes.insert(node, (number, owned.collect::<Vec<_>>()));
            }
            (Section::Pairs { two_way }, [from, to, rest @ ..]) => {
                let weight = rest.first().filter(|word| is_number(word)).map(|weight| ("weight", *weight));
                link(&mut graph, [from, to], *two_way, &Vec::from_iter(weight.into_iter().chain(attributes(rest)?)))?;
            }
            (Section::Lists { two_way }, [from, others @ ..]) => {
                for to in others {
                    link(&mut graph, [from, to], *two_way, &[])?;
                }
            }
            (Section::Matrix(entries), values) => {
                opposites = Opposites::TellDirection;
                for value in values {
                    let size = graph.draft.nodes.len().max(1);
                    let [from, to] = [*entries / size, *entries % size].map(|index| (index + 1).to_string());
                    *entries += 1;
                    match value.parse::<f64>() {
                        Ok(0.0) => {}
                        Ok(_) => link(&mut graph, [&from, &to], false, &[("weight", value)])?,
                        Err(_) => bail!("`{}` is not a number", shorten(value)),
                    }
                }
            }
            _ => bail!("expected the numbers of a link's two ends"),
        }
        Ok(())
    })?;
    check_matrix(&graph, section)?;
    if !is_chosen {
        relations.check_single()?;
    }
    for node in 0..graph.draft.nodes.len() {
        let (line, pairs) = of_nodes.remove(&node).unwrap_or((1, Vec::new()));
        graph.attributes.node(&mut graph.draft, Place::Line(line), pairs);
    }
    graph.finish(opposites)
}
