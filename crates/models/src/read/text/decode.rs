//! Bytes into text, in the one place that all readers share.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::advice::{Advice, Setting, advice};
use crate::error::{Error, Result};

/// The text with `\n` for every kind of line end, and a note if it was taken to be in a code page.
///
/// The encoding is the one that `label` names, or else chardetng's guess. A byte-order mark overrides both.
pub(crate) fn text(bytes: &[u8], label: Option<&str>) -> Result<(String, Option<Advice>)> {
    const USUAL: [&str; 7] = ["utf-8", "utf-16le", "windows-1250", "windows-1251", "windows-1252", "shift_jis", "gbk"];
    let assumed = match label {
        Some(label) => Encoding::for_label(label.as_bytes()).ok_or_else(|| Error::unknown("encoding", label, USUAL))?,
        None => {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            // The detector reads only a few megabytes in a second, and plain lines would tell it nothing.
            for line in bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii()) {
                detector.feed(line, false);
            }
            detector.feed(&[], true);
            detector.guess(None, Utf8Detection::Allow)
        }
    };
    let (decoded, encoding, is_faulty) = assumed.decode(bytes);
    // DOS tools end a file with ^Z, and joined files carry marks in the middle.
    let mut text = decoded.trim_end_matches(['\u{1a}', '\0']).to_owned();
    if text.contains(['\r', '\u{feff}']) {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").replace('\u{feff}', "");
    }
    if is_faulty && let Some(offset) = text.find('\u{fffd}') {
        return Err(Error::input(format!("the file is not valid {}", encoding.name()))
            .at_offset(&text, offset)
            .advise(advice!["name its encoding with ", Setting::Encoding]));
    }
    check_printable(&text)?;
    let mut note = None;
    if label.is_none() && encoding == assumed && encoding != UTF_8 {
        let reading = format!("the file is not UTF-8, and was read as {}", encoding.name());
        note = Some(advice![reading, "; if names look wrong, give ", Setting::Encoding]);
    }
    Ok((composed(text), note))
}

/// Refuses control characters, which would else become part of a node's name.
fn check_printable(text: &str) -> Result<()> {
    let is_control = |c: char| c.is_ascii_control() && !c.is_ascii_whitespace() && c != '\u{b}';
    let Some(offset) = text.find(is_control) else { return Ok(()) };
    let error = if text[offset..].starts_with('\0') {
        Error::input("the file is not text, or is in UTF-32, or in UTF-16 with no byte-order mark")
            .advise(advice!["save it as UTF-8, or name utf-16le or utf-16be with ", Setting::Encoding])
    } else {
        Error::input("the file is not text").advise(advice![Setting::ListOfFormats, " lists the formats"])
    };
    Err(error.at_offset(text, offset))
}

/// An accented letter can be stored in two ways, and both must name the same node.
pub(crate) fn composed(text: String) -> String {
    if text.is_ascii() || is_nfc(&text) { text } else { text.nfc().collect() }
}
