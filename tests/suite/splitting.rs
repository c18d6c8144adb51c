//! Split, batch and merge give the unsplit answer.

use crate::naive::Case;
use crate::random::{self, MODES};
use crate::support::{Scratch, Vector, endless_spec, listed, seeds};

#[test]
fn the_merged_result_equals_the_unsplit_one_in_every_mode() {
    for seed in seeds(60) {
        let (scratch, parts) = (Scratch::new(), 1 + seed % 5);
        let case = Case { mode: MODES[seed as usize % 4], ..random::medium(seed).with_awkward_names() };
        scratch.write("spec.json", case.spec().to_string());
        scratch
            .shell(&format!(
                "firecount split spec.json --parts {parts} --out parts && firecount batch parts --out runs --jobs 2"
            ))
            .exits(0);
        let whole = scratch.run("solve spec.json --format json --explain-timeout 0").exits(0).json();
        let merged = scratch.run("merge spec.json runs --format json").exits(0).json();
        assert_eq!((listed(&merged), &merged["fingerprint"]), (listed(&whole), &whole["fingerprint"]), "seed {seed}");

        assert_eq!(merged["why_empty"].is_null(), whole["why_empty"].is_null(), "seed {seed}");

        // Without one part, what is listed and what is promised must still be true.
        std::fs::remove_file(scratch.path(&format!("runs/results/part-{}.auto.json", 1 + seed / 5 % parts))).unwrap();
        let rest = scratch.run("merge spec.json runs --format json").json();
        let promised = |entry: &(Vector, bool)| {
            entry.0.values().sum::<u64>() as i64 <= rest["complete_to_length"].as_i64().unwrap()
        };
        let (whole, listed) = (listed(&whole), listed(&rest));
        assert!(whole.iter().filter(|entry| promised(entry)).all(|entry| listed.contains(entry)), "seed {seed}");
        assert!(listed.iter().all(|entry| whole.iter().any(|other| other.0 == entry.0)), "seed {seed}");
    }
}

#[test]
fn parts_are_disjoint_and_balanced() {
    let scratch = Scratch::new();
    scratch.write("spec.json", endless_spec(6, 10));
    scratch.shell("firecount split spec.json --parts 8 --out parts && firecount batch parts --out runs").exits(0);
    let summary = crate::batches::summary(&scratch, "runs");
    let sizes: Vec<u64> =
        summary["runs"].as_array().unwrap().iter().map(|run| run["solutions"].as_u64().unwrap()).collect();
    assert_eq!(sizes.iter().sum::<u64>(), 8008);
    assert!(sizes.iter().all(|&size| size < 1200), "{sizes:?}");
    scratch.run("split spec.json --parts 4 --out parts").refuses("left from another split");
}

#[test]
fn a_missing_partial_or_foreign_part_is_noticed() {
    let scratch = Scratch::new();
    let solve_parts = "for n in 1 2; do firecount solve parts/part-$n.json --format json > $n.json; done";
    scratch.shell(&format!("firecount split specs/vehicle.json --parts 2 --out parts && {solve_parts}")).exits(0);
    scratch
        .shell("firecount merge specs/vehicle.json 1.json 2.json --format json | firecount verify specs/vehicle.json -")
        .exits(0);
    scratch.run("merge specs/vehicle.json 1.json").exits(3).prints("a part is missing or partial");
    scratch.write("cut.json", scratch.run("solve parts/part-2.json --limit 1 --format json").exits(3).out);
    scratch.run("merge specs/vehicle.json 1.json cut.json").exits(3).prints("a part is missing or partial");
    assert!(scratch.run("merge specs/vehicle.json 1.json 2.json -k 9").exits(1).err.contains("another problem"));
}
