//! An XML document as a tree with offsets. Namespaces are dropped, and no entity but the five
//! predefined ones is expanded, so a document can reach no file and no network.

use compact_str::CompactString;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion, escape};

use super::source::Mistake;
use crate::model::{limits, names};

/// Nearly all of its strings are short, and so need no allocation.
#[derive(Debug, Default)]
pub struct Element {
    pub name: CompactString,
    pub offset: usize,
    pub children: Vec<Element>,
    attributes: Vec<(CompactString, CompactString)>,
    text: CompactString,
}

impl Element {
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub fn attribute_names(&self) -> impl Iterator<Item = &str> {
        self.attributes.iter().map(|(key, _)| key.as_str())
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    pub fn children_named<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// The element's own text, trimmed.
    pub fn text(&self) -> &str {
        self.text.trim()
    }

    pub fn mistake(&self, cause: impl Into<String>) -> Mistake {
        Mistake::new(self.offset, cause)
    }

    pub fn required(&self, attribute: &str) -> Result<&str, Mistake> {
        self.attribute(attribute).ok_or_else(|| self.mistake(format!("this <{}> has no {attribute}", self.name)))
    }
}

/// The root element.
pub fn parse(text: &str) -> Result<Element, Mistake> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let (mut current, mut ancestors) = (Element::default(), Vec::new());
    loop {
        let offset = reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|error| malformed(reader.error_position() as usize, error))?;
        match event {
            Event::Start(_) if ancestors.len() == limits::NESTING => {
                return Err(Mistake::new(
                    offset,
                    format!("the XML nesting is deeper than the limit of {}", limits::NESTING),
                ));
            }
            Event::Start(tag) => ancestors.push(std::mem::replace(&mut current, open(&tag, offset)?)),
            Event::End(_) => {
                let finished = std::mem::replace(&mut current, ancestors.pop().unwrap_or_default());
                current.children.push(finished);
            }
            Event::Text(text) if current.text.is_empty() && text.trim_ascii().is_empty() => {}
            Event::Text(text) => current.text += &text,
            Event::CData(text) => current.text += &text,
            Event::GeneralRef(name) => {
                let reference = format!("&{};", &*name);
                let unknown = |_| {
                    format!(
                        "the entity {} is not one of XML's own, and no other is expanded",
                        names::quoted(&reference)
                    )
                };
                current.text += &escape::unescape(&reference).map_err(unknown).map_err(Mistake::at(offset))?;
            }
            Event::Eof if !ancestors.is_empty() => {
                return Err(malformed(offset, format!("the file ends inside <{}>", current.name)));
            }
            Event::Eof if current.children.len() > 1 => {
                return Err(malformed(current.children[1].offset, "there is a second root element"));
            }
            Event::Eof => return current.children.pop().ok_or_else(|| malformed(offset, "there is no element")),
            _ => {}
        }
    }
}

fn open(tag: &BytesStart, offset: usize) -> Result<Element, Mistake> {
    let mut element = Element { name: tag.local_name().into_inner().into(), offset, ..Element::default() };
    for attribute in tag.attributes() {
        let attribute = attribute.map_err(|error| malformed(offset, error))?;
        let key = attribute.key.into_inner();
        if key == "xmlns" || ["xmlns:", "xsi:", "xml:"].iter().any(|prefix| key.starts_with(prefix)) {
            continue;
        }
        let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|error| malformed(offset, error))?;
        element.attributes.push((attribute.key.local_name().into_inner().into(), value.into()));
    }
    Ok(element)
}

fn malformed(offset: usize, cause: impl std::fmt::Display) -> Mistake {
    Mistake::new(offset, format!("this is not well-formed XML: {}", names::printable(&cause.to_string())))
}

/// A reader turns literal tabs and line breaks in an attribute into spaces.
pub fn escaped(text: &str) -> String {
    quick_xml::escape::escape(text).replace('\t', "&#9;").replace('\n', "&#10;").replace('\r', "&#13;")
}
