//! The files of an Open-PSA model: the first, those that are named with it, and all that these include.

use std::path::{Path, PathBuf};

use roxmltree::{Document, Node};

use crate::error::{Error, Result, bail, shorten};
use crate::read::text::{decode, xml};
use crate::read::{File, ReadOptions, read_file};

/// Files that each include the next one twice would else be read for ever.
pub(super) const MOST_INCLUSIONS: usize = 10_000;

pub(super) struct Text {
    pub name: String,
    pub text: String,
    /// Where it is, as it was named. Text that is no file includes others from the working folder.
    path: PathBuf,
    /// The same without links or detours, which tells two files apart.
    identity: Option<PathBuf>,
    /// Whether it was named by the caller, and not just included.
    pub is_named: bool,
}

pub struct Source<'a> {
    pub file: &'a Text,
    pub document: Document<'a>,
}

impl<'a> Source<'a> {
    pub fn parse(file: &'a Text) -> Result<Self> {
        Ok(Self { file, document: xml::parse(&file.text).map_err(|error| error.in_file(&file.name, &file.text))? })
    }

    pub(super) fn fault(&self, node: Node, error: Error) -> Error {
        xml::place(error, &self.file.text, node).in_file(&self.file.name, &self.file.text)
    }

    /// The file that an `include` of Open-PSA or of XInclude names.
    fn target(&self, include: Node) -> Result<PathBuf> {
        let Some(name) = include.attribute("file").or(include.attribute("href")).map(str::trim) else {
            bail!("<include> needs a `file` or an `href`");
        };
        if include.attribute("parse").is_some_and(|parse| parse != "xml") {
            bail!("<include> is read only with `parse=\"xml\"`");
        }
        let whole = ["xpointer(/opsa-mef/*)", "xpointer(/*/*)", "xpointer(/*)", "element(/1)"];
        if include.attribute("xpointer").is_some_and(|part| !whole.contains(&part.trim())) {
            bail!("an `xpointer` to a part of a file is not read, so include the whole file");
        }
        // Two slashes start the name of a host, in an address and on Windows.
        if name.contains("://") || name.replace('\\', "/").starts_with("//") {
            bail!("`{}` is no local file, and only those are included", shorten(name));
        }
        let path = self.file.path.parent().unwrap_or(Path::new("")).join(name);
        if !path.is_file() {
            bail!("there is no file `{}` to include", shorten(&path.display().to_string()));
        }
        Ok(path)
    }

    /// The place among all files of the one that is included here.
    pub(super) fn included(&self, include: Node, all: &[Self]) -> Result<usize> {
        let identity = self.target(include)?.canonicalize().ok();
        let found = all.iter().position(|source| identity.is_some() && source.file.identity == identity);
        found.ok_or_else(|| Error::input("the file that is included has changed while it was read"))
    }
}

/// Adds a file, unless it is there already.
fn add(path: PathBuf, options: &ReadOptions, all: &mut Vec<Text>) -> Result<()> {
    let (name, identity) = (path.display().to_string(), path.canonicalize().ok());
    if identity.is_some() && all.iter().any(|other| other.identity == identity) {
        return Ok(());
    }
    if all.len() > MOST_INCLUSIONS {
        return Err(too_many());
    }
    let (text, _) =
        decode::text(&read_file(&path)?, options.encoding.as_deref()).map_err(|error| error.in_file(&name, ""))?;
    let is_named = options.with.contains(&path);
    all.push(Text { name, text, path, identity, is_named });
    Ok(())
}

pub(super) fn too_many() -> Error {
    Error::limit(format!("the model includes more than {MOST_INCLUSIONS} files, which is the limit"))
}

pub(super) fn load(file: &File, options: &ReadOptions) -> Result<Vec<Text>> {
    let path = file.origin.path.clone().unwrap_or_default();
    let identity = path.canonicalize().ok();
    let mut all = vec![Text { name: file.name.to_owned(), text: file.text.to_owned(), path, identity, is_named: true }];
    for path in &options.with {
        add(path.clone(), options, &mut all)?;
    }
    let mut searched = 0;
    while let Some(next) = all.get(searched) {
        searched += 1;
        if !next.text.contains("include") {
            continue;
        }
        let source = Source::parse(next)?;
        let mut targets = Vec::new();
        for include in source.document.descendants().filter(|&node| xml::is(node, "include")) {
            targets.push(source.target(include).map_err(|error| source.fault(include, error))?);
        }
        for path in targets {
            add(path, options, &mut all)?;
        }
    }
    Ok(all)
}
