//! A net written in JSON: by places and transitions, or as the paper's matrices.

use serde_json::{Map, Value, json};

use super::matrices::{self, Matrix};
use super::reading::{ReadOptions, Remarks};
use crate::error::Result;
use crate::formats::text::json::Json;
use crate::formats::text::source::Source;
use crate::model::{ArcKind, Arcs, Net, NetDraft, Node, NodeKind};

pub fn read(net: Json, options: &ReadOptions, remarks: &mut Remarks) -> Result<Net> {
    if net.get("pre").is_some() || net.get("post").is_some() {
        return read_matrices(net, options, remarks);
    }
    let [places, transitions, labels] = net.fields(["places", "transitions", "labels"])?;
    let mut draft = NetDraft::default();
    for entry in places.ok_or_else(|| net.missing("places"))?.entries()? {
        let place = draft.add_node(NodeKind::Place, Node::named(entry.key)).map_err(|cause| entry.key_error(cause))?;
        draft.add_tokens(place, entry.natural()?).map_err(|cause| entry.error(cause))?;
    }
    for entry in transitions.ok_or_else(|| net.missing("transitions"))?.entries()? {
        let t = draft.add_node(NodeKind::Transition, Node::named(entry.key)).map_err(|cause| entry.key_error(cause))?;
        for (kind, arcs) in
            [ArcKind::Pre, ArcKind::Post, ArcKind::Inhibit].into_iter().zip(entry.fields(["pre", "post", "inhibit"])?)
        {
            for arc in arcs.map_or(Ok(Vec::new()), Json::entries)? {
                let place = draft.net().find(NodeKind::Place, arc.key).map_err(|cause| arc.key_error(cause))?;
                draft.add_arc(kind, place, t, arc.natural()?).map_err(|cause| arc.error(cause))?;
            }
        }
    }
    let labels = labels.map_or(Ok([None; 2]), |labels| labels.fields(["places", "transitions"]))?;
    for (kind, labels) in [NodeKind::Place, NodeKind::Transition].into_iter().zip(labels) {
        for label in labels.map_or(Ok(Vec::new()), Json::entries)? {
            let index = draft.net().find(kind, label.key).map_err(|cause| label.key_error(cause))?;
            draft.set_label(kind, index, label.text()?.into());
        }
    }
    Ok(draft.finish())
}

/// Each of the three is written out, or is the name of a CSV file.
fn read_matrices(net: Json, options: &ReadOptions, remarks: &mut Remarks) -> Result<Net> {
    let matrix = |value: Json| match value.as_text() {
        Some(path) => Matrix::from_csv(&Source::read(&net.source.sibling(path), options.encoding.as_deref())?),
        None => {
            let numbers = |row: Json| row.items()?.into_iter().map(Json::integer).collect::<Result<Vec<_>>>();
            let rows = if value.is_vector() { vec![value] } else { value.items()? };
            let rows = rows.into_iter().map(|row| Ok((numbers(row)?, row))).collect::<Result<Vec<_>>>()?;
            if let Some((short, row)) = rows.iter().find(|(row, _)| row.len() != rows[0].0.len()) {
                return Err(row.error(format!(
                    "this row has {} entries, but the first has {}",
                    short.len(),
                    rows[0].0.len()
                )));
            }
            Ok(Matrix::unnamed(rows.into_iter().map(|(row, _)| row).collect(), value.error("")))
        }
    };
    let [pre, post, initial, places, transitions] = net.fields(["pre", "post", "initial", "places", "transitions"])?;
    let names = |list: Json| list.items()?.into_iter().map(|name| name.text().map(String::from)).collect();
    let pre = matrix(pre.ok_or_else(|| net.missing("pre"))?)?;
    let pre = pre.named(places.map(names).transpose()?, transitions.map(names).transpose()?)?;
    let Some(post) = post else {
        return Err(if pre.has_negative_entry() { net.error(matrices::INCIDENCE) } else { net.missing("post") });
    };
    matrices::assemble(&pre, &matrix(post)?, initial.map(matrix).transpose()?.as_ref(), remarks)
}

pub fn write(net: &Net) -> Value {
    let arcs = |arcs: &Arcs| {
        Map::from_iter(arcs.iter().map(|&(p, weight)| (net.id(NodeKind::Place, p).into(), weight.into())))
    };
    let places = Map::from_iter(net.places().zip(&net.initial).map(|(name, &tokens)| (name.into(), tokens.into())));
    let transitions = Map::from_iter(net.transitions().zip(&net.arcs).map(|(name, transition)| {
        let sides = [("pre", &transition.pre), ("post", &transition.post), ("inhibit", &transition.inhibit)];
        (
            name.into(),
            sides.into_iter().filter(|side| !side.1.is_empty()).map(|(key, side)| (key, arcs(side))).collect(),
        )
    }));
    let labels = |kind| {
        Map::from_iter(net.nodes(kind).iter().filter_map(|node| Some((node.id.clone(), node.label.clone()?.into()))))
    };
    let labels = [labels(NodeKind::Place), labels(NodeKind::Transition)];
    let mut written = json!({"places": places, "transitions": transitions});
    if labels.iter().any(|labels| !labels.is_empty()) {
        written["labels"] = json!({"places": labels[0], "transitions": labels[1]});
    }
    written
}

/// `{name: number}` for the numbers that differ from `default`.
pub fn named(net: &Net, kind: NodeKind, numbers: &[i64], default: i64) -> Map<String, Value> {
    let entries = net.nodes(kind).iter().zip(numbers).filter(|&(_, &number)| number != default);
    entries.map(|(node, &number)| (node.id.clone(), number.into())).collect()
}
