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
    /// Groups that have no bearing on which sequences are legal, each under the words for it. A `*` at
    /// either end of a member stands for any text.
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
        let has_name = |members: &[&str]| members.iter().any(|member| fits(member, name));
        let Some((what, _)) = self.harmless.iter().find(|(_, members)| has_name(members)) else { return false };
        remarks.ignore(what);
        true
    }
}

fn fits(member: &str, name: &str) -> bool {
    member == name
        || member.strip_prefix('*').is_some_and(|end| name.ends_with(end))
        || member.strip_suffix('*').is_some_and(|start| name.starts_with(start))
}
