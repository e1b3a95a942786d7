//! What the files of an Open-PSA model define, and what a name stands for.
//!
//! A public element goes by its name everywhere. A private one goes by its name inside its own fault tree
//! or component, and elsewhere by its path, as in `Tree.Component.name`.

use std::rc::Rc;

use indexmap::IndexMap;
use itertools::Itertools;
use roxmltree::Node;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::files::{MOST_INCLUSIONS, Source, too_many};
use super::unit::TimeUnit;
use crate::advice::{Setting, advice};
use crate::error::{Error, Result, bail, shorten};
use crate::limits;
use crate::read::text::xml;

/// An element that defines something.
#[derive(Clone)]
pub(super) struct Declared<'a> {
    pub node: Node<'a, 'a>,
    pub source: &'a Source<'a>,
    /// The names of the containers around it, each followed by a point.
    scope: Rc<str>,
    is_private: bool,
}

/// The elements inside it that are no mere remarks.
pub(super) fn content<'a>(node: Node<'a, 'a>) -> impl Iterator<Item = Node<'a, 'a>> {
    node.children().filter(|&child| child.is_element() && !xml::is(child, "label") && !xml::is(child, "attributes"))
}

pub(super) fn attribute<'a>(node: Node<'a, 'a>, key: &str) -> Result<&'a str> {
    node.attribute(key).ok_or_else(|| Error::input(format!("<{}> needs a `{key}`", shorten(node.tag_name().name()))))
}

/// The `value` of a Boolean constant.
pub(super) fn truth(constant: Node) -> Result<bool> {
    let text = attribute(constant, "value")?.trim();
    match text.to_ascii_lowercase().as_str() {
        "true" | "1" => Ok(true),
        "false" | "0" => Ok(false),
        _ => bail!("`{}` is neither true nor false", shorten(text)),
    }
}

pub(super) fn whole(node: Node, key: &str) -> Result<usize> {
    let text = attribute(node, key)?;
    text.trim().parse().map_err(|_| Error::input(format!("`{key}` is `{}`, but must be a whole number", shorten(text))))
}

impl<'a> Declared<'a> {
    pub(super) fn fault(&self, error: Error) -> Error {
        self.source.fault(self.node, error)
    }

    /// Its formula or its expression.
    pub(super) fn content(&self) -> Result<Option<Node<'a, 'a>>> {
        content(self.node)
            .at_most_one()
            .map_err(|_| Error::input("a definition holds one formula or expression, and this has more"))
    }

    fn child(&self, node: Node<'a, 'a>) -> Result<Self> {
        let is_private = match node.attribute("role").map(str::trim) {
            None => self.is_private,
            Some("private") => true,
            Some("public") => false,
            Some(other) => return Err(Error::unknown("role", other, ["private", "public"])),
        };
        Ok(Self { node, is_private, ..self.clone() })
    }
}

/// Elements of one kind, by their names if they are public and else by their paths.
#[derive(Default)]
pub(super) struct Names<'a> {
    pub all: IndexMap<String, Declared<'a>, FxBuildHasher>,
    /// The paths of the public ones.
    paths: FxHashMap<String, usize>,
}

impl<'a> Names<'a> {
    fn add(&mut self, declared: Declared<'a>) -> Result<usize> {
        let name = attribute(declared.node, "name")?.trim();
        let path = format!("{}{name}", declared.scope);
        let key = if declared.is_private { path.clone() } else { name.to_owned() };
        if name.is_empty()
            || self.all.contains_key(&key)
            || self.paths.contains_key(&path)
            || self.all.contains_key(&path)
        {
            bail!("`{}` is {}", shorten(name), if name.is_empty() { "no name" } else { "defined twice" });
        }
        if key != path {
            self.paths.insert(path, self.all.len());
        }
        Ok(self.all.insert_full(key, declared).0)
    }

    /// What a name inside `from` stands for.
    pub(super) fn look_up(&self, from: &Declared, name: &str) -> Option<usize> {
        let by_path = |path: &str| self.paths.get(path).copied().or_else(|| self.all.get_index_of(path));
        let within = |end: usize| by_path(&[&from.scope[..end], name].concat());
        let mut outer = from.scope.rmatch_indices('.').map(|(point, _)| point + 1);
        outer.next().and_then(within).or_else(|| by_path(name)).or_else(|| outer.find_map(within))
    }

    /// The same for a reference to something of this kind, which must be there.
    pub(super) fn find(&self, from: &Declared, reference: Node, kind: &str) -> Result<usize> {
        let name = attribute(reference, "name")?.trim();
        self.look_up(from, name).ok_or_else(|| {
            let error = Error::unknown(kind, name, self.all.keys());
            let nearest = error.advice().map(|nearest| advice!["; or else ", nearest.clone()]).unwrap_or_default();
            Error::input(error.message()).advise(advice!["add the file that defines it with ", Setting::With, nearest])
        })
    }
}

/// The unit that the mission time has wherever it states one.
fn time_unit(sources: &[Source]) -> Result<TimeUnit> {
    let mut stated = None;
    for source in sources {
        for node in source.document.descendants().filter(|node| node.tag_name().name().ends_with("mission-time")) {
            if let Some(unit) = TimeUnit::of(node).map_err(|error| source.fault(node, error))?
                && *stated.get_or_insert(unit) != unit
            {
                return Err(source.fault(node, Error::input("the mission time has another `unit` here than before")));
            }
        }
    }
    Ok(stated.unwrap_or_default())
}

#[derive(Default)]
pub(super) struct Declarations<'a> {
    /// Gates, basic events and house events.
    pub events: Names<'a>,
    pub parameters: Names<'a>,
    /// Common-cause groups, with their members among the events.
    pub groups: Vec<(Declared<'a>, Vec<usize>)>,
    pub has_event_trees: bool,
    pub time_unit: TimeUnit,
    sources: &'a [Source<'a>],
    /// The files that are being read, and each that has been read with the scope that it was read into.
    open: Vec<usize>,
    done: FxHashSet<(usize, Rc<str>)>,
    /// The elements around the one that is being read, through all files.
    depth: usize,
}

impl<'a> Declarations<'a> {
    pub(super) fn of(sources: &'a [Source<'a>]) -> Result<Self> {
        let mut all = Self { sources, time_unit: time_unit(sources)?, ..Self::default() };
        for (index, source) in sources.iter().enumerate().filter(|(_, source)| source.file.is_named) {
            let root = Declared { node: source.document.root_element(), source, scope: "".into(), is_private: false };
            // A file that is named and also included belongs where it is included.
            if all.done.iter().any(|(file, _)| *file == index) {
                continue;
            }
            if !["opsa-mef", "open-psa"].contains(&root.node.tag_name().name()) {
                return Err(root.fault(Error::input("this is no Open-PSA file: its root is not <opsa-mef>")));
            }
            all.file(index, &root)?;
        }
        Ok(all)
    }

    /// Reads a file into the scope of `place`, unless it is there already.
    fn file(&mut self, index: usize, place: &Declared<'a>) -> Result<()> {
        let source = &self.sources[index];
        if self.open.contains(&index) {
            bail!("`{}` includes itself", source.file.name);
        }
        if !self.done.insert((index, place.scope.clone())) {
            return Ok(());
        }
        if self.done.len() > MOST_INCLUSIONS {
            return Err(too_many());
        }
        self.open.push(index);
        self.nested(&Declared { source, ..place.clone() }, source.document.root_element())?;
        self.open.pop();
        Ok(())
    }

    fn container(&mut self, container: &Declared<'a>) -> Result<()> {
        for node in content(container.node) {
            self.nested(container, node)?;
        }
        Ok(())
    }

    fn nested(&mut self, container: &Declared<'a>, node: Node<'a, 'a>) -> Result<()> {
        self.depth += 1;
        let read = limits::check_depth(self.depth).and_then(|()| self.element(container.child(node)?));
        self.depth -= 1;
        read.map_err(|error| container.source.fault(node, error))
    }

    fn element(&mut self, own: Declared<'a>) -> Result<()> {
        match own.node.tag_name().name() {
            "define-gate" | "define-basic-event" | "define-house-event" => self.events.add(own).map(drop),
            "define-parameter" => self.parameters.add(own).map(drop),
            "opsa-mef" | "open-psa" | "model-data" => self.container(&own),
            "define-fault-tree" | "define-component" => self.container(&Declared {
                scope: format!("{}{}.", own.scope, attribute(own.node, "name")?.trim()).into(),
                ..own
            }),
            "define-CCF-group" => {
                let mut members = Vec::new();
                for list in xml::children(own.node, "members") {
                    for member in content(list) {
                        members.push(self.events.add(own.child(member)?)?);
                    }
                }
                self.groups.push((own, members));
                Ok(())
            }
            "define-event-tree"
            | "define-initiating-event"
            | "define-initiating-event-group"
            | "define-rule"
            | "define-consequence"
            | "define-consequence-group" => {
                self.has_event_trees = true;
                Ok(())
            }
            // A call of one is refused where it stands.
            "define-extern-library" | "define-extern-function" => Ok(()),
            "define-substitution" => {
                bail!("the model has a substitution, which would change the answer and which symrel does not read")
            }
            "define-alignment" => {
                bail!("the model has phases, which would change the answer and which symrel does not read")
            }
            "include" => self.file(own.source.included(own.node, self.sources)?, &own),
            other => bail!("<{}> is not part of the Open-PSA format here", shorten(other)),
        }
    }
}
