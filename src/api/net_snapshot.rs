//! A whole net as text, for handing it to another process of the same version. It is no format to store.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::error::{Error, Result};
use crate::formats::nets::inline;
use crate::model::{Marking, Net, NodeKind};

const KINDS: [NodeKind; 2] = [NodeKind::Place, NodeKind::Transition];

#[derive(Serialize, Deserialize)]
struct Snapshot {
    inline: Value,
    name: String,
    positions: [Vec<Option<(f64, f64)>>; 2],
    finals: Vec<Marking>,
    capacities: Vec<(usize, i64)>,
    #[serde(default)]
    is_labelled: Vec<bool>,
    warnings: Vec<String>,
}

impl Net {
    #[doc(hidden)]
    pub fn to_snapshot(&self) -> String {
        serde_json::json!(Snapshot {
            inline: inline::write(self),
            name: self.name.clone(),
            positions: KINDS.map(|kind| self.nodes(kind).iter().map(|node| node.position).collect()),
            finals: self.finals.clone(),
            capacities: self.capacities.clone(),
            is_labelled: self.is_labelled.clone(),
            warnings: self.warnings.clone(),
        })
        .to_string()
    }

    #[doc(hidden)]
    pub fn from_snapshot(text: &str) -> Result<Self> {
        let unfit = || Error::Input("this is not a net from this version of firecount".into());
        let Snapshot { inline, name, positions, finals, capacities, is_labelled, warnings } =
            serde_json::from_str(text).map_err(|_| unfit())?;
        let mut net = Self::from_json(&inline.to_string())?;
        let places = net.place_count();
        if finals.iter().any(|marking| marking.len() != places) || capacities.iter().any(|it| it.0 >= places) {
            return Err(unfit());
        }
        net.name = name;
        net.finals = finals;
        net.capacities = capacities;
        net.warnings = warnings;
        if is_labelled.len() == net.transition_count() {
            net.is_labelled = is_labelled;
        }
        for (kind, positions) in KINDS.into_iter().zip(positions) {
            net.set_positions(kind, positions);
        }
        Ok(net)
    }
}
