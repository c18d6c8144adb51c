//! Certificates are accepted, and damaged ones are not.

use firecount::{Error, Options, Tuning};
use serde_json::{Value, json};

use crate::naive::Case;
use crate::random;
use crate::support::{ROOT, Ran, Scratch, endless_spec, listed, seeds};

/// Whether a certificate was made.
fn prove(scratch: &Scratch, spec: &Value, proves_by_counts: bool) -> bool {
    prove_with(scratch, spec, Tuning { first_proof_kind: if proves_by_counts { 3 } else { 0 }, ..Tuning::DEFAULT })
}

fn prove_with(scratch: &Scratch, spec: &Value, tuning: Tuning) -> bool {
    let options = Options::new().tuned(tuning);
    match firecount::prove(&scratch.problem(spec), &options.timeout(std::time::Duration::from_secs(20))) {
        Ok(certificate) => certificate.write(scratch.path("proof")).is_ok(),
        Err(Error::Limit(_)) => false,
        Err(error) => panic!("{error}\n{spec}"),
    }
}

pub fn check(scratch: &Scratch) -> Ran {
    scratch.write("checker", firecount::Certificate::CHECKER);
    scratch.shell("python3 -S checker proof --timeout 20")
}

pub fn read(scratch: &Scratch, file: &str) -> Value {
    serde_json::from_str(&scratch.read(&format!("proof/{file}.json"))).unwrap()
}

/// What the checker says while one file is changed.
pub fn check_with(scratch: &Scratch, file: &str, change: impl FnOnce(&mut Value)) -> Ran {
    let (before, mut value) = (read(scratch, file), read(scratch, file));
    change(&mut value);
    scratch.write(&format!("proof/{file}.json"), value.to_string());
    let ran = check(scratch);
    scratch.write(&format!("proof/{file}.json"), before.to_string());
    ran
}

pub fn items(value: &mut Value) -> &mut Vec<Value> {
    value.as_array_mut().unwrap()
}

/// Two parts are milled or turned, with rework. Polishing needs a tool that only it would give back,
/// and grinding needs both parts at once after one has gone.
fn workshop(solutions: &str) -> Value {
    let transitions = json!({
        "mill": {"pre": {"raw": 1}, "post": {"done": 1}},
        "turn": {"pre": {"raw": 1}, "post": {"done": 1}},
        "redo": {"pre": {"done": 1}, "post": {"raw": 1}},
        "polish": {"pre": {"raw": 1, "tool": 1}, "post": {"done": 1, "tool": 1}},
        "drop": {"pre": {"raw": 1}, "post": {"floor": 1}},
        "pile": {"pre": {"floor": 1}, "post": {"floor": 1, "dust": 1}},
    });
    let places = json!({"raw": 2, "done": 0, "tool": 0, "floor": 0, "dust": 0});
    json!({"net": {"places": places, "transitions": transitions}, "bound": 4, "target": "done = 2", "solutions": solutions})
}

#[test]
#[ignore = "needs cvc5"]
fn a_wrong_result_or_problem_is_rejected_by_either_kind_of_proof() {
    for by_counts in [false, true] {
        let scratch = Scratch::new();
        assert!(prove(&scratch, &workshop("all"), by_counts));
        let mut longer = read(&scratch, "result")["solutions"][3].clone();
        let raise_bound =
            |result: &mut Value| (result["complete_to_length"], result["problem"]["bound"]) = (6.into(), 6.into());
        check_with(&scratch, "problem", |problem| problem["bound"] = 6.into()).exits(1).prints("bounds differ");
        let mut result = read(&scratch, "result");
        raise_bound(&mut result);
        scratch.write("proof/result.json", result.to_string());
        check_with(&scratch, "problem", |problem| problem["bound"] = 6.into()).exits(1);

        assert!(prove(&scratch, &workshop("minimal"), by_counts));
        check(&scratch).exits(0).prints("exactly the minimal solutions").prints(if by_counts {
            "with cvc5"
        } else {
            "no solver"
        });
        let damaged = |change: &dyn Fn(&mut Vec<Value>)| {
            check_with(&scratch, "result", |it| change(items(&mut it["solutions"]))).exits(1)
        };
        damaged(&|solutions| drop(solutions.remove(1))).prints("listed");
        damaged(&|solutions| solutions.push(solutions[0].clone())).prints("twice");
        damaged(&|solutions| solutions[0]["sequence"][0] = "redo".into()).prints("step 1");
        damaged(&|solutions| solutions[0]["counts"] = json!({"polish": 2})).prints("counts");
        longer["minimal"] = true.into();
        damaged(&|solutions| solutions.push(longer.clone())).prints("not minimal");
        check_with(&scratch, "result", |result| result["why_empty"] = json!({"kind": "impossible"})).exits(1);
        let free_tool = |problem: &mut Value| problem["net"]["transitions"]["polish"]["pre"] = json!({"raw": 1});
        check_with(&scratch, "problem", free_tool).exits(1);
        check_with(&scratch, "problem", |problem| problem["extra"] = 1.into()).exits(1).prints("does not know");
    }
}

#[test]
#[ignore = "needs cvc5"]
fn a_wrong_proof_is_rejected() {
    let scratch = Scratch::new();
    assert!(prove(&scratch, &workshop("minimal"), false));
    check_with(&scratch, "proof", |proof| drop(items(&mut proof["states"]).remove(1)))
        .exits(1)
        .prints("state is missing");
    let false_potential = json!({"weights": {"done": -1}, "step": 0});
    check_with(&scratch, "proof", |proof| items(&mut proof["potentials"]).push(false_potential))
        .exits(1)
        .prints("is false");
    check_with(&scratch, "proof", |proof| *proof = json!([])).exits(1).prints("proof.json is missing or malformed");
    check_with(&scratch, "result", |result| *result = json!({})).exits(1).prints("result.json is malformed: the key");

    assert!(prove(&scratch, &workshop("minimal"), true));
    let invalid = json!({"kind": "siphon", "below": [["done", 1]], "at_least": [], "releasing": ["mill"]});
    check_with(&scratch, "proof", |proof| items(&mut proof["cuts"]).push(invalid)).exits(1).prints("cut is invalid");
    check_with(&scratch, "proof", |proof| items(&mut proof["cuts"]).clear()).exits(1).prints("neither listed");
    check_with(&scratch, "proof", |proof| items(&mut proof["refuted"]).push(json!({"mill": 2})))
        .exits(1)
        .prints("can fire");
    scratch.shell(&format!("python=$(python3 -c 'import sys; print(sys.executable)'); PATH= $python {ROOT}/scripts/check-certificate proof")).exits(3);
}

#[test]
#[ignore = "needs cvc5"]
fn an_answer_is_proved_for_every_bound_where_that_is_so() {
    for by_counts in [false, true] {
        let (scratch, mut spec) = (Scratch::new(), workshop("minimal"));
        // `pile` makes the state space infinite.
        spec["target"] = "done = 3".into();
        assert!(prove(&scratch, &spec, by_counts));
        check(&scratch).exits(0).prints("for any K");
        spec["target"] = "dust = 9".into();
        assert!(prove(&scratch, &spec, by_counts));
        check(&scratch).exits(0).prints("Nothing is claimed about a larger K");
        let mut result = read(&scratch, "result");
        result["why_empty"] = json!({"kind": "impossible"});
        scratch.write("proof/result.json", result.to_string());
        check_with(&scratch, "proof", |proof| proof["for_every_bound"] = true.into()).exits(1);
    }
}

#[test]
fn past_the_limits_there_is_no_certificate() {
    let scratch = Scratch::new();
    scratch.write("spec.json", endless_spec(12, 40));
    assert!(scratch.run("prove spec.json --out proof").exits(3).err.contains("at most 100000 solutions"));
    assert!(!scratch.path("proof/result.json").exists());
}

#[test]
fn the_checker_reads_predicates_as_firecount_does() {
    let scratch = Scratch::new();
    for target in [
        "!(done≠2) && -raw*2 >= -(0) || false",
        "not not 1 <= 'done' < 3 - 1*(raw - -floor)",
        "deadlock or not enabled(mill, 'redo') and dust == 1",
        "2*done = 3 or 2*raw + 2*done = 5 or done + raw < 0 or 3*done > 5.0",
    ] {
        let mut spec = workshop("all");
        spec["target"] = target.into();
        assert!(prove(&scratch, &spec, false));
        check(&scratch).exits(0).prints("exactly the solutions");
    }
}

#[test]
#[ignore = "needs cvc5"]
fn the_checker_too_sees_that_a_firing_which_spares_always_is_never_stuck() {
    let scratch = Scratch::new();
    let net = json!({"places": {"pile": 0, "guard": 1}, "transitions": {"add": {"post": {"pile": 1}}, "take": {"pre": {"pile": 1}}}});
    let spec = json!({"net": net, "bound": 9, "target": [{"pile": 1, "guard": 1}, "stuck()"], "always": ["guard >= 1"], "solutions": "all"});
    for by_counts in [false, true] {
        assert!(prove(&scratch, &spec, by_counts));
        check(&scratch).exits(0).prints("5 in all");
    }
}

#[test]
fn the_checker_too_sees_through_a_part_of_always_that_is_true() {
    let scratch = Scratch::new();
    let transitions = json!({"t": {"pre": {"p": 1}, "post": {"p": 1}}, "u": {"post": {"p": 1}}});
    let net = json!({"places": {"p": 0, "q": 1}, "transitions": transitions});
    let spec = json!({"net": net, "bound": 3, "target": "stuck()", "always": ["p + q != 0", "p + q <= 3"]});
    assert!(prove(&scratch, &spec, false));
    check(&scratch).exits(0);
}

#[test]
#[ignore = "needs cvc5"]
fn random_problems_about_being_stuck_are_certified() {
    let (scratch, mut proved) = (Scratch::new(), 0);
    for seed in seeds(60) {
        let case = random::stuck(seed);
        if prove_with(&scratch, &case.spec(), if seed % 2 == 0 { Tuning::DEFAULT } else { Tuning::drawn(seed) }) {
            let ran = check(&scratch);
            assert_ne!(ran.code, Some(1), "seed {seed}: {}\n{}", ran.out, case.spec());
            assert_eq!(listed(&read(&scratch, "result")), case.answer(), "seed {seed}");
            proved += u64::from(ran.code == Some(0));
        }
    }
    assert!(proved >= seeds(50).end, "{proved} proved");
}

/// Changes the answer or the problem, and for good measure the proof.
fn damage(case: &mut Case, result: &mut Value, proof: &mut Value, random: &mut fastrand::Rng) {
    let solutions = items(&mut result["solutions"]);
    match random.u8(..4) {
        0 if !solutions.is_empty() => drop(solutions.remove(random.usize(..solutions.len()))),
        1 => case.bound += random.usize(1..=2),
        2 => case.always.clear(),
        _ => {
            let t = random.usize(..case.transitions.len());
            case.transitions[t].pre.fill(0);
        }
    }
    (result["complete_to_length"], result["problem"]["bound"]) = (case.bound.into(), case.bound.into());
    for key in ["states", "cuts", "refuted", "potentials"] {
        if let Some(list) = proof.get_mut(key).map(items).filter(|list| !list.is_empty() && random.u8(..6) == 0) {
            list.remove(random.usize(..list.len()));
        }
    }
}

#[test]
#[ignore = "needs cvc5"]
fn random_problems_are_certified_and_no_wrong_result_is_accepted() {
    let (scratch, mut proved, mut caught) = (Scratch::new(), 0, 0);
    for seed in seeds(50) {
        let mut case = if seed % 3 == 0 { random::small(seed).with_awkward_names() } else { random::medium(seed) };
        if !prove(&scratch, &case.spec(), seed % 2 == 0) {
            continue;
        }
        let ran = check(&scratch);
        assert_ne!(ran.code, Some(1), "seed {seed}: {}\n{}", ran.out, case.spec());
        proved += u64::from(ran.code == Some(0));
        let (mut result, mut proof) = (read(&scratch, "result"), read(&scratch, "proof"));
        assert_eq!(listed(&result), case.answer(), "seed {seed}");
        damage(&mut case, &mut result, &mut proof, &mut fastrand::Rng::with_seed(seed));
        if listed(&result) != case.answer() {
            for (file, value) in [("problem", case.spec()), ("result", result), ("proof", proof)] {
                scratch.write(&format!("proof/{file}.json"), value.to_string());
            }
            let ran = check(&scratch);
            assert!(ran.code != Some(0) && !ran.out.contains("malformed"), "seed {seed}: {}\n{}", ran.out, case.spec());
            caught += 1;
        }
    }
    assert!(proved >= seeds(45).end && caught >= seeds(8).end, "{proved} proved, {caught} caught");
}
