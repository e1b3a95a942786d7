//! Users' text in XML and HTML.

/// Whether XML 1.0 can hold the character at all, even as a reference.
pub(crate) fn allows(character: char) -> bool {
    !matches!(character, '\0'..='\u{8}' | '\u{b}' | '\u{c}' | '\u{e}'..='\u{1f}' | '\u{fffe}' | '\u{ffff}')
}

/// Tabs and line ends become references too, since a reader turns plain ones in an attribute into spaces.
pub(crate) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\t' | '\n' | '\r' => escaped += &format!("&#{};", u32::from(character)),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// For people to read. What XML cannot hold, and any other control character, becomes a space.
pub fn text(plain: &str) -> String {
    escape(&plain.replace(|c: char| c.is_control() || !allows(c), " "))
}
