//! What the readers of nets share: the user's options, and the remarks on what a reader has met.

use std::path::PathBuf;

use crate::formats::text::source::Mistake;
use crate::formats::text::xml::Element;
use crate::model::names;

pub const COLOURED: &str = "this is a coloured net; firecount reads place/transition nets only, so unfold it first";

/// Something that changes which sequences are legal, and that firecount does not model.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Feature {
    Priorities,
    Time,
    Guards,
}

impl Feature {
    pub const ALL: [Self; 3] = [Self::Priorities, Self::Time, Self::Guards];

    pub fn name(self) -> &'static str {
        match self {
            Self::Priorities => "priorities",
            Self::Time => "time",
            Self::Guards => "guards",
        }
    }
}

#[derive(Debug, Clone, Default)]
pub struct ReadOptions {
    pub encoding: Option<String>,
    /// Which net of a PNML file that holds several.
    pub net_id: Option<String>,
    pub ignore: Vec<Feature>,
    /// For a Pre matrix: the files of the Post matrix and of the initial marking.
    pub post: Option<PathBuf>,
    pub initial: Option<PathBuf>,
}

impl ReadOptions {
    /// The only one of `nets`, or the one asked for. `names_of` gives a net's id and its other name.
    pub fn choose_net<'a>(
        &self,
        root: &Element,
        nets: &[&'a Element],
        names_of: impl Fn(&'a Element) -> [Option<&'a str>; 2],
    ) -> Result<&'a Element, Mistake> {
        let ids: Vec<String> = nets.iter().map(|net| names::quoted(names_of(net)[0].unwrap_or(""))).collect();
        let Some(wanted) = self.net_id.as_deref() else {
            if let [only] = nets {
                return Ok(only);
            }
            let cause = format!("the file holds {} nets; pick one with --net-id: {}", nets.len(), ids.join(", "));
            return Err(nets.get(1).copied().unwrap_or(root).mistake(cause));
        };
        let by = |which: usize| nets.iter().copied().find(|net| names_of(net)[which] == Some(wanted));
        by(0).or_else(|| by(1)).ok_or_else(|| {
            root.mistake(format!("there is no net {}; the file holds {}", names::quoted(wanted), ids.join(", ")))
        })
    }
}

/// What a reader met besides the net itself.
#[derive(Debug, Clone, Default)]
pub struct Remarks {
    /// Passed over, because it does not change what is legal.
    pub ignored: Vec<String>,
    /// Passed over or assumed although it bears on the answer; shown on every run.
    pub warnings: Vec<String>,
    /// Kept, in another form.
    pub translated: Vec<String>,
}

impl Remarks {
    pub fn ignore(&mut self, what: &str) {
        add_once(&mut self.ignored, what);
    }

    pub fn translate(&mut self, what: &str) {
        add_once(&mut self.translated, what);
    }

    pub fn warn(&mut self, what: &str) {
        const MOST_WARNINGS: usize = 100;
        let is_full = self.warnings.len() >= MOST_WARNINGS;
        add_once(&mut self.warnings, if is_full { "there is more that was passed over" } else { what });
    }

    /// Refuses the feature, unless the user has chosen to drop it.
    pub fn unmodelled(
        &mut self,
        feature: Feature,
        what: &str,
        offset: usize,
        options: &ReadOptions,
    ) -> Result<(), Mistake> {
        if !options.ignore.contains(&feature) {
            let cause = format!(
                "the net has {what}, which change what is legal and which firecount does not model; \
                 pass --ignore {} to read it without that",
                feature.name()
            );
            return Err(Mistake::new(offset, cause));
        }
        self.warn(&format!("the net has {what}; as asked, that is ignored, so more sequences may be legal"));
        Ok(())
    }
}

fn add_once(list: &mut Vec<String>, what: &str) {
    if !list.iter().any(|known| known == what) {
        list.push(what.into());
    }
}
