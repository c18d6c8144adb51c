//! Reading a net from any supported format, told apart by content.

use std::path::Path;

use super::reading::{ReadOptions, Remarks};
use super::{foreign, greatspn, inline, lola, matlab, matrices, pnml, tina};
use crate::error::Result;
use crate::formats::text::source::{Mistake, Source};
use crate::formats::text::{json, xml};
use crate::model::Net;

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

    /// The content decides; the extension only picks between two that fit, or whose error a broken file gets. Any XML counts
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
        } else if extension.as_deref() == Some("m") && matlab::script::recognises(text) {
            return Ok(Self::MatlabScript);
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
    /// The task that follows a LoLA net, unread.
    pub task: Option<String>,
}

impl NetFile {
    pub fn new(mut net: Net, format: Format, remarks: Remarks) -> Self {
        net.warnings.clone_from(&remarks.warnings);
        Self { net, format, remarks, task: None }
    }
}

pub fn read(source: &Source, options: &ReadOptions) -> Result<NetFile> {
    let (mut format, mut remarks, mut task) = (Format::of(source)?, Remarks::default(), None);
    if format != Format::Csv && (options.post.is_some() || options.initial.is_some()) {
        return Err(source.error("--post and --initial go with a Pre matrix in CSV, which this is not"));
    }
    let (text, located) = (&source.text, |mistake: Mistake| mistake.in_source(source));
    let mut net = match format {
        Format::Json => json::read(source, |top| inline::read(top.get("net").unwrap_or(top), options, &mut remarks))?,
        Format::Pnml | Format::GreatSpn => {
            let root = xml::parse(text).map_err(|mistake| match foreign::of_broken_xml(text) {
                Some(cause) => source.error(cause),
                None => located(mistake),
            })?;
            if greatspn::recognises(&root) {
                format = Format::GreatSpn;
                greatspn::read(&root, options, &mut remarks).map_err(located)?
            } else if let Some(cause) = foreign::of_xml(&root, text) {
                return Err(source.error(cause));
            } else {
                pnml::read(&root, options, &mut remarks).map_err(located)?
            }
        }
        Format::Tina => tina::text::read(text, options, &mut remarks).map_err(located)?,
        Format::TinaDrawing => tina::drawing::read(text, options, &mut remarks).map_err(located)?,
        Format::Lola => {
            let (net, task_start) = lola::read(text, &mut remarks).map_err(located)?;
            task = task_start.map(|start| text[start..].to_owned());
            net
        }
        Format::Csv => matrices::read(source, options, &mut remarks)?,
        Format::MatlabScript => {
            let variables = matlab::script::read(text, &mut remarks).map_err(located)?;
            matlab::net(&variables, source, &mut remarks)?
        }
        Format::MatFile => {
            let variables = match &source.mat_file {
                Some(bytes) => matlab::binary::read(bytes).map_err(|cause| source.error(cause))?,
                None => matlab::octave_text::read(text).map_err(located)?,
            };
            matlab::net(&variables, source, &mut remarks)?
        }
    };
    if net.name.is_empty() {
        net.name = name_of(source);
    }
    Ok(NetFile { task, ..NetFile::new(net, format, remarks) })
}

/// A name for a net that gives itself none. The contest keeps each net as `model.pnml` in a folder of its name.
pub fn name_of(source: &Source) -> String {
    let Some(path) = &source.path else { return source.name.clone() };
    let whole = std::path::absolute(path).unwrap_or_else(|_| path.clone());
    let name = match whole.file_stem() {
        Some(stem) if stem == "model" => whole.parent().and_then(Path::file_name),
        stem => stem,
    };
    name.map_or_else(|| source.name.clone(), |name| name.to_string_lossy().into_owned())
}

impl Net {
    /// Reads a net in any format that firecount knows, whichever the content is. See
    /// [`warnings`](Self::warnings) for what was passed over.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Ok(read(&Source::read_net(path.as_ref(), None)?, &ReadOptions::default())?.net)
    }

    /// Reads a net as a spec has it inline: by places and transitions, or as matrices.
    pub fn from_json(text: &str) -> Result<Self> {
        let mut remarks = Remarks::default();
        let mut net =
            json::read(&Source::flag("the net", text), |top| inline::read(top, &ReadOptions::default(), &mut remarks))?;
        net.name = "net".into();
        Ok(NetFile::new(net, Format::Json, remarks).net)
    }
}
