//! Pajek's network files: `*Vertices N` with a number and a label a line, and then sections of links.

use super::builder::{Builder, Opposites};
use crate::error::{Result, bail, shorten};
use crate::model::draft::Draft;
use crate::model::position::Position;
use crate::read::ReadOptions;
use crate::read::graph::gml::tidy;
use crate::read::text::words::{self, count, each_line};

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

pub(in crate::read) fn read(text: &str, options: &ReadOptions) -> Result<Draft> {
    let (mut graph, mut section, mut opposites) = (Builder::new(options), Section::Start, Opposites::Apart);
    each_line(text, |line, plain| {
        if line.starts_with(['%', '#']) {
            return Ok(());
        }
        if line.starts_with('*') {
            section = next_section(&mut graph, section, plain)?;
            return Ok(());
        }
        let words = words::words(line)?.0;
        // A network of several relations has the relation's number before a link.
        let words: Vec<&str> = words.iter().map(AsRef::as_ref).skip(usize::from(plain[0].ends_with(':'))).collect();
        match (&mut section, &words[..]) {
            (Section::Other, _) => {}
            (Section::Start, _) => bail!("expected `*Vertices` and their number"),
            (Section::Vertices, [id, rest @ ..]) => {
                let node = graph.node(id)?;
                graph.draft.nodes[node].label = rest.first().and_then(|label| tidy(label));
                if let [_, x, y, ..] = rest {
                    graph.draft.positions.extend(Position::on_screen([x, y]).map(|position| (node, position)));
                }
            }
            (Section::Pairs { two_way }, [from, to, rest @ ..]) => {
                // Pajek's own keys for drawing have a letter or two, and one of them is `p`.
                let named = rest
                    .get(1..)
                    .unwrap_or_default()
                    .chunks_exact(2)
                    .filter(|pair| pair[0].len() > 2)
                    .map(|pair| (pair[0], pair[1]));
                graph.link(
                    [from, to],
                    *two_way,
                    &Vec::from_iter(rest.first().map(|weight| ("weight", *weight)).into_iter().chain(named)),
                )?;
            }
            (Section::Lists { two_way }, [from, others @ ..]) => {
                for to in others {
                    graph.link([from, to], *two_way, &[])?;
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
                        Ok(_) => graph.link([&from, &to], false, &[("weight", value)])?,
                        Err(_) => bail!("`{}` is not a number", shorten(value)),
                    }
                }
            }
            _ => bail!("expected the numbers of a link's two ends"),
        }
        Ok(())
    })?;
    check_matrix(&graph, section)?;
    graph.finish(opposites)
}
