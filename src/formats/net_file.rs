//! Reading a net from any supported format, told apart by content.

use std::path::{Path, PathBuf};

use super::source::{Mistake, Source};
use super::{inline_net, json, lola, matrices, pnml, tina};
use crate::error::Result;
use crate::model::Net;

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
        add_once(&mut self.warnings, what);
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

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Json,
    Pnml,
    Tina,
    Lola,
    Csv,
}

impl Format {
    pub fn name(self) -> &'static str {
        match self {
            Self::Json => "json",
            Self::Pnml => "pnml",
            Self::Tina => "tina",
            Self::Lola => "lola",
            Self::Csv => "csv",
        }
    }

    /// The content decides; the extension only picks whose error a broken file gets.
    pub fn of(source: &Source) -> Result<Self> {
        let text = source.text.trim_start();
        let extension =
            source.path.as_deref().and_then(Path::extension).map(|end| end.to_string_lossy().to_lowercase());
        Ok(match extension.as_deref() {
            _ if text.is_empty() => return Err(source.error("it is empty")),
            _ if text.starts_with('<') => Self::Pnml,
            _ if lola::recognises(text) => Self::Lola,
            Some("csv" | "tsv") if !tina::is_valid(text) && !text.starts_with(['{', '[']) => Self::Csv,
            _ if tina::recognises(text) => Self::Tina,
            Some("lola") if !text.contains('"') => Self::Lola,
            _ if ["{", "[", "//", "/*"].iter().any(|start| text.starts_with(start)) => Self::Json,
            Some("net") => Self::Tina,
            Some("json") => Self::Json,
            _ if matrices::recognises(source) => Self::Csv,
            _ => {
                return Err(source.error(
                    "this is not a spec or a net in a known format (JSON, PNML, Tina .net, LoLA, CSV matrices)",
                ));
            }
        })
    }
}

#[derive(Debug, Clone)]
pub struct NetFile {
    pub net: Net,
    pub format: Format,
    pub remarks: Remarks,
}

pub fn read(source: &Source, options: &ReadOptions) -> Result<NetFile> {
    let (format, mut remarks) = (Format::of(source)?, Remarks::default());
    if format != Format::Csv && (options.post.is_some() || options.initial.is_some()) {
        return Err(source.error("--post and --initial go with a Pre matrix in CSV, which this is not"));
    }
    let located = |mistake: Mistake| mistake.in_source(source);
    let net = match format {
        Format::Json => {
            json::read(source, |top| inline_net::read(top.get("net").unwrap_or(top), options, &mut remarks))?
        }
        Format::Pnml => pnml::read(&source.text, options, &mut remarks).map_err(located)?,
        Format::Tina => tina::read(&source.text, options, &mut remarks).map_err(located)?,
        Format::Lola => lola::read(&source.text, &mut remarks).map_err(located)?,
        Format::Csv => matrices::read(source, options, &mut remarks)?,
    };
    Ok(NetFile { net, format, remarks })
}

impl Net {
    /// Reads a net from PNML, Tina `.net`, LoLA, CSV matrices or JSON, whichever the content is.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Ok(read(&Source::read(path.as_ref(), None)?, &ReadOptions::default())?.net)
    }
}
