//! Telling a file in a format that firecount does not read by that format's name.

use crate::formats::text::xml::Element;

const READ: &str = "JSON, PNML, Tina .net and .ndr, GreatSPN .PNPRO, LoLA, and matrices in CSV, .m or .mat";

/// For a file that nothing recognises.
pub fn unknown() -> String {
    format!("this is not a spec or a net in a known format ({READ})")
}

/// Why this text cannot be read, if it is recognisably something else.
pub fn of_text(text: &str) -> Option<String> {
    if text.starts_with("version https://git-lfs") {
        return Some("this is a Git LFS pointer, not the file itself; fetch that with `git lfs pull`".into());
    }
    let is_comment = |line: &&str| line.starts_with(['#', '%']) || line.starts_with("//");
    let lines = text.lines().map(str::trim).filter(|line| !is_comment(line));
    let words: Vec<&str> = lines.filter_map(|line| line.split_whitespace().next()).take(2000).collect();
    let has = |word: &str| words.contains(&word);
    let name = match *words.first()? {
        _ if has(".type") && (has(".places") || has(".states") || has(".transitions")) => "the APT format",
        _ if has(".graph") => "petrify's format",
        "vars" if has("rules") || text.contains("->") => "MIST's format",
        "place" | "trans" if has("place") && has("trans") && text.contains(';') => "Woflan's .tpn format",
        "PEP" if has("PL") => "PEP's ll_net format",
        "|0|" => "GreatSPN's old .net format (save it as .PNPRO in the editor)",
        _ if text.starts_with("P   M   PRE,POST") => "INA's format",
        _ if words.iter().take(3).any(|word| word.starts_with("de.renew.")) => "Renew's drawing format",
        "digraph" => "Graphviz DOT",
        _ => return None,
    };
    Some(not_read(name))
}

/// The same for an XML document.
pub fn of_xml(root: &Element, text: &str) -> Option<String> {
    let name = match root.name.as_str() {
        "pnml" | "net" | "module" => return None,
        _ if root.child("net").is_some() => return None,
        "workspaceElements" => "the format of CPN Tools, for coloured nets",
        "document" if root.child("subnet").or(root.child("place")).is_some() => "PNEditor's .pflow format",
        "Snoopy" => "Snoopy's format",
        "TPN" => "Roméo's format",
        "definitions" => "BPMN",
        "html" | "HTML" | "table" => return Some(of_web_page(text).into()),
        "Workbook" => return Some("this is an Excel workbook; save the sheet as CSV".into()),
        "property-set" => return Some("this holds properties, not a net; give it with --property".into()),
        other => return Some(format!("{}: its root element is <{other}>", unknown())),
    };
    Some(not_read(name))
}

/// HTML is seldom well-formed XML.
pub fn of_broken_xml(text: &str) -> Option<&'static str> {
    let start = text.trim_start().chars().take(20).collect::<String>().to_lowercase();
    let is_html = ["<!doctype html", "<html", "<table"].iter().any(|tag| start.starts_with(tag));
    if is_html { Some(of_web_page(text)) } else { None }
}

fn of_web_page(text: &str) -> &'static str {
    const LEAST_NUMBERS: usize = 2;
    let text = text.to_lowercase();
    let cells = text.split("</td>").filter_map(|before| before.rsplit('>').next());
    if cells.filter(|cell| cell.trim().parse::<i64>().is_ok()).count() >= LEAST_NUMBERS {
        "this is a web page of matrices, as PIPE's analysis writes; save the net itself as PNML, or Pre and Post as CSV"
    } else {
        "this is a web page, not a net; download the raw file"
    }
}

fn not_read(name: &str) -> String {
    format!("this is {name}, which firecount does not read; export the net as PNML")
}
