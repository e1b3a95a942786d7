//! Tells a parser that gave up on deep nesting from one that found a fault, which their errors do not.

/// How many brackets and braces are open at the end of this text, those in double quotes aside.
pub(in crate::read) fn open_brackets(text: &[u8]) -> usize {
    let (mut open, mut quoted, mut bytes) = (0usize, false, text.iter());
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' if quoted => _ = bytes.next(),
            b'"' => quoted = !quoted,
            b'[' | b'{' if !quoted => open += 1,
            b']' | b'}' if !quoted => open = open.saturating_sub(1),
            _ => {}
        }
    }
    open
}
