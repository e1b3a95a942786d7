//! Block diagrams as values.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::algebra::symbolic::name::natural;
use crate::algebra::{BigRational, Expr, PublicForm, Rational, number};
use crate::error::{Result, bail, shorten};
use crate::limits;
use crate::model::crew::{Assignment, Crew, priority_without_crew};
use crate::model::gates::{Gate, GateGraph, Standby, check_group};
use crate::model::{Diagram, Law, Life, Model, check_class_symbol};

/// Components that share a symbol for their reliability and a lifetime law, and fail independently.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Class {
    symbol: String,
    life: Option<Given>,
    crew: Option<Crew>,
    priority: Option<usize>,
}

#[derive(Clone, Debug, PartialEq)]
enum Given {
    Law(Law),
    Reliability(Rational),
}

impl Class {
    /// A class whose reliability is this symbol. It takes the law of the options, or else an exponential one.
    pub fn new(symbol: &str) -> Self {
        Self { symbol: symbol.to_owned(), life: None, crew: None, priority: None }
    }

    /// Gives it this law, in place of any other law or fixed reliability.
    pub fn law(self, law: Law) -> Self {
        Self { life: Some(Given::Law(law)), ..self }
    }

    /// Has it up with this probability at all times, in place of any law.
    pub fn reliability(self, probability: BigRational) -> Self {
        Self { life: Some(Given::Reliability(Rational::from_public(&probability))), ..self }
    }

    /// Has this crew repair its members.
    pub fn crew(self, crew: &Crew) -> Self {
        Self { crew: Some(crew.clone()), ..self }
    }

    /// Its place with a crew that works by priority. A lower number goes first, and the classes with none come last, in the
    /// order of their symbols.
    pub fn priority(self, priority: usize) -> Self {
        Self { priority: Some(priority), ..self }
    }

    fn life(&self) -> Result<Life> {
        check_class_symbol(&self.symbol)?;
        Ok(match &self.life {
            None => Life::default_for(&self.symbol),
            Some(Given::Law(law)) => Life::Law(law.clone()),
            Some(Given::Reliability(probability)) => {
                number::check_probability(probability, format_args!("the reliability of `{}`", self.symbol))?;
                Life::Fixed(probability.clone())
            }
        })
    }
}

/// A component, or a group of blocks. Every use of a component's name is the same component.
///
/// ```
/// use symrel::{Analysis, Block, Class, Model, Options};
///
/// let pumps = ["a", "b", "c"].map(|name| Block::component(name, &Class::new("p")));
/// let system = Block::series([Block::at_least(2, pumps), Block::component("valve", &Class::new("v"))]);
/// let model = Model::from_blocks("cooling", &system)?;
/// let reliability = Analysis::new(&model, &Options::new())?.exact(&"p=0.9,v=0.5".parse()?)?;
/// assert_eq!(reliability.to_string(), "243/500");
/// # Ok::<(), symrel::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Block {
    node: Arc<Node>,
    depth: usize,
    name: Option<String>,
}

#[derive(Debug)]
enum Node {
    Component { name: String, class: Class },
    Group { need: usize, parts: Vec<Block>, standby: Option<Standby> },
}

impl Block {
    /// The component of this name.
    pub fn component(name: &str, class: &Class) -> Self {
        Self { node: Arc::new(Node::Component { name: name.to_owned(), class: class.clone() }), depth: 0, name: None }
    }

    /// Up while all the parts are.
    pub fn series(parts: impl IntoIterator<Item = Self>) -> Self {
        let parts = Vec::from_iter(parts);
        Self::at_least(parts.len(), parts)
    }

    /// Up while any part is.
    pub fn parallel(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::at_least(1, parts)
    }

    /// Up while at least `need` of the parts are.
    pub fn at_least(need: usize, parts: impl IntoIterator<Item = Self>) -> Self {
        Self::group(need, Vec::from_iter(parts), None)
    }

    /// The parts serve one after the other. A spare ages at `dormancy` times its rate while it waits, and each
    /// takeover succeeds with the probability `switch`.
    pub fn standby(parts: impl IntoIterator<Item = Self>, dormancy: Expr, switch: Expr) -> Self {
        Self::standby_with(parts, Standby::new().dormancy(dormancy).switch(switch))
    }

    /// The same with any settings, such as several parts on duty, or a chance of not starting.
    pub fn standby_with(parts: impl IntoIterator<Item = Self>, standby: Standby) -> Self {
        Self::group(1, Vec::from_iter(parts), Some(standby))
    }

    /// The same block under a name, which results and files then call it by.
    pub fn named(self, name: &str) -> Self {
        Self { name: Some(name.to_owned()), ..self }
    }

    fn group(need: usize, mut parts: Vec<Self>, standby: Option<Standby>) -> Self {
        let depth = 1 + parts.iter().map(|part| part.depth).max().unwrap_or(0);
        // Such a block will be refused. Kept whole, it could be too deep even to drop.
        if depth > limits::NESTING {
            parts.clear();
        }
        Self { node: Arc::new(Node::Group { need, parts, standby }), depth, name: None }
    }
}

/// Makes the gate graph of a diagram, with each shared block and each component once.
#[derive(Default)]
struct Layout<'a> {
    graph: GateGraph,
    placed: FxHashMap<*const Node, usize>,
    /// Each component's class, and its node.
    components: BTreeMap<&'a str, (&'a Class, usize)>,
}

impl<'a> Layout<'a> {
    fn place(&mut self, block: &'a Block) -> Result<usize> {
        let place = self.place_unnamed(block)?;
        if block.name.is_some() {
            self.graph.nodes[place].name.clone_from(&block.name);
        }
        Ok(place)
    }

    fn place_unnamed(&mut self, block: &'a Block) -> Result<usize> {
        if let Some(&known) = self.placed.get(&Arc::as_ptr(&block.node)) {
            return Ok(known);
        }
        limits::check_size(Some(self.graph.nodes.len() as u64), "blocks")?;
        let place = match &*block.node {
            Node::Component { name, .. } if name.is_empty() => bail!("a component needs a name"),
            Node::Component { name, class } => {
                // Components get their numbers once all their names are known.
                let (first, place) = *self.components.entry(name).or_insert_with(|| (class, self.graph.component(0)));
                if first != class {
                    bail!("the component `{}` is given two different classes", shorten(name));
                }
                place
            }
            Node::Group { parts, .. } if parts.is_empty() => bail!("a group needs at least one part"),
            Node::Group { need, parts, standby } => {
                check_group(*need, parts.len())?;
                let mut inputs = Vec::new();
                for part in parts {
                    inputs.push(self.place(part)?);
                }
                match standby {
                    Some(settings) => self.graph.add(settings.clone().gate(inputs.len())?, inputs),
                    None => self.graph.at_least(*need, inputs),
                }
            }
        };
        self.placed.insert(Arc::as_ptr(&block.node), place);
        Ok(place)
    }
}

/// Refuses names of blocks that a model file could not hold.
pub(super) fn check_block_names(graph: &GateGraph, model: &Model) -> Result<()> {
    let mut taken = FxHashSet::from_iter(model.components.iter().map(|component| component.name.as_str()));
    taken.extend(["system", ""]);
    match graph.nodes.iter().filter_map(|node| node.name.as_deref()).find(|name| !taken.insert(name)) {
        Some(name) => bail!("a block cannot be called `{}`: it needs a name that nothing else has", shorten(name)),
        None => Ok(()),
    }
}

impl Model {
    /// The system that is up while this block is.
    ///
    /// # Errors
    /// If a group needs more parts than it has or none, a name or a symbol is used in two ways, a
    /// class is faulty, or groups nest more than 200 deep.
    pub fn from_blocks(name: &str, system: &Block) -> Result<Self> {
        limits::check_depth(system.depth)?;
        let mut layout = Layout::default();
        let root = layout.place(system)?;
        let Layout { mut graph, components, .. } = layout;
        // In the order of their names, as a model file has them.
        let mut components = Vec::from_iter(components);
        components.sort_by(|a, b| natural(a.0, b.0));
        let mut classes: Vec<&Class> = components.iter().map(|(_, (class, _))| *class).collect();
        classes.sort_by(|a, b| natural(&a.symbol, &b.symbol).then(a.symbol.cmp(&b.symbol)));
        classes.dedup();
        let (mut built, mut numbers) = (Self::empty(name), FxHashMap::default());
        for class in classes {
            if numbers.insert(&class.symbol, built.add_class(&class.symbol, class.life()?)).is_some() {
                bail!("two different classes have the symbol `{}`", shorten(&class.symbol));
            }
            let index = numbers[&class.symbol];
            match &class.crew {
                Some(crew) => built.assign(index, Assignment::new(crew.clone(), class.priority, index)?)?,
                None if class.priority.is_some() => return Err(priority_without_crew(&class.symbol)),
                None => {}
            }
        }
        for (name, (class, place)) in components {
            let index = built.add_component(name.to_owned(), numbers[&class.symbol], None);
            graph.nodes[place].gate = Gate::Component { index, dormancy: None };
        }
        check_block_names(&graph, &built)?;
        Ok(Self { diagram: Diagram::Blocks(graph.with_root(root)), ..built })
    }
}
