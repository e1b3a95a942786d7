//! Pajek's network files: `*Vertices N` with a number and a label a line, and then sections of links.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::builder::{Builder, Opposites};
use crate::advice::{Setting, advice};
use crate::error::{Error, Result, bail, shorten};
use crate::model::draft::Draft;
use crate::model::position::Position;
use crate::read::ReadOptions;
use crate::read::attributes::Place;
use crate::read::column;
use crate::read::text::cell::is_number;
use crate::read::text::label::tidy;
use crate::read::text::words::{self, Line, count, each_line};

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
    fn open(&mut self, words: &[&str]) {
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
        Err(Error::input(format!(
            "the file has several relations: {}",
            shorten(&Vec::from_iter(self.used.keys().cloned()).join(", "))
        ))
        .at_line(line)
        .advise(advice!["name each one whose links count, as in ", choice]))
    }
}

/// Keys with their values.
type Pairs<'w> = Vec<(&'w str, &'w str)>;

/// The keys and values at the end of a line. Pajek's own keys for drawing have a letter or two, and one of them is `p`.
fn attributes<'w>(words: &[&'w str]) -> Result<Pairs<'w>> {
    let is_interval = |word: &&&str| {
        word.strip_prefix('[').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()) && rest.contains('-'))
    };
    if let Some(times) = words.iter().find(is_interval) {
        let error = Error::input(format!("`{}` gives the times at which this is part of the network", shorten(times)));
        return Err(error.advise("save the network of one time"));
    }
    // Before the pairs stand a weight, or a position and a shape.
    let rest = &words[words.iter().take_while(|word| is_number(word)).count()..];
    let mut pairs = Vec::new();
    for pair in rest[rest.len() % 2..].chunks_exact(2) {
        if pair[0].len() > 2 {
            pairs.push((pair[0], pair[1]));
        }
    }
    Ok(pairs)
}

struct Reader<'a> {
    graph: Builder<'a>,
    section: Section,
    opposites: Opposites,
    relations: Relations,
    /// Whether the user has said which relations count.
    is_chosen: bool,
    /// For each node that is described, its line and its attributes.
    of_nodes: FxHashMap<usize, (usize, Pairs<'a>)>,
}

impl<'a> Reader<'a> {
    fn describe_node(&mut self, line: usize, id: &str, words: &[&'a str]) -> Result<()> {
        let (node, draft) = (self.graph.node(id)?, &mut self.graph.draft);
        draft.nodes[node].label = words.first().and_then(|label| tidy(label));
        if let [_, x, y, ..] = words
            && let Some(position) = Position::on_screen([x, y])
        {
            draft.positions.push((node, position));
        }
        self.of_nodes.insert(node, (line, attributes(words.get(1..).unwrap_or_default())?));
        Ok(())
    }

    fn link(&mut self, line: &Line, ends: [&str; 2], pairs: &[(&str, &str)]) -> Result<()> {
        let relation = self.relations.of_link(line.words[0].strip_suffix(':'), line.number);
        let mut pairs = pairs.to_vec();
        if self.is_chosen {
            pairs.push((RELATION, &relation));
        }
        self.graph.link(line.number, ends, &pairs)?.two_way =
            matches!(self.section, Section::Pairs { two_way: true } | Section::Lists { two_way: true });
        Ok(())
    }

    fn read(&mut self, line: &Line<'a>) -> Result<()> {
        if line.text.starts_with(['%', '#']) {
            return Ok(());
        }
        if line.text.starts_with('*') {
            self.section = next_section(&mut self.graph, self.section, &line.words)?;
            self.relations.open(words::split(line.text).unwrap_or_default().words.get(1..).unwrap_or_default());
            return Ok(());
        }
        let words = words::split(line.text)?.words;
        // A first word such as `2:` is the number of the link's relation.
        let words = if line.words[0].ends_with(':') { &words[1..] } else { &words[..] };
        match (self.section, words) {
            (Section::Other, _) => {}
            (Section::Start, _) => bail!("expected `*Vertices` and their number"),
            (Section::Vertices, [id, rest @ ..]) => self.describe_node(line.number, id, rest)?,
            (Section::Pairs { .. }, [from, to, rest @ ..]) => {
                let mut pairs = attributes(rest)?;
                if let Some(weight) = rest.first().filter(|word| is_number(word)) {
                    pairs.insert(0, ("weight", weight));
                }
                self.link(line, [from, to], &pairs)?;
            }
            (Section::Lists { .. }, [from, others @ ..]) => {
                for to in others {
                    self.link(line, [from, to], &[])?;
                }
            }
            (Section::Matrix(before), values) => {
                self.opposites = Opposites::TellDirection;
                self.section = Section::Matrix(before + values.len());
                let size = self.graph.draft.nodes.len().max(1);
                for (index, value) in values.iter().enumerate() {
                    let Ok(weight) = value.parse::<f64>() else { bail!("`{}` is not a number", shorten(value)) };
                    if weight != 0.0 {
                        let (from, to) = ((before + index) / size + 1, (before + index) % size + 1);
                        self.link(line, [&from.to_string(), &to.to_string()], &[("weight", value)])?;
                    }
                }
            }
            _ => bail!("expected the numbers of a link's two ends"),
        }
        Ok(())
    }
}

pub(in crate::read) fn read(text: &str, options: &ReadOptions) -> Result<Draft> {
    let mut reader = Reader {
        graph: Builder::new(options),
        section: Section::Start,
        opposites: Opposites::Apart,
        relations: Relations::default(),
        is_chosen: options.has_condition(RELATION),
        of_nodes: FxHashMap::default(),
    };
    each_line(text, &mut |line| reader.read(line))?;
    let mut graph = reader.graph;
    check_matrix(&graph, reader.section)?;
    if !reader.is_chosen {
        reader.relations.check_single()?;
    }
    for node in 0..graph.draft.nodes.len() {
        let (line, pairs) = reader.of_nodes.remove(&node).unwrap_or((1, Vec::new()));
        graph.attributes.node(&mut graph.draft, Place::Line(line), &pairs);
    }
    graph.finish(reader.opposites)
}
