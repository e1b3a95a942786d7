//! One call: from the shared arguments to a request, and from its report to the output.

use std::io::Write;
use std::path::Path;

use super::arguments::{Common, Writing, flag};
use super::failure::INTERIM;
use super::watch::Watch;
use super::{advice, output};
use crate::error::{Result, bail};
use crate::model::{Method, Model};
use crate::read::{ReadOptions, read_bytes};
use crate::render::document::Document;
use crate::render::style::{Format, Markup};
use crate::report::{Command, Report, Request, Source};

/// A model as the command line names it.
pub(super) fn source(name: &str, reading: &ReadOptions) -> Result<Source> {
    if name != "-" {
        return Ok(name.into());
    }
    let model = Model::parse(read_bytes(std::io::stdin().lock(), "standard input")?, "standard input", reading)?;
    Ok(Source::from(model).named(name))
}

/// The plots as the file's extension asks.
fn picture(report: &Report, path: &Path, writing: &Writing) -> Result<String> {
    if output::extension(path) == "svg" {
        return Ok(report.svg());
    }
    let mut page = Document::new();
    for plot in report.plots() {
        page.plot(plot.clone());
    }
    Ok(page.render(&writing.style(Markup::Latex)?))
}

impl Common {
    /// Runs a command and writes its report. Returns whether all that was claimed holds.
    pub(super) fn run(&self, command: &dyn Command, method: Method) -> Result<bool> {
        self.run_as(self.writing.format()?, command, method, |report, out| report.write(out))
    }

    /// The same, for a report in this format that `write` writes.
    pub(super) fn run_as(
        &self,
        format: Format,
        command: &dyn Command,
        method: Method,
        write: impl FnOnce(Report, &mut dyn Write) -> Result<()>,
    ) -> Result<bool> {
        let (options, writing, reading) = (self.options()?.method(method), &self.writing, self.reading.options()?);
        let sweeps = flag("--sweep", self.binding.sweep.iter().map(|sweep| sweep.parse()).collect::<Result<Vec<_>>>())?;
        if writing.plot.as_deref().is_some_and(|path| !["svg", "tex"].contains(&output::extension(path).as_str())) {
            bail!("--plot writes .svg, or .tex for pgfplots");
        }
        writing
            .output
            .iter()
            .chain(&writing.plot)
            .try_for_each(|path| output::check_target(path, &self.reading.inputs(&self.models)))?;
        if self.models.iter().filter(|model| *model == "-").count() > 1 {
            bail!("standard input can be read only once");
        }
        let most = self.resources.output_bytes()?;
        let watch = Watch::start(&options.limits);
        let sources = self.models.iter().map(|name| source(name, &reading)).collect::<Result<Vec<_>>>()?;
        let mut request = Request::new(sources).options(options).reading(reading).interim(&INTERIM);
        request.wording = advice::flag;
        if writing.plot.is_some() {
            request = request.plot(&Vec::from_iter(writing.plot_of.iter().map(String::as_str)));
        }
        let report = sweeps.into_iter().fold(request, Request::sweep).run(command, format)?;
        watch.clear();
        for note in report.notes() {
            output::note(note);
        }
        if let Some(path) = &writing.plot {
            output::write_text(Some(path), most, &picture(&report, path, writing)?)?;
        }
        let holds = report.rows().all(|row| row.get("holds").and_then(|holds| holds.as_bool()) != Some(false));
        output::write(writing.output.as_deref(), most, |out| write(report, out)).map(|()| holds)
    }
}
