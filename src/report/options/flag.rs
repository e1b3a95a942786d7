//! How an option is written, apart from what it does.

/// What follows a flag. The command line checks it, and completes it in a shell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ValueKind {
    Nothing,
    Text,
    /// A node's name, which may be a negative number.
    Node,
    /// A formula, which may start with a minus sign.
    Formula,
    Expression,
    Path,
    /// A whole number from 0.
    Count,
    /// A whole number from 1.
    PositiveCount,
    Seed,
    Threads,
    /// One of a few words.
    Choice,
}

/// How many values an option takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Repetition {
    Once,
    /// The flag may be repeated.
    Repeated,
    /// The flag may be repeated, and commas divide each of its values.
    List,
}

/// How an option is written.
#[derive(Clone, Copy)]
pub(crate) struct Flag {
    /// As on the command line, without the two hyphens.
    pub name: &'static str,
    pub help: &'static str,
    pub value: ValueKind,
    /// What the help calls the value.
    pub placeholder: &'static str,
    pub repetition: Repetition,
    /// The value that the help shows as the default.
    pub default: Option<&'static str>,
    pub is_required: bool,
    /// The flags, or the families of flags, that the command line refuses beside it.
    pub excludes: &'static [&'static str],
    /// The command line takes only one flag of a family.
    pub family: Option<&'static str>,
    pub alias: Option<&'static str>,
    keyword: Option<&'static str>,
}

/// An option with this name on the command line, and this line of help.
pub(crate) const fn option(name: &'static str, help: &'static str) -> Flag {
    Flag {
        name,
        help,
        value: ValueKind::Nothing,
        placeholder: "",
        repetition: Repetition::Once,
        default: None,
        is_required: false,
        excludes: &[],
        family: None,
        alias: None,
        keyword: None,
    }
}

impl Flag {
    pub(crate) const fn takes(self, placeholder: &'static str, value: ValueKind) -> Self {
        Self { placeholder, value, ..self }
    }

    pub(crate) const fn repeated(self) -> Self {
        Self { repetition: Repetition::Repeated, ..self }
    }

    pub(crate) const fn list(self) -> Self {
        Self { repetition: Repetition::List, ..self }
    }

    pub(crate) const fn default(self, value: &'static str) -> Self {
        Self { default: Some(value), ..self }
    }

    pub(crate) const fn required(self) -> Self {
        Self { is_required: true, ..self }
    }

    pub(crate) const fn excludes(self, others: &'static [&'static str]) -> Self {
        Self { excludes: others, ..self }
    }

    pub(crate) const fn family(self, family: &'static str) -> Self {
        Self { family: Some(family), ..self }
    }

    pub(crate) const fn alias(self, alias: &'static str) -> Self {
        Self { alias: Some(alias), ..self }
    }

    /// Gives it a keyword of its own, where Python cannot use its name.
    pub(crate) const fn in_python(self, keyword: &'static str) -> Self {
        Self { keyword: Some(keyword), ..self }
    }

    /// Its keyword in Python.
    pub(crate) fn keyword(&self) -> String {
        self.keyword.unwrap_or(self.name).replace('-', "_")
    }
}
