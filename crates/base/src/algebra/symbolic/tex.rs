//! Reads a formula pasted as LaTeX, by rewriting it as plain infix.

use super::name::GREEK;
use super::parse::{FUNCTIONS, Grammar, parse};
use crate::algebra::Expr;
use crate::error::{Error, Result, bail};
use crate::limits;

/// Commands that only space, size or break a formula.
const LAYOUT: [&str; 24] = [
    "left",
    "right",
    "big",
    "Big",
    "bigg",
    "Bigg",
    "bigl",
    "bigr",
    "Bigl",
    "Bigr",
    "biggl",
    "biggr",
    "Biggl",
    "Biggr",
    "quad",
    "qquad",
    "nonumber",
    "notag",
    "displaystyle",
    "textstyle",
    "allowbreak",
    "rm",
    "it",
    "allowdisplaybreaks",
];
const FONTS: [&str; 6] = ["mathrm", "mathit", "text", "textit", "textrm", "operatorname"];

impl Expr {
    /// Reads the right-hand side of a formula in LaTeX or in plain infix.
    ///
    /// In LaTeX `ab` is a product, unless it is one of the `known` symbols. A factor such as
    /// `r_{SE}(t)` is the symbol alone, and a closing full stop or `\tag` is dropped.
    #[doc(hidden)]
    pub fn from_claim(text: &str, known: &[String]) -> Result<Self> {
        let text = text.rsplit('=').next().unwrap_or(text).trim();
        if !text.contains(['\\', '{', '$', '&']) {
            let piece = |piece: &str| match piece.strip_suffix("(t)") {
                Some(head) if !FUNCTIONS.iter().any(|function| head.ends_with(function)) => format!("{head} "),
                _ => piece.to_owned(),
            };
            return parse(
                &String::from_iter(text.trim_end_matches(['.', ',']).split_inclusive("(t)").map(piece)),
                Grammar::Result,
            );
        }
        let mut rewriter = Rewriter { rest: text, known, depth: 0 };
        let infix = rewriter.until_brace()?;
        if !rewriter.rest.is_empty() {
            bail!("the formula has a `}}` too many");
        }
        infix.trim_end_matches(['.', ',', ' ']).parse()
    }
}

/// Where a token stands.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    InLine,
    /// An argument without braces is one letter, and takes no subscript.
    Argument,
}

struct Rewriter<'a> {
    rest: &'a str,
    known: &'a [String],
    depth: usize,
}

impl<'a> Rewriter<'a> {
    fn take_while(&mut self, keep: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) = self.rest.split_at(self.rest.find(|c| !keep(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    fn next(&mut self) -> Option<char> {
        let mut chars = self.rest.chars();
        let next = chars.next();
        self.rest = chars.as_str();
        next
    }

    fn eat(&mut self, token: &str) -> bool {
        let Some(rest) = self.rest.trim_start().strip_prefix(token) else { return false };
        self.rest = rest;
        true
    }

    fn until_brace(&mut self) -> Result<String> {
        let mut infix = String::new();
        while !self.rest.is_empty() && !self.rest.starts_with('}') {
            infix += &self.token(Place::InLine)?;
        }
        Ok(infix)
    }

    fn group(&mut self) -> Result<String> {
        let inner = self.until_brace()?;
        if !self.eat("}") {
            bail!("the formula has a `{{` that is never closed");
        }
        Ok(inner)
    }

    /// A braced group or a single token, as TeX reads an argument.
    fn argument(&mut self) -> Result<String> {
        self.rest = self.rest.trim_start();
        self.token(Place::Argument)
    }

    /// An argument as the plain letters of a name.
    fn name_argument(&mut self) -> String {
        self.rest = self.rest.trim_start();
        let mut depth = 0usize;
        let mut name = String::new();
        while let Some(c) = self.next() {
            match c {
                '{' => depth += 1,
                '}' => depth = depth.saturating_sub(1),
                '\\' => match self.take_while(|c| c.is_ascii_alphabetic()) {
                    word if FONTS.contains(&word) || LAYOUT.contains(&word) => continue,
                    word => name += word,
                },
                ',' | '_' => name.push('_'),
                c if c.is_alphanumeric() => name.push(c),
                _ => {}
            }
            if depth == 0 {
                break;
            }
        }
        name
    }

    fn symbol(&mut self, mut name: String, place: Place) -> Result<String> {
        if place == Place::InLine && self.eat("_") {
            name = format!("{name}_{}", self.name_argument());
        }
        if name == "e" && !self.known.contains(&name) && self.eat("^") {
            return Ok(format!(" exp({})", self.argument()?));
        }
        self.eat("(t)");
        // The brackets keep a symbol called `gamma` from being read as the function.
        Ok(format!(" ({name})"))
    }

    fn token(&mut self, place: Place) -> Result<String> {
        self.depth += 1;
        limits::check_depth(self.depth)?;
        let infix = match self.next() {
            None => bail!("the formula ends where an argument should follow"),
            Some('\\') => self.command(place)?,
            Some('{') => match self.group()? {
                inner if inner.trim().is_empty() => inner,
                inner => format!("({inner})"),
            },
            Some('^') => format!("^({})", self.argument()?) + if self.eat("(t)") { " " } else { "" },
            Some('$' | '&' | '~') => " ".to_owned(),
            Some(c) if c.is_alphabetic() => {
                let more = self.rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(self.rest.len());
                let word = format!("{c}{}", &self.rest[..more]);
                let is_known =
                    place == Place::InLine && self.known.iter().any(|known| known.split('_').next() == Some(&word));
                if is_known {
                    self.rest = &self.rest[more..];
                }
                self.symbol(if is_known { word } else { c.to_string() }, place)?
            }
            Some(c) => c.to_string(),
        };
        self.depth -= 1;
        Ok(infix)
    }

    fn command(&mut self, place: Place) -> Result<String> {
        Ok(match self.take_while(|c| c.is_ascii_alphabetic()) {
            "" => match self.next() {
                Some('{') => "(",
                Some('}') => ")",
                Some('%') => "%",
                _ => " ",
            }
            .to_owned(),
            "frac" | "dfrac" | "tfrac" => format!("(({})/({}))", self.argument()?, self.argument()?),
            "sqrt" => format!(" sqrt({})", self.argument()?),
            "overline" | "bar" => format!("(1 - {})", self.argument()?),
            "cdot" | "times" => "*".to_owned(),
            word @ ("exp" | "ln" | "log" | "Gamma" | "cos" | "sin" | "cosh" | "sinh") => format!(" {word}"),
            "begin" | "end" | "tag" | "label" => {
                self.name_argument();
                " ".to_owned()
            }
            word if LAYOUT.contains(&word) => String::new(),
            word if FONTS.contains(&word) => match self.name_argument() {
                name if name == "e" && self.eat("^") => format!(" exp({})", self.argument()?),
                name => self.symbol(name, place)?,
            },
            word if GREEK.iter().any(|(name, _)| *name == word) => self.symbol(word.to_owned(), place)?,
            word => return Err(Error::input(format!("cannot read the LaTeX command `\\{word}`"))),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_latex_as_printed() {
        for (latex, infix) in [
            (r"$R(t) = r_{\rm SE}(t)^{28} [2 + 2r_{\rm SE}(t)^4].\tag{5.14}$", "r_SE^28*(2 + 2*r_SE^4)"),
            (r"\frac{179}{1680\lambda}", "179/(1680*lambda)"),
            (r"2e^{-2\lambda t} - \frac12 ab", "2*exp(-2*lambda*t) - a*b/2"),
            (r"\Gamma\left(1+\frac{1}{\alpha}\right)", "gamma(1 + 1/alpha)"),
            (r"R &= p^23 \\ &\quad + \overline{ab}", "error"),
            (r"R &= p^2 \\ &\quad + c\,\overline{ab}", "p^2 + c*(1 - a*b)"),
        ] {
            let read = Expr::from_claim(latex, &[]).map_or("error".to_owned(), |expr| expr.to_string());
            assert_eq!(read, infix);
        }
    }
}
