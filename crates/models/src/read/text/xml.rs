//! XML into a tree, within the limits, for the formats that are written in it.

use roxmltree::{Document, Node, ParsingOptions};

use crate::error::{Error, Result};
use crate::limits;

/// Where the tag that the text starts with ends: at the first `>` outside quotes, or at the `[` of a document type.
fn tag_end(tag: &str) -> Option<usize> {
    let mut quote = None;
    for (at, byte) in tag.bytes().enumerate() {
        match (quote, byte) {
            (Some(open), _) if byte == open => quote = None,
            (None, b'"' | b'\'') => quote = Some(byte),
            (None, b'>' | b'[') => return Some(at),
            _ => {}
        }
    }
    None
}

/// Refuses what could exhaust the XML parser: entities that expand, and very deep nesting.
fn check_shape(text: &str) -> Result<()> {
    let (mut depth, mut rest) = (0usize, text);
    while let Some(start) = rest.find('<') {
        let (tag, offset) = (&rest[start..], text.len() - rest.len() + start);
        if tag.starts_with("<!ENTITY") {
            return Err(Error::limit("the file defines XML entities, which can expand without bound and are refused")
                .at_offset(text, offset));
        }
        let end = if tag.starts_with("<!--") {
            tag.find("-->")
        } else if tag.starts_with("<![CDATA[") {
            tag.find("]]>")
        } else if tag.starts_with("<?") {
            tag.find("?>")
        } else {
            tag_end(tag)
        };
        let Some(end) = end else { break };
        if tag.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if !tag.starts_with("<?") && !tag.starts_with("<!") && !tag[..end].ends_with('/') {
            depth += 1;
            limits::check_depth(depth).map_err(|error| error.at_offset(text, offset))?;
        }
        rest = &tag[end..];
    }
    Ok(())
}

pub(crate) fn is(node: Node, name: &str) -> bool {
    node.is_element() && node.tag_name().name() == name
}

pub(crate) fn children<'a, 'i>(node: Node<'a, 'i>, name: &'static str) -> impl Iterator<Item = Node<'a, 'i>> {
    node.children().filter(move |&child| is(child, name))
}

pub(crate) fn own_text(node: Node) -> String {
    node.children().filter(Node::is_text).filter_map(|child| child.text()).collect()
}

pub fn parse(text: &str) -> Result<Document<'_>> {
    use roxmltree::Error::{NoRootNode, UnclosedRootNode, UnexpectedEndOfStream};
    check_shape(text)?;
    // The parser allows nothing before the declaration.
    let body = text.trim_start();
    let error = match Document::parse_with_options(body, ParsingOptions { allow_dtd: true, ..Default::default() }) {
        Ok(document) => return Ok(document),
        Err(error) => error,
    };
    let line = text[..text.len() - body.len()].matches('\n').count() + error.pos().row as usize;
    let last = text.trim_end().lines().count();
    let ends_in_tag = line >= last && !text.trim_end().ends_with('>');
    if ends_in_tag || matches!(error, UnexpectedEndOfStream | UnclosedRootNode | NoRootNode) {
        return Err(Error::input("the XML ends before its elements are closed")
            .at_line(last)
            .advise("the file may have been cut short"));
    }
    Err(Error::input(format!("the XML is malformed: {error}")).at_line(line))
}

/// Places an error at an element of the document that [`parse`] made of this text.
pub(crate) fn place(error: Error, text: &str, element: Node) -> Error {
    error.at_offset(text, offset(text, element))
}

/// Where such an element starts in the text.
pub(crate) fn offset(text: &str, element: Node) -> usize {
    text.len() - text.trim_start().len() + element.range().start
}

/// The name of the first element, without its prefix.
pub(crate) fn root_name(text: &str) -> Option<&str> {
    let mut rest = text.trim_start();
    while rest.starts_with("<?") || rest.starts_with("<!") {
        rest = rest.split_once(if rest.starts_with("<!--") { "-->" } else { ">" })?.1.trim_start();
    }
    rest.strip_prefix('<')?.split(|c: char| c.is_whitespace() || c == '>' || c == '/').next()?.rsplit(':').next()
}
