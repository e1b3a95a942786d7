//! Pipes, pumps and valves, and which ways each can pass water.
//!
//! A link starts as its own entry and `[STATUS]` say. Controls, rules and a pump's pattern can change that. Their conditions
//! need the hydraulics, so each of their actions is taken to be possible.

use indexmap::IndexMap;

use super::demands::Patterns;
use super::sections::{Sections, is_keyword, number};
use crate::error::{Error, Result, bail, shorten};
use crate::model::draft::Draft;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Passage {
    Closed,
    /// From the link's first node to its second.
    OneWay,
    TwoWay,
}

#[derive(Clone, Copy, PartialEq)]
enum Device {
    Pipe,
    CheckValve,
    Pump,
    /// It reduces or sustains a pressure, and closes against a flow the wrong way, unless it is fixed open.
    PressureValve,
    /// Its setting is a flow or an opening, so 0 is taken to close it.
    FlowValve,
    /// It only adds a loss of head.
    Throttle,
}

const VALVES: [(&str, Device); 7] = [
    ("PRV", Device::PressureValve),
    ("PSV", Device::PressureValve),
    ("FCV", Device::FlowValve),
    ("PCV", Device::FlowValve),
    ("PBV", Device::Throttle),
    ("TCV", Device::Throttle),
    ("GPV", Device::Throttle),
];

#[derive(Clone, Copy)]
enum Status {
    Open,
    Closed,
    /// A valve regulates to the setting that it has.
    Active,
    /// A pump's speed, or a valve's setting.
    Setting(f64),
}

impl Status {
    fn parse(word: &str) -> Result<Self> {
        let named = [("OPEN", Self::Open), ("CLOSED", Self::Closed), ("ACTIVE", Self::Active)];
        match named.into_iter().find(|(keyword, _)| is_keyword(word, keyword)) {
            Some((_, status)) => Ok(status),
            None => number(word)
                .map(Self::Setting)
                .map_err(|_| Error::unknown("status", word, ["OPEN", "CLOSED", "ACTIVE"])),
        }
    }
}

impl Device {
    fn passage(self, status: Status) -> Passage {
        match (self, status) {
            (_, Status::Closed) | (Self::Pipe | Self::Pump | Self::FlowValve, Status::Setting(0.0)) => Passage::Closed,
            (Self::CheckValve | Self::Pump, _) => Passage::OneWay,
            (Self::PressureValve, Status::Active | Status::Setting(_)) => Passage::OneWay,
            _ => Passage::TwoWay,
        }
    }
}

pub(super) struct Link {
    /// With its kind, since a link and a node often have the same id.
    pub name: String,
    pub ends: [usize; 2],
    device: Device,
    start: Passage,
    /// What it can be switched to.
    later: Vec<Passage>,
}

impl Link {
    /// The most that it ever lets pass.
    pub(super) fn passage(&self) -> Passage {
        self.later.iter().max().map_or(self.start, |&most| most.max(self.start))
    }

    /// Whether it lets less pass at some times.
    pub(super) fn is_switched(&self) -> bool {
        self.later.iter().any(|&passage| passage != self.start)
    }

    fn passage_at(&self, status: Status) -> Result<Passage> {
        if self.device == Device::CheckValve {
            bail!("`{}` has a check valve, whose status cannot be set", shorten(&self.name));
        }
        Ok(self.device.passage(status))
    }
}

/// A device, with its status at the start and then those that it takes in turn. `words` follow the link's nodes.
type Entry = (Device, Vec<Status>);

fn pipe(words: &[&str], _: &Patterns) -> Result<Entry> {
    // The status follows three or four numbers.
    Ok(match words.iter().take(5).find(|word| word.starts_with(char::is_alphabetic)) {
        None => (Device::Pipe, vec![Status::Open]),
        Some(word) if is_keyword(word, "CV") => (Device::CheckValve, vec![Status::Open]),
        Some(word) if is_keyword(word, "OPEN") => (Device::Pipe, vec![Status::Open]),
        Some(word) if is_keyword(word, "CLOSED") => (Device::Pipe, vec![Status::Closed]),
        Some(word) => return Err(Error::unknown("status of a pipe", word, ["Open", "Closed", "CV"])),
    })
}

fn pump(words: &[&str], patterns: &Patterns) -> Result<Entry> {
    let mut speeds = vec![1.0];
    // In the files of EPANET 1, the numbers of the pump's curve stand here.
    for pair in words.chunks(2).filter(|pair| number(pair[0]).is_err()) {
        match *pair {
            [keyword, speed] if is_keyword(keyword, "SPEE") => speeds[0] = number(speed)?,
            [keyword, id] if is_keyword(keyword, "PATT") => {
                speeds.extend(patterns.get(id).ok_or_else(|| Error::unknown("pattern", id, patterns.keys()))?);
            }
            [keyword, _] if is_keyword(keyword, "HEAD") || is_keyword(keyword, "POWE") => {}
            _ => bail!("expected HEAD, POWER, SPEED or PATTERN with its value, but found `{}`", shorten(pair[0])),
        }
    }
    Ok((Device::Pump, speeds.into_iter().map(Status::Setting).collect()))
}

fn valve(words: &[&str], _: &Patterns) -> Result<Entry> {
    let Some(kind) = words.get(1) else { bail!("expected the valve's diameter and its kind, such as PRV or TCV") };
    let Some(&(_, device)) = VALVES.iter().find(|(keyword, _)| is_keyword(kind, keyword)) else {
        return Err(Error::unknown("kind of valve", kind, VALVES.map(|(keyword, _)| keyword)));
    };
    match words.get(2).filter(|_| device == Device::FlowValve) {
        Some(setting) => Ok((device, vec![Status::Setting(number(setting)?)])),
        None => Ok((device, vec![Status::Active])),
    }
}

/// The links by their ids.
pub(super) struct Links<'a>(pub IndexMap<&'a str, Link>);

impl<'a> Links<'a> {
    /// As their own entries state them. `draft` has the nodes.
    pub(super) fn new(sections: &Sections<'a>, patterns: &Patterns, draft: &Draft) -> Result<Self> {
        type Reader = fn(&[&str], &Patterns) -> Result<Entry>;
        let kinds: [(&str, &str, Reader); 3] =
            [("PIPES", "pipe", pipe), ("PUMPS", "pump", pump), ("VALVES", "valve", valve)];
        let mut links = IndexMap::new();
        for (section, noun, read) in kinds {
            sections.each(section, &mut |words| {
                let [id, from, to, rest @ ..] = words else { bail!("expected a {noun}'s id and its two nodes") };
                let ends = [draft.known_node(from)?, draft.known_node(to)?];
                let (device, statuses) = read(rest, patterns)?;
                let mut later = Vec::from_iter(statuses.into_iter().map(|status| device.passage(status)));
                let link = Link { name: format!("{noun}_{id}"), ends, device, start: later.remove(0), later };
                match links.insert(*id, link) {
                    Some(_) => bail!("two links have the id `{}`", shorten(id)),
                    None => Ok(()),
                }
            })?;
        }
        if links.is_empty() {
            bail!("the file has no pipe, pump or valve");
        }
        Ok(Self(links))
    }

    /// Applies the sections that open and close links.
    pub(super) fn operate(&mut self, sections: &Sections) -> Result<()> {
        sections.each("STATUS", &mut |words| self.set_status(words))?;
        // A pump's pattern overrides its status from the start.
        for link in self.0.values_mut() {
            link.start = link.later.first().copied().unwrap_or(link.start);
        }
        sections.each("CONTROLS", &mut |words| self.add_control(words))?;
        self.add_rules(sections)
    }

    fn find(&self, id: &str) -> Result<usize> {
        self.0.get_index_of(id).ok_or_else(|| Error::unknown("link", id, self.0.keys()))
    }

    fn set_status(&mut self, words: &[&str]) -> Result<()> {
        let (places, status) = match *words {
            [id, status] => (vec![self.find(id)?], Status::parse(status)?),
            [first, last, status] => {
                let mut places = Vec::new();
                for (place, (id, link)) in self.0.iter().enumerate() {
                    if is_between(id, first, last) && link.device != Device::CheckValve {
                        places.push(place);
                    }
                }
                (places, Status::parse(status)?)
            }
            _ => bail!("expected a link, or the first and the last of a range, and then a status"),
        };
        for place in places {
            let link = &mut self.0[place];
            // Here EPANET passes over a number for a pipe.
            if !matches!((link.device, status), (Device::Pipe, Status::Setting(_))) {
                link.start = link.passage_at(status)?;
            }
        }
        Ok(())
    }

    fn add_control(&mut self, words: &[&str]) -> Result<()> {
        let [_, id, status, condition @ ..] = words else {
            bail!("expected LINK, a link's id, a status and a condition")
        };
        let place = self.find(id)?;
        let link = &mut self.0[place];
        let passage = link.passage_at(Status::parse(status)?)?;
        let is_zero = |time: &str| time.split(':').all(|part| part.parse() == Ok(0.0));
        match condition {
            [.., last] if last.eq_ignore_ascii_case("DISABLED") => {}
            [_, clock, time, ..] if is_keyword(clock, "TIME") && is_zero(time) => link.start = passage,
            _ => link.later.push(passage),
        }
        Ok(())
    }

    fn add_rules(&mut self, sections: &Sections) -> Result<()> {
        // The actions of all rules, and where those of the last rule start.
        let (mut actions, mut first, mut is_acting) = (Vec::new(), 0, false);
        sections.each("RULES", &mut |words| {
            let starts = |keywords: &[&str]| keywords.iter().any(|keyword| is_keyword(words[0], keyword));
            if starts(&["RULE"]) {
                (first, is_acting) = (actions.len(), false);
            } else if starts(&["DISABLED"]) {
                actions.truncate(first);
            } else if starts(&["THEN", "ELSE"]) || is_acting && starts(&["AND"]) {
                let [_, _, id, _, _, status] = words else {
                    bail!("expected an action such as `THEN PUMP 1 STATUS IS OPEN`")
                };
                let place = self.find(id)?;
                actions.push((place, self.0[place].passage_at(Status::parse(status)?)?));
                is_acting = true;
            } else if !starts(&["IF", "AND", "OR", "PRIORITY"]) {
                bail!("a rule has no clause `{}`", shorten(words[0]));
            }
            Ok(())
        })?;
        for (place, passage) in actions {
            self.0[place].later.push(passage);
        }
        Ok(())
    }
}

/// Ids are compared by the numbers that they start with, if both ends of the range have one, and else as text.
fn is_between(id: &str, first: &str, last: &str) -> bool {
    let leading = |id: &str| id.split(|c: char| !c.is_ascii_digit()).next()?.parse::<u64>().ok().filter(|&own| own > 0);
    match leading(first).zip(leading(last)) {
        Some((first, last)) => leading(id).is_some_and(|id| (first..=last).contains(&id)),
        None => (first..=last).contains(&id),
    }
}
