//! The Python literals that networkx writes into its lists.

use crate::error::{Result, bail, shorten};

/// The places of the colons, the commas and the closing bracket that belong to the bracket which the text starts with.
/// `None` if that is never closed.
fn separators(text: &str) -> Option<Vec<usize>> {
    let (mut found, mut quote, mut depth) = (Vec::new(), None, 0usize);
    let mut bytes = text.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        match (quote, byte) {
            (Some(_), b'\\') => _ = bytes.next(),
            (Some(open), _) if byte == open => quote = None,
            (None, b'\'' | b'"') => quote = Some(byte),
            (None, b'(' | b'[' | b'{') => depth += 1,
            (None, b')' | b']' | b'}') if depth == 1 => {
                found.push(at);
                return Some(found);
            }
            (None, b')' | b']' | b'}') => depth = depth.saturating_sub(1),
            (None, b':' | b',') if depth == 1 => found.push(at),
            _ => {}
        }
    }
    None
}

/// The bracketed literal that the text starts with, and what follows it.
pub(crate) fn bracketed(text: &str) -> Option<(&str, &str)> {
    Some(text.split_at(separators(text)?.pop()? + 1))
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
    let Some(places) = separators(text) else { bail!("the attributes' brace is never closed") };
    let whole = &text[..=places[places.len() - 1]];
    let (mut pairs, mut start, mut key) = (Vec::new(), 1, None);
    for at in places {
        let part = plain(&whole[start..at]);
        start = at + 1;
        match (whole.as_bytes()[at], key.take()) {
            (b':', None) => key = Some(part),
            (b',' | b'}', Some(key)) => pairs.push((key, part)),
            (b'}', None) if part.is_empty() => {}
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
