//! What a reader of XML knows about an element, so that it can name whatever else it meets there.

use super::reading::Remarks;
use crate::formats::text::xml::Element;
use crate::model::names;

/// The attributes and children that one kind of element may have.
pub struct Vocabulary {
    /// "a place", for messages.
    pub owner: &'static str,
    /// Those that the reader looks at.
    pub read: &'static [&'static str],
    /// Groups that have no bearing on which sequences are legal, each under the words for it.
    pub harmless: &'static [(&'static str, &'static [&'static str])],
}

impl Vocabulary {
    pub fn check(&self, element: &Element, remarks: &mut Remarks) {
        for name in element.attribute_names() {
            if !self.knows(name, remarks) {
                self.warn(&format!("the attribute {}", names::quoted(name)), remarks);
            }
        }
        for child in &element.children {
            if !self.knows(&child.name, remarks) {
                self.warn(&format!("<{}>", names::printable(&child.name)), remarks);
            }
        }
    }

    pub fn warn(&self, what: &str, remarks: &mut Remarks) {
        remarks.warn(&format!("{what} on {} is not understood, so the net was read without it", self.owner));
    }

    fn knows(&self, name: &str, remarks: &mut Remarks) -> bool {
        if self.read.contains(&name) {
            return true;
        }
        let Some((what, _)) = self.harmless.iter().find(|(_, members)| members.contains(&name)) else { return false };
        remarks.ignore(what);
        true
    }
}
