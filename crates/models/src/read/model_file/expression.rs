//! The parser of the expressions in which blocks and gates are written, such as `at_least(2, a, and(b, c))`.
//!
//! It is a recursive descent. What the names stand for is left to `blocks` and `tree`.

use crate::algebra::Expr;
use crate::error::{Error, Result, bail, shorten};
use crate::limits;
use crate::model::gates::{ConstraintKind, Standby};
use crate::model::tree::Connective;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Language {
    Blocks,
    FaultTree,
}

const GROUPS: [&str; 4] = ["series", "parallel", "at_least", "standby"];
const GATES: [&str; 8] = ["and", "or", "at_least", "not", "xor", "pand", "por", "spare"];
const PUNCTUATION: &str = "(),*";

pub(super) struct Word<'t> {
    pub text: &'t str,
    pub is_quoted: bool,
}

pub(super) enum Operator {
    /// Among blocks it speaks of being up, so `series` is an AND, and `parallel` an OR.
    Gate(Connective),
    Spare(Standby),
    /// It occurs only as the whole expression, and only in a fault tree.
    Constraint(ConstraintKind),
}

pub(super) enum Term<'t> {
    Name(Word<'t>),
    Call(Operator, Vec<Term<'t>>),
    /// `N * x`, which only blocks have.
    Copies(usize, Box<Term<'t>>),
}

pub(super) fn parse(text: &str, language: Language) -> Result<Term<'_>> {
    let mut parser = Parser { rest: text, language };
    let term = parser.term(0)?;
    if !parser.rest.trim().is_empty() {
        return Err(parser.expected("the end"));
    }
    Ok(term)
}

struct Parser<'t> {
    rest: &'t str,
    language: Language,
}

impl<'t> Parser<'t> {
    fn eat(&mut self, mark: char) -> bool {
        let Some(after) = self.rest.trim_start().strip_prefix(mark) else { return false };
        self.rest = after;
        true
    }

    fn expected(&self, what: &str) -> Error {
        Error::input(match self.rest.trim() {
            "" => format!("expected {what} at the end of the block"),
            rest => format!("expected {what} before `{}`", shorten(rest)),
        })
    }

    /// A name, which may stand in single quotes. A prime, as in `A'`, is part of the name.
    fn word(&mut self) -> Result<Word<'t>> {
        if self.eat('\'') {
            let rest = self.rest;
            let closes = |&end: &usize| {
                rest[end + 1..].trim_start().chars().next().is_none_or(|next| PUNCTUATION.contains(next))
            };
            let Some(end @ 1..) = rest.match_indices('\'').map(|(end, _)| end).find(closes) else {
                return Err(self.expected("a name and a closing quote"));
            };
            self.rest = &rest[end + 1..];
            return Ok(Word { text: &rest[..end], is_quoted: true });
        }
        let rest = self.rest.trim_start();
        let end = rest.find(|c: char| c.is_whitespace() || PUNCTUATION.contains(c)).unwrap_or(rest.len());
        if end == 0 {
            return Err(self.expected("a name"));
        }
        self.rest = &rest[end..];
        Ok(Word { text: &rest[..end], is_quoted: false })
    }

    /// A number or a formula, which runs up to the next comma or closing bracket of its own level.
    fn value(&mut self) -> Result<Expr> {
        let (mut depth, mut end) = (0, self.rest.len());
        for (at, character) in self.rest.char_indices() {
            match character {
                ')' | ',' if depth == 0 => {
                    end = at;
                    break;
                }
                '(' => depth += 1,
                ')' => depth -= 1,
                _ => {}
            }
        }
        let (text, after) = self.rest.split_at(end);
        self.rest = after;
        text.parse()
    }

    /// The `K,` of `at_least`.
    fn count(&mut self) -> Result<Option<usize>> {
        Ok(self.word()?.text.parse().ok().filter(|_| self.eat(',')))
    }

    /// Reads `KEY=VALUE` of a spare gate, and returns whether that came next.
    fn setting(&mut self, settings: &mut Standby) -> Result<bool> {
        let Some((key, after)) = self.rest.split_once('=') else { return Ok(false) };
        let key = key.trim();
        if !key.chars().all(|c| c.is_alphanumeric() || c == '_') {
            return Ok(false);
        }
        self.rest = after;
        settings.set(key, self.value()?)?;
        Ok(true)
    }

    fn term(&mut self, depth: usize) -> Result<Term<'t>> {
        limits::check_depth(depth)?;
        let word = self.word()?;
        if word.is_quoted {
            return Ok(Term::Name(word));
        }
        if self.language == Language::Blocks && self.eat('*') {
            let Ok(count @ 1..) = word.text.parse::<usize>() else {
                bail!("`{}` is not a number of copies", shorten(word.text));
            };
            return Ok(Term::Copies(count, Box::new(self.term(depth + 1)?)));
        }
        if !self.eat('(') {
            return Ok(Term::Name(word));
        }
        let mut operator = match self.language {
            Language::Blocks => self.group(word.text)?,
            Language::FaultTree => self.gate(word.text, depth)?,
        };
        let mut inputs = Vec::new();
        loop {
            let is_setting =
                if let Operator::Spare(settings) = &mut operator { self.setting(settings)? } else { false };
            if !is_setting {
                inputs.push(self.term(depth + 1)?);
            }
            // A comma may follow the last input.
            let has_comma = self.eat(',');
            if self.eat(')') {
                return Ok(Term::Call(operator, inputs));
            }
            if !has_comma {
                return Err(self.expected("`,` or `)`"));
            }
        }
    }

    /// The group of this name, with what it has before its parts.
    fn group(&mut self, name: &str) -> Result<Operator> {
        Ok(match name {
            "series" => Operator::Gate(Connective::And),
            "parallel" => Operator::Gate(Connective::Or),
            "standby" => Operator::Spare(Standby::new()),
            "at_least" => match self.count()? {
                Some(count) => Operator::Gate(Connective::AtLeast(count)),
                None => bail!("write at_least(K, …), with a whole number K"),
            },
            _ if ["and", "or"].contains(&name.to_lowercase().as_str()) => {
                return Err(Error::input(format!("`{name}` is a gate, but a block diagram has groups")).advise(
                    "blocks say when the system is up, and their numbers are reliabilities. A fault tree's `and` is `parallel` \
                    and its `or` is `series`; or write the tree itself, under [fault_tree] and [events]",
                ));
            }
            _ => return Err(Error::unknown("kind of group", name, GROUPS)),
        })
    }

    /// The gate or the constraint of this name, with what it has before its inputs.
    fn gate(&mut self, name: &str, depth: usize) -> Result<Operator> {
        Ok(match name.to_lowercase().as_str() {
            "spare" => Operator::Spare(Standby::new()),
            "at_least" => match self.count()? {
                Some(count @ 1..) => Operator::Gate(Connective::AtLeast(count)),
                _ => bail!("write at_least(K, …), with a whole number K from 1"),
            },
            "fdep" | "pdep" | "seq" | "mutex" if depth > 0 => {
                bail!("`{name}` ties events together, so it needs a line of its own")
            }
            "pdep" => {
                let dependency = ConstraintKind::dependency(self.value()?)?;
                if !self.eat(',') {
                    bail!("write pdep(PROBABILITY, TRIGGER, EVENT, …)");
                }
                Operator::Constraint(dependency)
            }
            word if let Some(kind) = ConstraintKind::named(word) => Operator::Constraint(kind),
            word => Operator::Gate(Connective::named(word).ok_or_else(|| Error::unknown("gate", name, GATES))?),
        })
    }
}
