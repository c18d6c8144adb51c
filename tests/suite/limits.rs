//! Past a stated limit the refusal is clear, and hostile files reach nothing.

use serde_json::json;

use crate::readers::pnml;
use crate::support::{Scratch, endless_spec, sprawling_spec};

#[test]
fn deep_nesting_is_refused() {
    let scratch = Scratch::new();
    scratch.write("deep.pnml", pnml(&"<page>".repeat(100_000)));
    scratch.run("info deep.pnml").refuses("deeper than the limit of 200");
    scratch.write("deep.json", "[".repeat(100_000));
    scratch.run("info deep.json").refuses("nesting depth");
    scratch
        .run(&format!("solve specs/cell.json --target '{}'", "(".repeat(201)))
        .refuses("deeper than the limit of 200");
    let deepest =
        (0..200).fold("done = 3".to_owned(), |inner, level| format!("(raw = {level} or robot < 9 and {inner})"));
    scratch.run(&format!("solve specs/cell.json --target '{deepest}' --engine smt-counts")).exits(0);
}

#[test]
fn entities_are_never_expanded() {
    let scratch = Scratch::new();
    let secret = scratch.write("secret", "7");
    let declaration = format!("<!DOCTYPE pnml [<!ENTITY x SYSTEM \"file://{}\">]>", secret.display());
    scratch.write(
        "net.pnml",
        declaration + &pnml("<place id=\"p\"><initialMarking><text>&x;</text></initialMarking></place>"),
    );
    scratch.run("info net.pnml").refuses("the entity \"&x;\"");
}

#[test]
fn large_files_are_refused_before_they_are_read() {
    let scratch = Scratch::new();
    std::fs::File::create(scratch.path("big.pnml")).unwrap().set_len(300 << 20).unwrap();
    scratch.run("info big.pnml").refuses("larger than the limit of 256.0 MiB");
}

#[test]
fn a_file_must_fit_the_memory_available() {
    let scratch = Scratch::new();
    std::fs::File::create(scratch.path("big.pnml")).unwrap().set_len(100 << 20).unwrap();
    scratch.shell("ulimit -v 500000; firecount info big.pnml").refuses("the memory available");
}

#[test]
fn encodings_that_are_too_large_are_refused() {
    let scratch = Scratch::new();
    scratch.write("spec.json", endless_spec(12, 1_000_000));
    for command in [
        "solve spec.json --engine ilp",
        "solve spec.json --engine smt-bv --target p=900000",
        "export spec.json --to smt2",
        "export spec.json --to mps",
    ] {
        scratch.run(command).refuses("limit");
    }
    scratch.run("solve spec.json -k 1000001").refuses("1000000");
}

#[test]
fn tokens_that_could_overflow_are_refused() {
    let scratch = Scratch::new();
    let net = json!({"places": {"p": 0}, "transitions": {"t": {"post": {"p": 1u64 << 53}}}});
    scratch.write("net.json", net.to_string());
    scratch.run("solve net.json -k 513 --target 'p > 0'").refuses("the bound may be at most 512");
    scratch.run("solve net.json -k 512 --target 'p = 4611686018427387904'").exits(0).prints("t*512\n");
}

#[test]
fn a_weight_at_the_limit_can_fire_once() {
    let scratch = Scratch::new();
    scratch
        .write("net.json", json!({"places": {"p": 0}, "transitions": {"t": {"post": {"p": 1u64 << 62}}}}).to_string());
    for engine in ["search", "smt-counts", "smt-int", "smt-bv"] {
        let solve = format!("solve net.json -k 1 --target 'p > 0' --always 'p != 1' --solutions all --engine {engine}");
        scratch.run(&solve).exits(0).prints("1 solution within");
    }
}

#[test]
fn solvers_end_plainly_under_any_limit_on_the_address_space() {
    let scratch = Scratch::new();
    scratch.write("spec.json", endless_spec(30, 40));
    for megabytes in (50..=290).step_by(30) {
        for engine in ["auto", "smt-counts", "smt-bv", "ilp"] {
            let solve = format!("firecount solve spec.json --target p=40 --engine {engine} --timeout 0.2");
            let ran = scratch.shell(&format!("ulimit -v {megabytes}000; {solve} > /dev/null"));
            let is_plain = ran.code == Some(3) || (ran.code == Some(4) && ran.err.starts_with("error: out of memory"));
            assert!(is_plain, "{engine} in {megabytes} MB: {ran:?}");
        }
    }
    scratch.shell("ulimit -v 70000; firecount batch spec.json --out out --engines smt-bv --timeout 60").exits(0);
    assert_eq!(crate::batches::statuses(&scratch, "out")["spec.smt-bv"], "out-of-memory");
}

#[test]
fn exploding_invariants_stop_with_a_message() {
    // A ring of twenty pairs of twin transitions has 2^20 minimal cycles.
    let ring: String = (0..40).map(|t| format!("tr t{t} p{} -> p{}\n", t / 2, (t / 2 + 1) % 20)).collect();
    let scratch = Scratch::new();
    scratch.write("ring.net", ring);
    scratch.run("invariants ring.net").refuses("too many to compute");
    scratch.run("invariants ring.net --only p").exits(0).prints("1 minimal-support P-invariant");
}

#[test]
fn a_memory_cap_ends_a_run_as_partial() {
    let scratch = Scratch::new();
    scratch.write("spec.json", sprawling_spec(40, 30));
    let ran = scratch
        .shell("ulimit -v 600000; firecount solve spec.json --engine search --target p=30 --format json")
        .exits(3);
    assert_eq!(ran.json()["stopped_by"], "memory");
}

#[test]
fn a_wide_net_keeps_to_its_memory() {
    let switch = |i: usize| format!("pl a{i} (1)\ntr on{i} a{i} -> b{i}\ntr off{i} b{i} -> a{i}\n");
    let scratch = Scratch::new();
    scratch.write("net.net", (0..2000).map(switch).collect::<String>());
    for flag in ["", "--on-the-way"] {
        let ask = format!("markings net.net --target 'b0 = 1' --count {flag} --memory 100M --format json");
        let peak = |result: &serde_json::Value| result["statistics"]["peak_memory_bytes"].as_u64().unwrap();
        let result = scratch.run(&format!("{ask} --tune saturation=0")).exits(3).json();
        assert!(result["stopped_by"] == "memory" && (50_000_000..125_000_000).contains(&peak(&result)), "{result}");
        // The diagram comes too late to win, and so gets the memory once the search has run out.
        let result = scratch.run(&format!("{ask} --tune saturation_delay=1000000000000")).exits(0).json();
        assert!(
            result["count"].as_str().unwrap().len() == 602 + usize::from(!flag.is_empty())
                && peak(&result) < 125_000_000
        );
        let result = scratch.run(&format!("{ask} --tune draws_orders=1")).exits(3).json();
        assert!(result["stopped_by"] == "memory" && peak(&result) < 125_000_000, "{result}");
    }
}

#[test]
fn independent_modules_do_not_multiply_the_work_of_refuting_a_vector() {
    // Forty rings of three steps have 4^40 interleaved positions; `last` can never fire.
    let ring = |m: usize| format!("pl a{m} (1)\ntr x{m} a{m} -> b{m}\ntr y{m} b{m} -> c{m}\ntr z{m} c{m} -> d{m}\n");
    let target: Vec<String> = (0..40).map(|m| format!("d{m} = 1")).collect();
    let scratch = Scratch::new();
    scratch.write("net.net", (0..40).map(ring).collect::<String>() + "pl key (1)\ntr last key*2 -> key*2 end\n");
    for engine in ["smt-counts", "search"] {
        let solve =
            format!("solve net.net -k 121 --engine {engine} --explain-timeout 0 --target '{}", target.join(" and "));
        scratch.run(&format!("{solve}'")).exits(0).prints("1 minimal solution");
        scratch.run(&format!("{solve} and end = 1'")).exits(0).prints("No solution");
    }
}
