//! The proofs for plans and for every K: each is accepted, and rejected once any of its parts is spoilt.

use std::collections::BTreeMap;
use std::time::Duration;

use firecount::{Error, Options, Problem, Tuning};
use serde_json::{Value, json};

use crate::analysis::plain_case;
use crate::certificates::{check, check_with, items, read};
use crate::naive::Case;
use crate::naive_states::Reference;
use crate::random;
use crate::support::{ROOT, Scratch, seeds};

fn proved(flags: &str, kind: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.run(&format!("prove {flags} --out proof")).exits(0);
    assert_eq!(read(&scratch, "proof")["kind"], kind);
    check(&scratch).exits(0);
    scratch
}

#[track_caller]
fn rejects(scratch: &Scratch, file: &str, change: impl FnOnce(&mut Value), cause: &str) {
    check_with(scratch, file, change).exits(1).prints(cause);
}

#[test]
fn a_spoilt_dual_or_plan_is_rejected() {
    let scratch = proved("specs/cell.pnml --plan --target 'done + milling >= 3' --costs '{\"load_mill\": 6}'", "costs");
    assert_eq!(read(&scratch, "proof")["states"], json!([]));
    rejects(&scratch, "proof", |proof| proof["potentials"] = json!([]), "missing");
    rejects(&scratch, "proof", |proof| proof["potentials"][0]["step"] = 1.into(), "is false");
    rejects(&scratch, "proof", |proof| proof["potentials"][0]["step"] = 1_000_000.into(), "missing");
    rejects(&scratch, "proof", |proof| proof["potentials"][0]["weights"]["raw"] = 99_000_000.into(), "is false");
    rejects(&scratch, "proof", |proof| proof["potentials"][0]["sums"][0]["times"] = (-1).into(), "natural");
    rejects(&scratch, "proof", |proof| proof["potentials"][0]["sums"][0]["weights"] = json!({"done": -1}), "missing");
    rejects(&scratch, "result", |result| result["lower_bound"] = 1.into(), "lower_bound");
    rejects(&scratch, "result", |result| result["status"] = "partial".into(), "complete");
    rejects(&scratch, "result", |result| result["solution"]["cost"] = 1.into(), "cost");
    rejects(&scratch, "result", |result| result["solution"]["marking"] = json!({}), "marking");
    rejects(&scratch, "result", |result| drop(items(&mut result["solution"]["sequence"]).pop()), "misses");
    rejects(&scratch, "result", |result| result["solution"] = Value::Null, "no plan");
    rejects(&scratch, "problem", |problem| problem["target"] = json!(["done + milling >= 2"]), "missing");
    rejects(&scratch, "problem", |problem| problem["costs"]["load_mill"] = 0.into(), "Rejected");
}

#[test]
fn spoilt_states_with_costs_are_rejected() {
    let scratch = proved("specs/cell.json --plan --tune most_proof_potentials=0", "costs");
    let states = read(&scratch, "proof")["states"].as_array().unwrap().len();
    for index in [0, states / 2, states - 1] {
        rejects(&scratch, "proof", |proof| drop(items(&mut proof["states"]).remove(index)), "missing");
        rejects(&scratch, "proof", |proof| proof["states"][index]["cost"] = 23.into(), "for less");
        rejects(&scratch, "proof", |proof| proof["states"][index]["marking"]["raw"] = 9.into(), "missing");
        rejects(&scratch, "proof", |proof| proof["states"][index]["fired"] = 1.into(), "missing");
    }
    rejects(&scratch, "proof", |proof| proof["states"][0]["met"] = json!([0]), "missing");
    let goal = json!({"marking": {"done": 3}, "met": [0], "fired": 0, "cost": 22});
    rejects(&scratch, "proof", |proof| items(&mut proof["states"]).push(goal), "target is among");
}

#[test]
fn a_spoilt_diagram_is_rejected() {
    let question = "--always 'a_held + b_pressed <= 1' --target 'stuck()' --expect impossible";
    let scratch = proved(&format!("specs/crossed.net {question} --tune first_proof_kind=2"), "diagram");
    let proof = read(&scratch, "proof");
    for (level, nodes) in proof["levels"].as_array().unwrap().iter().map(|level| &level["nodes"]).enumerate() {
        let last = nodes.as_array().unwrap().len() - 1;
        rejects(&scratch, "proof", |proof| drop(items(&mut proof["levels"][level]["nodes"][last]).pop()), "diagram");
        rejects(&scratch, "proof", |proof| proof["levels"][level]["nodes"][last][0][0] = 7.into(), "diagram");
    }
    rejects(&scratch, "proof", |proof| proof["levels"][0]["nodes"][0][0][1] = 99.into(), "no node");
    rejects(&scratch, "proof", |proof| proof["levels"][0]["nodes"] = json!([]), "source is not");
    rejects(
        &scratch,
        "proof",
        |proof| proof["levels"][0]["place"] = proof["levels"][1]["place"].clone(),
        "each place once",
    );
    rejects(&scratch, "proof", |proof| drop(items(&mut proof["levels"]).pop()), "each place once");
    rejects(&scratch, "problem", |problem| problem["always"] = json!([]), "firing leaves");
    rejects(&scratch, "problem", |problem| problem["target"] = json!(["a_held + b_held = 1"]), "of the target");
    rejects(&scratch, "problem", |problem| problem["source"][0]["robot"] = 2.into(), "source is not");
}

#[test]
#[ignore = "needs cvc5"]
fn a_spoilt_smt_invariant_is_rejected() {
    let scratch = proved(
        "specs/turnstile.net --target 'writing >= 1 and reading >= 1' --expect impossible --tune first_proof_kind=4",
        "invariant",
    );
    for (text, cause) in
        [("true", "allows the target"), ("false", "source breaks"), ("writing = 0 or reading = 0", "firing breaks")]
    {
        rejects(&scratch, "proof", |proof| proof["invariant"] = text.into(), cause);
    }
    let reckless = |problem: &mut Value| problem["net"]["transitions"]["start_writing"]["inhibit"] = json!({});
    rejects(&scratch, "problem", reckless, "firing breaks");
    rejects(&scratch, "problem", |problem| problem["source"][0]["writing"] = 1.into(), "source breaks");
    rejects(&scratch, "result", |result| result["why_empty"]["kind"] = "unknown".into(), "differ");
}

#[test]
fn a_spoilt_witness_or_property_is_rejected() {
    let scratch = Scratch::new();
    scratch.write(
        "spec.json",
        r#"{"net": "specs/crossed.net", "properties": {"proof": "AG a_held = 1 -> b_pressed = 0"}}"#,
    );
    scratch.run("check spec.json --certificates .").exits(1);
    check(&scratch).exits(0).prints("\"proof\" is violated");
    rejects(
        &scratch,
        "result",
        |result| result["solution"]["sequence"][1] = result["solution"]["sequence"][0].clone(),
        "step 2",
    );
    rejects(&scratch, "result", |result| result["solution"]["source"]["robot"] = 5.into(), "legal source");
    rejects(&scratch, "result", |result| result["lower_bound"] = 2.into(), "lower_bound");
    rejects(
        &scratch,
        "problem",
        |problem| problem["properties"]["proof"] = "AG a_held <= 1".into(),
        "not the property's",
    );
    rejects(&scratch, "problem", |problem| problem["max_cost"] = 9.into(), "asks less");
}

#[test]
fn a_pipeline_can_insist_on_every_bound() {
    let scratch = Scratch::new();
    let insisting = format!("{ROOT}/scripts/check-certificate proof --for-every-bound");
    scratch.run("prove specs/cell.pnml --target 'done = 3' -k 2 --expect none --out proof").exits(0);
    scratch.shell(&insisting).exits(1).prints("claims less");
    scratch.run("prove specs/cell.pnml --target 'done = 3' -k 2 --expect impossible --out proof").exits(1);
    scratch.run("prove specs/cell.pnml --target 'done = 3' --expect impossible --out proof").exits(1);
    scratch.run("prove specs/cell.pnml --target 'done = 4' --expect some --out proof").exits(1);
    scratch.run("prove specs/cell.pnml --target 'done = 4' -k 2 --expect impossible --out proof").exits(0);
    scratch.shell(&insisting).exits(0).prints("for any K");
    // No proof is within these limits, and one for K = 0 would say nothing.
    let helpless = "--tune most_refuted_vectors=0,most_horn_size=0 --timeout 1 --out other";
    scratch
        .run(&format!("prove specs/turnstile.net --target 'writing >= 1 and reading >= 1' -k auto {helpless}"))
        .exits(3);
    assert!(!scratch.path("other/proof.json").exists());
}

#[test]
fn stored_certificates_of_format_1_stay_accepted() {
    let scratch = Scratch::new();
    for folder in ["list", "never"] {
        scratch.shell(&format!("firecount checker | python3 - cases/certificate-format-1/{folder}")).exits(0);
    }
}

/// The kind of proof, if a certificate was written.
fn certify(scratch: &Scratch, case: &Case, is_plan: bool, seed: u64) -> Option<String> {
    let problem = Problem::from_spec(scratch.write("spec.json", case.spec().to_string())).ok()?;
    let base = if seed.is_multiple_of(3) { Tuning::drawn(seed) } else { Tuning::DEFAULT };
    let options =
        Options::new().tuned(Tuning { first_proof_kind: seed as usize % 5, ..base }).timeout(Duration::from_secs(3));
    match if is_plan { firecount::prove_plan(&problem, &options) } else { firecount::prove(&problem, &options) } {
        Ok(certificate) => certificate.write(scratch.path("proof")).unwrap(),
        Err(Error::Limit(_)) => return None,
        Err(error) => panic!("{error}, seed {seed}: {}", case.spec()),
    }
    let ran = check(scratch);
    assert_ne!(ran.code, Some(1), "seed {seed}: {}\n{}", ran.out, case.spec());
    Some(read(scratch, "proof")["kind"].as_str()?.into())
}

#[test]
#[ignore = "needs cvc5"]
fn random_plans_are_certified_and_no_dearer_one_is_accepted() {
    let (scratch, mut kinds) = (Scratch::new(), BTreeMap::<String, u64>::new());
    for seed in seeds(80) {
        let mut case = random::wide(seed);
        let Some(least) = Reference::of(&case).map(|reference| reference.least_cost()) else { continue };
        let Some(kind) = certify(&scratch, &case, true, seed) else { continue };
        assert_eq!(read(&scratch, "result")["lower_bound"].as_u64().map(u128::from), least, "seed {seed}");
        *kinds.entry(kind).or_default() += 1;
        case.transitions[seed as usize % case.names.len()].pre.fill(0);
        case.always.clear();
        let is_beaten = |now: u128| least.is_none_or(|before| now < before);
        if Reference::of(&Case { has_bound: true, ..case.clone() })
            .and_then(|it| it.least_cost())
            .is_some_and(is_beaten)
        {
            scratch.write("proof/problem.json", case.spec().to_string());
            assert_ne!(check(&scratch).code, Some(0), "seed {seed}: {}", case.spec());
        }
    }
    assert!(kinds.len() >= 3 && kinds.values().sum::<u64>() > seeds(35).end, "{kinds:?}");
}

#[test]
#[ignore = "needs cvc5"]
fn random_unreachable_targets_are_certified_and_no_reachable_one_is_accepted() {
    let (scratch, mut kinds) = (Scratch::new(), BTreeMap::<String, u64>::new());
    for seed in seeds(250) {
        let Some(mut case) = plain_case(seed).filter(|case| Reference::of(case).unwrap().least_length().is_none())
        else {
            continue;
        };
        *kinds.entry(certify(&scratch, &case, false, seed).unwrap_or_default()).or_default() += 1;
        case.transitions[seed as usize % case.names.len()].pre.fill(0);
        case.always.clear();
        if !(Case { bound: 5, ..case.clone() }).vectors().is_empty() {
            scratch.write("proof/problem.json", case.spec().to_string());
            assert_ne!(check(&scratch).code, Some(0), "seed {seed}: {}", case.spec());
        }
    }
    assert!(["states", "diagram", "counts", "invariant"].iter().all(|kind| kinds.contains_key(*kind)), "{kinds:?}");
}
