//! Where a request's models come from.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexSet;

use crate::algebra::Values;
use crate::catalog;
use crate::error::Result;
use crate::model::Model;
use crate::model::family::{self, Family, SIZE};
use crate::model::sample::Sample;
use crate::read::ReadOptions;

/// One model of a [`Request`](super::Request). Make one with `into()` from a path, a [`Model`], or a name.
///
/// A name is that of a file if there is one, and else that of a built-in. A built-in's size may be
/// a symbol that is set or swept, as in `sen:N`. A value for `N` picks one member of a family.
#[derive(Clone, Debug)]
#[must_use]
pub struct Source {
    pub(super) name: String,
    origin: Origin,
}

#[derive(Clone, Debug)]
enum Origin {
    Builtin(String),
    File(PathBuf),
    /// A name that is neither a file's nor a built-in's.
    Unknown(String),
    Model(Arc<Model>),
    /// The member of this size.
    Member(Arc<Family>, u64),
}

impl Source {
    /// The same model, under this name in a report.
    pub fn named(self, name: &str) -> Self {
        Self { name: name.to_owned(), ..self }
    }

    /// The name and the arguments of a built-in.
    pub(super) fn builtin(&self) -> Option<&str> {
        if let Origin::Builtin(spec) = &self.origin { Some(spec) } else { None }
    }

    pub(crate) fn load(&self, reading: &ReadOptions) -> Result<Arc<Model>> {
        match &self.origin {
            Origin::Builtin(spec) => Model::builtin(spec),
            Origin::File(path) => Model::read(path, reading),
            Origin::Unknown(name) => Model::builtin(name).map_err(|error| error.within("no such file")),
            Origin::Model(model) => return Ok(model.clone()),
            Origin::Member(family, size) => family.member(*size),
        }
        .map(Arc::new)
    }

    /// The same with its file read, so that a family in it is known.
    pub(super) fn opened(&self, reading: &ReadOptions) -> Result<Self> {
        match self.origin {
            Origin::File(_) => Ok(Self { name: self.name.clone(), origin: Origin::Model(self.load(reading)?) }),
            _ => Ok(self.clone()),
        }
    }

    /// The family that it is or belongs to. A file must have been opened.
    pub(super) fn sample(&self) -> Option<Sample> {
        let (family, size) = match &self.origin {
            Origin::Builtin(spec) => catalog::family(spec).map(|(family, size)| (Arc::new(family), size))?,
            Origin::Model(model) => (model.family()?.clone(), None),
            Origin::Member(family, size) => (family.clone(), Some(*size)),
            _ => return None,
        };
        Some(Sample { family, size })
    }

    /// What tells it from the other sizes of its source.
    pub(super) fn size_key(&self) -> String {
        match &self.origin {
            Origin::Member(_, size) => size.to_string(),
            _ => self.builtin().unwrap_or_default().to_owned(),
        }
    }

    /// Whether this symbol stands in its model. A file must have been opened.
    pub(super) fn mentions(&self, symbol: &str) -> bool {
        matches!(&self.origin, Origin::Model(model) if model.mentions(symbol))
    }

    /// A built-in or an opened family, with the sizes that are symbols replaced by their values. Those symbols are
    /// added to `sizes`.
    pub(super) fn sized(&self, values: &Values, sizes: &mut IndexSet<String>) -> Result<Self> {
        if let Origin::Model(model) = &self.origin
            && let Some(family) = model.family()
            && let Some(size) = family::size(values)?
        {
            sizes.insert(SIZE.to_owned());
            return Ok(Self { name: self.name.clone(), origin: Origin::Member(family.clone(), size) });
        }
        let Some((family, arguments)) = self.builtin().and_then(|spec| spec.split_once(':')) else {
            return Ok(self.clone());
        };
        let mut sized = Vec::new();
        for argument in arguments.split(',') {
            sized.push(match argument.split_once('=') {
                Some((key @ ("need" | "copies" | "switch" | "stages"), word)) => {
                    format!("{key}={}", size_in(word, values, sizes))
                }
                Some(_) => argument.to_owned(),
                None => {
                    let sides: Vec<String> = argument.split('x').map(|word| size_in(word, values, sizes)).collect();
                    sides.join("x")
                }
            });
        }
        let spec = format!("{family}:{}", sized.join(","));
        Ok(Self { name: self.name.clone(), origin: Origin::Builtin(spec) })
    }
}

/// The word's value if it is a symbol that has one, which then joins `sizes`. Any other word stays as it is.
fn size_in(word: &str, values: &Values, sizes: &mut IndexSet<String>) -> String {
    let Some(value) = values.get(word) else { return word.to_owned() };
    sizes.insert(word.to_owned());
    values.apply(value).to_string()
}

impl From<&str> for Source {
    fn from(name: &str) -> Self {
        let path = Path::new(name);
        let origin = if !path.is_file() && catalog::is_builtin(name) {
            Origin::Builtin(name.to_owned())
        } else if path.exists() || name.split(':').next().is_some_and(|start| start.contains(['.', '/', '\\'])) {
            Origin::File(path.to_owned())
        } else {
            Origin::Unknown(name.to_owned())
        };
        Self { name: name.to_owned(), origin }
    }
}

impl From<String> for Source {
    fn from(name: String) -> Self {
        name.as_str().into()
    }
}

impl From<PathBuf> for Source {
    fn from(path: PathBuf) -> Self {
        Self { name: path.display().to_string(), origin: Origin::File(path) }
    }
}

impl From<&Path> for Source {
    fn from(path: &Path) -> Self {
        path.to_owned().into()
    }
}

impl From<Arc<Model>> for Source {
    fn from(model: Arc<Model>) -> Self {
        Self { name: model.name.clone(), origin: Origin::Model(model) }
    }
}

impl From<Model> for Source {
    fn from(model: Model) -> Self {
        Arc::new(model).into()
    }
}
