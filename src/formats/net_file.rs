//! Reading a net from any supported format, told apart by content.

use std::path::{Path, PathBuf};

use super::property::Question;
use super::source::{Mistake, Source};
use super::xml::{self, Element};
use super::{foreign, greatspn, inline_net, json, lola, matlab, matrices, pnml, tina};
use crate::error::Result;
use crate::model::{Net, names};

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

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Json,
    Pnml,
    GreatSpn,
    Tina,
    TinaDrawing,
    Lola,
    Csv,
    MatlabScript,
    MatFile,
}

impl Format {
    pub fn name(self) -> &'static str {
        match self {
            Self::Json => "json",
            Self::Pnml => "pnml",
            Self::GreatSpn => "pnpro",
            Self::Tina => "tina",
            Self::TinaDrawing => "ndr",
            Self::Lola => "lola",
            Self::Csv => "csv",
            Self::MatlabScript => "m",
            Self::MatFile => "mat",
        }
    }

    /// The content decides; the extension only picks whose error a broken file gets. Any XML counts
    /// as PNML until it is parsed.
    pub fn of(source: &Source) -> Result<Self> {
        let text = source.text.trim_start();
        let extension =
            source.path.as_deref().and_then(Path::extension).map(|end| end.to_string_lossy().to_lowercase());
        if source.mat_file.is_some() || matlab::octave_text::recognises(text) {
            return Ok(Self::MatFile);
        } else if text.is_empty() {
            return Err(source.error("it is empty"));
        } else if text.starts_with('<') {
            return Ok(Self::Pnml);
        } else if lola::recognises(text) {
            return Ok(Self::Lola);
        } else if json::recognises(text) {
            return Ok(Self::Json);
        } else if let Some(cause) = foreign::of_text(text) {
            return Err(source.error(cause));
        }
        Ok(match extension.as_deref() {
            Some("csv" | "tsv") if !tina::text::is_valid(text) => Self::Csv,
            _ if tina::text::recognises(text) => Self::Tina,
            _ if tina::drawing::recognises(text) => Self::TinaDrawing,
            _ if matlab::script::recognises(text) => Self::MatlabScript,
            Some("lola") => Self::Lola,
            Some("net") => Self::Tina,
            Some("ndr") => Self::TinaDrawing,
            Some("m") => Self::MatlabScript,
            Some("json") => Self::Json,
            _ if matrices::recognises(source) => Self::Csv,
            _ => return Err(source.error(foreign::unknown())),
        })
    }
}

#[derive(Debug, Clone)]
pub struct NetFile {
    pub net: Net,
    pub format: Format,
    pub remarks: Remarks,
    /// What the file itself asks of its net.
    pub question: Option<Question>,
}

impl NetFile {
    pub fn new(mut net: Net, format: Format, remarks: Remarks) -> Self {
        net.warnings.clone_from(&remarks.warnings);
        Self { net, format, remarks, question: None }
    }
}

pub fn read(source: &Source, options: &ReadOptions) -> Result<NetFile> {
    let (mut format, mut remarks, mut question) = (Format::of(source)?, Remarks::default(), None);
    if format != Format::Csv && (options.post.is_some() || options.initial.is_some()) {
        return Err(source.error("--post and --initial go with a Pre matrix in CSV, which this is not"));
    }
    let (text, located) = (&source.text, |mistake: Mistake| mistake.in_source(source));
    let net = match format {
        Format::Json => {
            json::read(source, |top| inline_net::read(top.get("net").unwrap_or(top), options, &mut remarks))?
        }
        Format::Pnml | Format::GreatSpn => {
            let root = xml::parse(text).map_err(|mistake| match foreign::of_broken_xml(text) {
                Some(cause) => source.error(cause),
                None => located(mistake),
            })?;
            if greatspn::recognises(&root) {
                format = Format::GreatSpn;
                greatspn::read(&root, options, &mut remarks).map_err(located)?
            } else if let Some(cause) = foreign::of_xml(&root) {
                return Err(source.error(cause));
            } else {
                pnml::read(&root, options, &mut remarks).map_err(located)?
            }
        }
        Format::Tina => tina::text::read(text, options, &mut remarks).map_err(located)?,
        Format::TinaDrawing => tina::drawing::read(text, options, &mut remarks).map_err(located)?,
        Format::Lola => {
            let net;
            (net, question) = lola::read(text, &mut remarks).map_err(located)?;
            net
        }
        Format::Csv => matrices::read(source, options, &mut remarks)?,
        Format::MatlabScript => {
            let variables = matlab::script::read(text, &mut remarks).map_err(located)?;
            matlab::net(variables, source, &mut remarks)?
        }
        Format::MatFile => {
            let variables = match &source.mat_file {
                Some(bytes) => matlab::binary::read(bytes).map_err(|cause| source.error(cause))?,
                None => matlab::octave_text::read(text),
            };
            matlab::net(variables, source, &mut remarks)?
        }
    };
    Ok(NetFile { question, ..NetFile::new(net, format, remarks) })
}

impl Net {
    /// Reads a net in any format that firecount knows, whichever the content is. See
    /// [`warnings`](Self::warnings) for what was passed over.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Ok(read(&Source::read_net(path.as_ref(), None)?, &ReadOptions::default())?.net)
    }
}
