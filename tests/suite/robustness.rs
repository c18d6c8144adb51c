//! Seeded mutation tests: whatever the bytes, a reader gives a value or an error, never a panic.

use fastrand::Rng;
use firecount::{Error, Net, Problem};

use crate::readers::{PNML_BODY, pnml};
use crate::support::{Scratch, seeds};

fn mutated(original: &[u8], seed: u64) -> Vec<u8> {
    const INSERTS: [&str; 16] =
        ["-", "99999999999999999999", "(", ")", "{", "}", "<", ">", "\"", "'", ",", ";", "\n", "é", "0", "\\"];
    let (mut random, mut bytes) = (Rng::with_seed(seed), original.to_vec());
    for _ in 0..random.usize(1..=4) {
        let start = random.usize(..=bytes.len());
        let end = (start + random.usize(..12)).min(bytes.len());
        let replacement = match random.u8(..5) {
            0 => Vec::new(),
            1 => bytes[start..end].repeat(2),
            2 => vec![random.u8(..)],
            3 => original[random.usize(..original.len())..].iter().take(10).copied().collect(),
            _ => INSERTS[random.usize(..INSERTS.len())].into(),
        };
        bytes.splice(start..if random.bool() { start } else { end }, replacement);
    }
    bytes
}

#[test]
fn net_readers_survive_mutation() {
    let scratch = Scratch::new();
    let extras = r#"<page id="g"><referencePlace id="r" ref="a"/><arc source="r" target="t" type="read"/></page>
        <finalmarkings><marking><place idref="b"><text>1</text></place></marking></finalmarkings>"#;
    for original in [
        &*pnml(&format!("{PNML_BODY}{extras}")),
        "net n\npl a : {x y} (2K) u -> t?-1\ntr t [0,w[ a*2 b?1 -> b\nlb t l\nnt n 1 {z}\n",
        "{c} PLACE SAFE 2: a; b; MARKING a: 2; TRANSITION t STRONG FAIR CONSUME a: 2; PRODUCE b;",
        "title;;\nPre;t;u\na;2,0;0\nb;0;1\nPost\n0;0\n1;0\nm0\n2;0\n",
        "Pre\n,0,1\n0,2,0\n1,0,1\nPost\n0,0\n1,0\n",
        r#"{"pre": [[1, 0], [0, 2]], "post": [[0, 0], [1, 0]], "initial": [2, 0]}"#,
        crate::editors::DRAWING,
        crate::editors::PROJECT,
        crate::matrices::SCRIPT,
    ] {
        survives_mutation(&scratch, original.as_bytes());
    }
    for name in ["v6.mat", "v7.mat", "text.mat", "structure.mat", "structure-text.mat"] {
        survives_mutation(&scratch, &crate::mat_files::mat_file(name));
    }
}

pub fn survives_mutation(scratch: &Scratch, original: &[u8]) {
    Net::from_file(scratch.write("net", original)).unwrap();
    let errors = seeds(1500).filter_map(|seed| Net::from_file(scratch.write("net", mutated(original, seed))).err());
    assert!(errors.inspect(|error| assert!(error.to_string().contains("net"), "{error}")).count() > 100);
}

#[test]
fn the_spec_and_predicate_readers_survive_mutation() {
    let scratch = Scratch::new();
    for seed in seeds(3000) {
        let spec = crate::random::small(seed % 50).spec().to_string();
        let read = Problem::from_spec(scratch.write("spec.json", mutated(spec.as_bytes(), seed)));
        assert!(!matches!(read, Err(Error::Failure(_))));
    }
}

#[test]
fn the_result_list_and_property_readers_survive_mutation() {
    let scratch = Scratch::new();
    let output = |format: &str| scratch.run(&format!("solve specs/cell.json --format {format}")).out;
    let xml = "<property-set><property><id>x</id><formula><exists-path><finally><integer-le><integer-constant>1</integer-constant>\
        <tokens-count><place>done</place></tokens-count></integer-le></finally></exists-path></formula></property></property-set>";
    for (command, original) in [
        ("verify specs/cell.json input", &*output("json")),
        ("crosscheck specs/cell.json --against input", &*output("csv")),
        ("crosscheck specs/cell.json --against input", "[[3,2,1,2,1,3,0], {\"pick\": 3}]"),
        ("solve specs/cell.pnml -k 4 --explain-timeout 0 --property input", xml),
        (
            "solve specs/cell.pnml -k 4 --explain-timeout 0 --property input",
            "EF ((done >= 1 AND NOT FIREABLE(pick)) XOR 2 * raw - 1 = 0)",
        ),
    ] {
        for seed in seeds(80) {
            scratch.write("input", mutated(original.as_bytes(), seed));
            let ran = scratch.run(command);
            assert!(matches!(ran.code, Some(0..=2)), "seed {seed}, {command}: {ran:?}");
        }
    }
}
