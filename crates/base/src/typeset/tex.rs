//! Users' text as LaTeX text, whatever it holds.

use itertools::Itertools;

use crate::algebra::symbolic::name::GREEK;

/// Letters of Latin-1 and Latin Extended-A that pdflatex cannot set in its default encoding.
const UNSET: &str = "ÐðÞþĐđĦħĸĿŀŉŊŋŦŧſĄąĘęĮįŲų";

fn character(c: char) -> String {
    match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '~' => "\\ensuremath{\\sim}".to_owned(),
        '<' | '>' | '|' => format!("\\ensuremath{{{c}}}"),
        '"' => "\\texttt{\"}".to_owned(),
        '`' => "\\textasciigrave{}".to_owned(),
        '[' | ']' | '*' => format!("{{{c}}}"),
        '–' => "\\textendash{}".to_owned(),
        '—' => "\\textemdash{}".to_owned(),
        '’' | '‘' => "'".to_owned(),
        '“' => "``".to_owned(),
        '”' => "''".to_owned(),
        '…' => "\\ldots{}".to_owned(),
        '·' | '×' | '→' | '−' | '∞' | '≤' | '≥' | '≈' => {
            let commands = ["\\cdot", "\\times", "\\to", "-", "\\infty", "\\le", "\\ge", "\\approx"];
            format!("\\ensuremath{{{}}}", commands["·×→−∞≤≥≈".chars().position(|known| known == c).unwrap_or(0)])
        }
        _ if c.is_control() || c.is_whitespace() => " ".to_owned(),
        _ if c.is_ascii() || ('À'..='ž').contains(&c) && c.is_alphabetic() && !UNSET.contains(c) => c.to_string(),
        // A cedilla stands in for the ogonek, which only the T1 encoding has.
        'Ą' | 'ą' | 'Ę' | 'ę' | 'Į' | 'į' | 'Ų' | 'ų' => {
            format!("\\c{{{}}}", &"AaEeIiUu"["ĄąĘęĮįŲų".chars().position(|known| known == c).unwrap_or(0)..][..1])
        }
        _ => match GREEK.iter().find(|(_, letter)| *letter == c) {
            Some((name, _)) => format!("\\ensuremath{{\\{name}}}"),
            None => format!("{{[}}U+{:04X}{{]}}", u32::from(c)),
        },
    }
}

/// For use in text, and inside `\text`. What pdflatex has no glyph for shows as its code point.
pub fn text(plain: &str) -> String {
    plain.chars().map(character).collect::<String>().replace("--", "-{}-").replace("--", "-{}-")
}

/// Whether pdflatex has a glyph for it.
pub fn has_glyph(c: char) -> bool {
    !character(c).contains("U+")
}

/// The same as [`text`], with places to break a long word where nothing else helps.
pub fn prose(plain: &str) -> String {
    breakable(plain, 90.0)
}

/// For large bold type.
pub fn heading(plain: &str) -> String {
    breakable(plain, 70.0)
}

fn breakable(plain: &str, longest: f64) -> String {
    let word = |word: &str| {
        let letters: Vec<char> = word.chars().collect();
        if width(word) < longest {
            text(word)
        } else {
            letters
                .chunks(if word.is_ascii() { 6 } else { 1 })
                .map(|part| text(&String::from_iter(part)))
                .join("\\penalty900{}")
        }
    };
    plain.split(' ').map(word).join(" ")
}

/// Points that the text takes at most, in 10 pt type.
pub fn width(plain: &str) -> f64 {
    let width = |c: char| match c {
        '0'..='9' => 5.0,
        ' ' | '.' | ',' | ':' | ';' | '(' | ')' | '-' | 'i' | 'l' | 't' => 4.0,
        'm' | 'w' => 8.8,
        'M' | 'W' => 10.9,
        'a'..='z' => 6.0,
        _ if !c.is_ascii() && !has_glyph(c) => 50.0,
        _ => 8.8,
    };
    plain.chars().map(width).sum()
}
