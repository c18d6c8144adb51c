//! Finding the nets of a PNML file, and the objects on their pages.

use hashbrown::HashSet;

use super::labels;
use crate::formats::nets::reading::{ReadOptions, Remarks};
use crate::formats::text::source::Mistake;
use crate::formats::text::xml::Element;
use crate::model::names;

pub const ARC_TAGS: [&str; 5] = ["arc", "inputArc", "outputArc", "inhibitorArc", "transportArc"];

/// One net, or the components that make up one TAPAAL net.
pub fn choose_nets<'a>(
    root: &'a Element,
    options: &ReadOptions,
    remarks: &mut Remarks,
) -> Result<Vec<&'a Element>, Mistake> {
    let mut nets = nets_in(root);
    if nets.is_empty() {
        return Err(root.mistake(format!("there is no <net> in this <{}>, so it is not a PNML net", root.name)));
    }
    let shares_nodes = root.children.iter().any(|child| child.name.starts_with("shared-"));
    let are_components = shares_nodes || nets.iter().all(|net| net.attribute("active").is_some());
    if nets.len() > 1 && are_components && options.net_id.is_none() {
        let all = nets.len();
        nets.retain(|net| net.attribute("active") != Some("false"));
        if nets.len() < all {
            remarks.warn("the components that are switched off in the file were left out");
        }
        remarks.translate("components, as one net");
        return Ok(nets);
    }
    if nets.len() > 1 && shares_nodes {
        remarks.warn("the other components were left out, with their arcs to the shared places and transitions");
    }
    Ok(vec![options.choose_net(root, &nets, |net| [net.attribute("id"), labels::text(net, "name")])?])
}

fn nets_in(parent: &Element) -> Vec<&Element> {
    if parent.name == "net" || (parent.name == "module" && parent.child("net").is_none()) {
        return vec![parent];
    }
    parent.children.iter().filter(|child| ["net", "module"].contains(&child.name.as_str())).flat_map(nets_in).collect()
}

/// The objects of all pages of one net.
#[derive(Default)]
pub struct Contents<'a> {
    /// The net itself comes first.
    pub pages: Vec<&'a Element>,
    /// Places and transitions, and whether each is inside a WoPeD subprocess.
    pub nodes: Vec<(&'a Element, bool)>,
    pub references: Vec<&'a Element>,
    pub arcs: Vec<&'a Element>,
    /// WoPeD transitions that stand for a page of the same id.
    pub subprocesses: HashSet<&'a str>,
    pub pages_with_nodes: usize,
}

impl<'a> Contents<'a> {
    pub fn of(net: &'a Element) -> Result<Self, Mistake> {
        let mut contents = Self::default();
        contents.collect(net, false)?;
        Ok(contents)
    }

    /// The places, transitions and arcs.
    pub fn objects(&self) -> impl Iterator<Item = &'a Element> {
        self.nodes.iter().map(|&(node, _)| node).chain(self.arcs.iter().copied())
    }

    fn collect(&mut self, page: &'a Element, in_subprocess: bool) -> Result<(), Mistake> {
        self.pages.push(page);
        self.pages_with_nodes += usize::from(page.child("place").is_some() || page.child("transition").is_some());
        for child in &page.children {
            match child.name.as_str() {
                "place" | "transition" => self.nodes.push((child, in_subprocess)),
                "referencePlace" | "referenceTransition" => self.references.push(child),
                "page" => self.collect(child, in_subprocess)?,
                // A subprocess that has not been drawn yet leaves its transition as it is.
                "net" if page.name == "page" && child.child("transition").is_none() => {}
                "net" if page.name == "page" => {
                    self.subprocesses.insert(page.required("id")?);
                    self.collect(child, true)?;
                }
                tag if ARC_TAGS.contains(&tag) => self.arcs.push(child),
                tag if tag.ends_with("Arc") || ["net", "module", "instance"].contains(&tag) => {
                    return Err(child.mistake(format!("<{}> is not supported here", names::printable(tag))));
                }
                _ => {}
            }
        }
        Ok(())
    }
}
