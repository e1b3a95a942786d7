//! Bytes into text, in the one place that all readers share.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::advice::{Advice, Setting, advice};
use crate::error::{Error, Result};

/// The text with `\n` for every kind of line end, and a note if its encoding had to be guessed.
pub(crate) fn text(bytes: &[u8], label: Option<&str>) -> Result<(String, Option<Advice>)> {
    let named = |label: &str| {
        Encoding::for_label(label.as_bytes()).ok_or_else(|| {
            Error::unknown(
                "encoding",
                label,
                ["utf-8", "utf-16le", "windows-1250", "windows-1251", "windows-1252", "shift_jis", "gbk"],
            )
        })
    };
    let mut note = None;
    let (encoding, mark) = match (Encoding::for_bom(bytes), label) {
        _ if bytes.starts_with(&[0xff, 0xfe, 0, 0]) || bytes.starts_with(&[0, 0, 0xfe, 0xff]) => {
            return Err(Error::input("the file is in UTF-32").advise("save it as UTF-8"));
        }
        (Some(marked), _) => marked,
        (_, Some(label)) => (named(label)?, 0),
        _ => {
            let guess = || {
                note = Some(advice![
                    "the file is not UTF-8, and was read as windows-1252; if names look wrong, give ",
                    Setting::Encoding
                ]);
                WINDOWS_1252
            };
            (
                wide(bytes)
                    .or(std::str::from_utf8(bytes).ok().map(|_| UTF_8))
                    .or_else(|| declared(bytes))
                    .unwrap_or_else(guess),
                0,
            )
        }
    };
    let (decoded, faulty) = encoding.decode_without_bom_handling(&bytes[mark..]);
    // DOS tools end a file with ^Z, and joined files carry marks in the middle.
    let mut text = decoded.trim_end_matches(['\u{1a}', '\0']).to_owned();
    if text.contains(['\r', '\u{feff}']) {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").replace('\u{feff}', "");
    }
    if let Some(offset) = text.find('\u{fffd}').filter(|_| faulty) {
        return Err(Error::input(format!("the file is not valid {}", encoding.name()))
            .at_offset(&text, offset)
            .advise(advice!["name its encoding with ", Setting::Encoding]));
    }
    if let Some(offset) = text.find(|c: char| c.is_ascii_control() && !c.is_ascii_whitespace() && c != '\u{b}') {
        let advice = if bytes.starts_with(&[0x1f, 0x8b]) {
            advice!["it is compressed: unpack it first"]
        } else {
            advice![Setting::ListOfFormats, " lists the formats"]
        };
        return Err(Error::input("the file is not text").at_offset(&text, offset).advise(advice));
    }
    Ok((composed(text), note))
}

/// An accented letter can be stored in two ways, and both must name the same node.
pub(crate) fn composed(text: String) -> String {
    if text.is_ascii() || is_nfc(&text) { text } else { text.nfc().collect() }
}

/// UTF-16 without a mark, known by the zero in every other byte of ASCII.
fn wide(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(2000)];
    let [even, odd] = [0, 1].map(|start| sample.iter().skip(start).step_by(2).filter(|&&byte| byte == 0).count());
    (even.max(odd) * 8 > sample.len() && even.min(odd) * 8 < even.max(odd)).then_some(if odd > even {
        UTF_16LE
    } else {
        UTF_16BE
    })
}

/// The encoding that an XML declaration names.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let label = head.strip_prefix("<?xml")?.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|&encoding| encoding != UTF_8 && encoding.is_ascii_compatible())
}
