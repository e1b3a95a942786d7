//! Repair crews, which components have to share.

use std::fmt;
use std::num::NonZeroUsize;
use std::str::FromStr;

use crate::error::{Error, Result};

/// Which of its failed components a crew works on, while they are more than it can take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CrewOrder {
    /// All of them, so that each repair slows in proportion.
    #[default]
    Shared,
    /// Those that failed first.
    FirstCome,
    /// Those whose priority is the lowest number, and of equals those that failed first. A repair that is interrupted
    /// goes on later from where it was.
    Priority,
}

const ORDERS: [(&str, CrewOrder); 3] =
    [("shared", CrewOrder::Shared), ("first-come", CrewOrder::FirstCome), ("priority", CrewOrder::Priority)];

impl FromStr for CrewOrder {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let found = ORDERS.iter().find(|(name, _)| *name == text.trim());
        Ok(found.ok_or_else(|| Error::unknown("order of a crew", text, ORDERS.map(|(name, _)| name)))?.1)
    }
}

impl fmt::Display for CrewOrder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(ORDERS.iter().find(|(_, order)| order == self).map_or("", |(name, _)| name))
    }
}

/// A named crew. The components that name it wait for one another's repairs.
///
/// ```
/// use std::num::NonZeroUsize;
/// use symrel::{Analysis, Block, Class, Crew, CrewOrder, Law, Model, Options, Values};
///
/// let fitter = Crew::new("fitter", NonZeroUsize::MIN).order(CrewOrder::FirstCome);
/// let pump = Class::new("pump").law(Law::repairable("1".parse()?, "2".parse()?)?).crew(&fitter);
/// let model = Model::from_blocks("pumps", &Block::parallel(["a", "b"].map(|name| Block::component(name, &pump))))?;
/// let long_run = Analysis::new(&model, &Options::new())?.long_run(&Values::new())?;
/// assert_eq!(long_run.unavailability.to_string(), "1/5");
/// # Ok::<(), symrel::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Crew {
    #[doc(hidden)]
    pub name: String,
    #[doc(hidden)]
    pub size: usize,
    #[doc(hidden)]
    pub order: CrewOrder,
}

impl Crew {
    /// A crew that can do so many repairs at once, and shares its time among more.
    pub fn new(name: &str, size: NonZeroUsize) -> Self {
        Self { name: name.to_owned(), size: size.get(), order: CrewOrder::Shared }
    }

    /// Sets the order in which it works.
    pub fn order(self, order: CrewOrder) -> Self {
        Self { order, ..self }
    }
}

/// The crew that repairs the members of a class.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Assignment {
    pub crew: Crew,
    /// A lower number goes first. It is zero unless the crew works by priority.
    pub priority: usize,
}

/// The greatest priority that can be stated.
const LAST_STATED: usize = 1_000_000;

impl Assignment {
    /// Classes that state no `priority` come after those that do, by the `place` at which they are listed.
    pub(crate) fn new(crew: Crew, priority: Option<usize>, place: usize) -> Result<Self> {
        let priority = match (crew.order, priority) {
            (CrewOrder::Priority, None) => LAST_STATED + 1 + place,
            (CrewOrder::Priority, Some(stated @ ..=LAST_STATED)) => stated,
            (CrewOrder::Priority, _) => return Err(Error::input(format!("a priority is at most {LAST_STATED}"))),
            (_, None) => 0,
            (order, Some(_)) => {
                let fault = format!("the crew `{}` has the order `{order}`, so a priority means nothing", crew.name);
                return Err(Error::input(fault).advise("give it the order `priority`"));
            }
        };
        Ok(Self { crew, priority })
    }
}

pub(crate) fn priority_without_crew(owner: &str) -> Error {
    Error::input(format!("`{owner}` has a `priority`, and so needs a `crew`"))
}
