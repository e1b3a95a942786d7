//! The Python literals that networkx writes into its lists.

use crate::error::{Result, bail, shorten};

/// The marks that stand outside all quotes, each with its place and the brackets that are open before it.
fn marks(text: &str) -> impl Iterator<Item = (usize, char, usize)> {
    let (mut quote, mut escaped, mut depth) = (None, false, 0usize);
    text.char_indices().filter_map(move |(at, mark)| {
        match (quote, mark) {
            _ if std::mem::take(&mut escaped) => {}
            (Some(_), '\\') => escaped = true,
            (Some(open), _) => quote = (mark != open).then_some(open),
            (None, '\'' | '"') => quote = Some(mark),
            (None, _) => {
                let before = depth;
                depth = (depth + usize::from("([{".contains(mark))).saturating_sub(usize::from(")]}".contains(mark)));
                return Some((at, mark, before));
            }
        }
        None
    })
}

/// The bracketed literal that the text starts with, and what follows it.
pub(crate) fn bracketed(text: &str) -> Option<(&str, &str)> {
    marks(text).find(|&(_, mark, depth)| depth == 1 && ")]}".contains(mark)).map(|(at, ..)| text.split_at(at + 1))
}

/// A string without its quotes, and a number of numpy's without its type.
fn plain(literal: &str) -> &str {
    let literal = literal.trim();
    let typed = literal.strip_prefix("np.").and_then(|call| call.split_once('(')?.1.strip_suffix(')'));
    let literal = typed.unwrap_or(literal);
    ['\'', '"'].iter().find_map(|&quote| literal.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(literal)
}

/// The keys and values of a dictionary such as `{'reliability': 0.9}`.
pub(crate) fn dictionary(text: &str) -> Result<Vec<(&str, &str)>> {
    let Some((whole, _)) = bracketed(text) else { bail!("the attributes' brace is never closed") };
    let (mut pairs, mut start, mut key) = (Vec::new(), 1, None);
    for (at, mark, _) in marks(whole).filter(|&(_, mark, depth)| depth == 1 && ":,}".contains(mark)) {
        let part = plain(&whole[std::mem::replace(&mut start, at + 1)..at]);
        match (mark, key.take()) {
            (':', None) => key = Some(part),
            (',' | '}', Some(key)) => pairs.push((key, part)),
            ('}', None) if part.is_empty() => {}
            _ => bail!("`{}` is no dictionary of attributes", shorten(whole)),
        }
    }
    Ok(pairs)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_dictionary_keeps_what_is_quoted_or_nested_whole() {
        let text = r#"{'a': np.float64(0.5), "b": 'x, y: }', 'c': [1, {2: 3}], 'd': 'it\'s'} # end"#;
        assert_eq!(
            super::dictionary(text).unwrap(),
            [("a", "0.5"), ("b", "x, y: }"), ("c", "[1, {2: 3}]"), ("d", r"it\'s")]
        );
        assert!(super::dictionary("{}").unwrap().is_empty());
        assert!(super::dictionary("{1, 2}").is_err() && super::dictionary("{'a': 1").is_err());
    }
}
