//! Batches: what they record, how they resume, and what they survive.

use std::collections::BTreeMap;
use std::process::Stdio;
use std::thread::sleep;
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::{Scratch, endless_spec, sprawling_spec};

pub fn summary(scratch: &Scratch, folder: &str) -> Value {
    serde_json::from_str(&scratch.read(&format!("{folder}/summary.json"))).unwrap()
}

pub fn statuses(scratch: &Scratch, folder: &str) -> BTreeMap<String, String> {
    let entry = |run: &Value| (run["run"].as_str().unwrap().to_owned(), run["status"].as_str().unwrap().to_owned());
    summary(scratch, folder)["runs"].as_array().unwrap().iter().map(entry).collect()
}

/// The finished records, by file name.
fn records(scratch: &Scratch) -> BTreeMap<String, String> {
    let names = scratch
        .path("out/records")
        .read_dir()
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    names
        .filter(|name| name.ends_with(".json"))
        .map(|name| (name.clone(), scratch.read(&format!("out/records/{name}"))))
        .collect()
}

/// The live `solve` processes that work on a spec in the scratch folder.
fn children(scratch: &Scratch) -> Vec<String> {
    let folder = scratch.path("").file_name().unwrap().display().to_string();
    let processes = std::fs::read_dir("/proc").unwrap().flatten();
    let is_child = |line: String| line.contains("\0solve\0") && line.contains(&folder);
    processes
        .filter(|it| std::fs::read_to_string(it.path().join("cmdline")).is_ok_and(is_child))
        .map(|it| it.file_name().into_string().unwrap())
        .collect()
}

pub fn eventually(mut condition: impl FnMut() -> bool) {
    assert!((0..3000).any(|_| condition() || (sleep(Duration::from_millis(40)), false).1), "it never happened");
}

fn with_cell() -> Scratch {
    let scratch = Scratch::new();
    scratch.shell("mkdir in && cp specs/cell.* specs/mutex.json in").exits(0);
    scratch
}

/// A spec whose net is a pipe that nobody writes to.
fn add_hanging_spec(scratch: &Scratch) {
    scratch.write("in/hang.json", json!({"net": "pipe", "bound": 1, "target": "true"}).to_string());
    scratch.shell("mkfifo in/pipe").exits(0);
}

#[test]
fn each_kind_of_trouble_is_recorded_and_the_rest_go_on() {
    let scratch = with_cell();
    add_hanging_spec(&scratch);
    scratch.write("in/=cut.json", "{\"net\": {");
    scratch.write("in/notes.json", "{\"author\": 1}");
    scratch.write("in/greedy.json", sprawling_spec(60, 12).replace("\"true\"", "\"p = 12\""));
    let ran = scratch.run("batch in --out out --engines search --timeout 3 --memory 16M --jobs 2").exits(0);
    assert!(ran.err.contains("passed over 1 JSON file") && ran.err.contains("notes.json"), "{}", ran.err);
    let expected = [
        ("_cut", "refused"),
        ("cell", "complete"),
        ("greedy", "out-of-memory"),
        ("hang", "hung"),
        ("mutex", "complete"),
    ];
    assert_eq!(
        statuses(&scratch, "out"),
        expected.map(|(spec, status)| (format!("{spec}.search"), status.to_owned())).into()
    );
    let csv = scratch.read("out/summary.csv");
    assert!(csv.contains("\n'=cut,search,,1,refused,") && csv.contains("\ncell,search,14,1,complete,2,14,"), "{csv}");
    scratch.run("verify in/cell.json out/results/cell.search.json").exits(0);
}

#[test]
fn a_crash_is_recorded_and_a_time_out_keeps_its_partial_result() {
    let scratch = with_cell();
    add_hanging_spec(&scratch);
    let mut batch =
        scratch.command("batch in/hang.json --out out").stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    eventually(|| !children(&scratch).is_empty());
    scratch.shell(&format!("kill -KILL {}", children(&scratch)[0])).exits(0);
    assert!(batch.wait().unwrap().success());
    assert_eq!(statuses(&scratch, "out")["hang.auto"], "crashed");
    scratch.write("in/long.json", endless_spec(12, 40));
    scratch.run("batch in/long.json --out out --engines smt-counts --timeout 0.2").exits(0);
    assert_eq!(statuses(&scratch, "out")["long.smt-counts"], "timeout");
    scratch.run("verify in/long.json out/results/long.smt-counts.json").exits(0).prints("marked partial");
}

#[test]
fn only_what_is_missing_or_changed_is_done_again() {
    let scratch = with_cell();
    let to_do = |flags: &str, count: &str| {
        let ran = scratch.run(&format!("batch in --out out --engines auto,search {flags}")).exits(0);
        assert!(ran.err.contains(&format!("note: {count} to do")), "{}", ran.err);
    };
    to_do("", "4 runs");
    to_do("--jobs 2", "0 runs");
    scratch.write("in/cell.pnml", scratch.read("in/cell.pnml").replace("<text>3</text>", "<text>4</text>"));
    to_do("", "2 runs");
    scratch.write("in/mutex.json", scratch.read("in/mutex.json").replace("12", "13"));
    to_do("", "2 runs");
    scratch.write("out/results/cell.auto.json", "{\"format\": 1");
    to_do("", "1 run");
    to_do("--timeout 100 --memory 1G", "0 runs");
    to_do("--threads 1", "4 runs");
    to_do("--threads 1 --repeats 2", "4 runs");
    to_do("-k 2..6:2,5", "16 runs");
}

#[test]
fn sigkill_at_random_moments_loses_nothing() {
    const BATCH: &str = "batch in --out out --engines auto,smt-counts -k 8..17 --jobs 2";
    let (scratch, mut random) = (with_cell(), fastrand::Rng::with_seed(6));
    let mut finished = BTreeMap::new();
    for _ in 0..12 {
        let mut batch = scratch.command(BATCH).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        sleep(Duration::from_millis(random.u64(5..120)));
        batch.kill().unwrap();
        batch.wait().unwrap();
        let now = records(&scratch);
        assert!(
            finished.iter().all(|(name, record)| now.get(name) == Some(record)),
            "a finished run was lost or done again"
        );
        finished = now;
    }
    scratch.run(BATCH).exits(0);
    assert_eq!(statuses(&scratch, "out").values().filter(|status| *status == "complete").count(), 40);
    assert_eq!(scratch.shell("find out -name '*.unfinished'").out, "");
    scratch
        .shell(
            "for k in {8..17}; do firecount verify in/cell.json out/results/cell.auto.k$k.json -k $k || exit 1; done",
        )
        .exits(0);
}

fn assert_stopping_leaves_no_child(scratch: &Scratch, arguments: &str, run: &str) {
    for (signal, code) in [("KILL", None), ("INT", Some(3))] {
        let mut batch = scratch.command(arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        eventually(|| !children(scratch).is_empty());
        scratch.shell(&format!("kill -{signal} {}", batch.id())).exits(0);
        assert_eq!(batch.wait().unwrap().code(), code);
        eventually(|| children(scratch).is_empty());
    }
    assert_eq!(statuses(scratch, "out")[run], "missing");
}

#[test]
fn a_stopped_batch_leaves_no_busy_child() {
    let scratch = Scratch::new();
    scratch.write("endless.json", endless_spec(12, 40));
    assert_stopping_leaves_no_child(
        &scratch,
        "batch endless.json --out out --engines ilp --timeout 600",
        "endless.ilp",
    );
}

/// A busy child may end by itself at its closed pipe. This one can only be killed.
#[test]
fn a_stopped_batch_leaves_no_hanging_child() {
    let scratch = Scratch::new();
    add_hanging_spec(&scratch);
    assert_stopping_leaves_no_child(&scratch, "batch in/hang.json --out out", "hang.auto");
}

#[test]
fn a_failed_write_stops_the_batch_and_leaves_earlier_results_whole() {
    let scratch = with_cell();
    scratch.write("in/wide.json", endless_spec(6, 10));
    let ran = scratch.shell("ulimit -f 64; firecount batch in --out out").exits(4);
    assert!(ran.err.contains("cannot write") && ran.err.contains("wide.auto.json"), "{}", ran.err);
    scratch.run("verify in/cell.json out/results/cell.auto.json").exits(0);
    assert!(scratch.run("batch in --out out").exits(0).err.contains("1 run to do, 2 done before"));
}

#[test]
fn shards_share_the_runs_and_one_folder() {
    let scratch = with_cell();
    let shard = |index: usize| format!("firecount batch in --out out -k 1..6 --shard {index}/3");
    assert!(scratch.shell(&shard(2)).exits(0).err.contains("4 runs to do"));
    scratch.run("batch in --out out -k 1..6 --summary-only").exits(3);
    scratch.shell(&format!("{} & {} && wait $!", shard(1), shard(3))).exits(0);
    assert!(statuses(&scratch, "out").values().all(|status| status == "complete"));
    scratch.run("batch in --out out --shard 0/3").refuses("from 1 to N");
}

fn edit_record(scratch: &Scratch, path: &str, change: impl FnOnce(&mut Value)) {
    let mut record: Value = serde_json::from_str(&scratch.read(path)).unwrap();
    change(&mut record);
    scratch.write(path, record.to_string());
}

#[test]
fn a_disagreement_comes_first_and_two_batches_compare() {
    let scratch = with_cell();
    scratch.shell("firecount batch in --out old --engines auto,search && cp -r old new").exits(0);
    scratch.run("compare old new").exits(0).prints("4 runs compared, 0 changes");
    edit_record(&scratch, "new/records/mutex.auto.json", |record| record["wall_seconds"] = json!(900));
    scratch.run("batch in --out new --engines auto,search").exits(0);
    scratch.run("compare old new").exits(0).prints("slower");
    scratch.run("compare old new --strict").exits(1);
    edit_record(&scratch, "new/records/cell.search.json", |record| record["lengths"]["12"]["vectors"] = json!(1));
    let ran = scratch.run("batch in --out new --engines auto,search").exits(1);
    assert!(
        ran.out.starts_with("DISAGREEMENT: cell.auto and cell.search: 2 against 1 vectors of length 12"),
        "{}",
        ran.out
    );
    scratch.run("compare old new").exits(1).prints("ANSWER DIFFERS");
}

#[test]
fn a_stored_batch_of_format_1_still_resumes() {
    let scratch = Scratch::new();
    scratch.shell("cp -r cases/batch-format-1/ old && cp -r old new").exits(0);
    let ran = scratch.run("batch cases/semantics/through-the-target.json --out new --timeout 60").exits(0);
    assert!(ran.err.contains("0 runs to do, 1 done before"), "{}", ran.err);
    let longer = scratch.run("batch cases/semantics/through-the-target.json --out new --timeout 600").exits(0);
    assert!(longer.err.contains("0 runs to do, 1 done before"), "{}", longer.err);
    scratch.run("batch cases/semantics/through-the-target.json --out fresh").exits(0);
    scratch.run("compare old fresh").exits(0).prints("1 run compared");
}

#[test]
fn the_summary_covers_all_that_the_folder_holds() {
    let scratch = with_cell();
    scratch.run("batch in --out out --engines search --timeout 60").exits(0);
    scratch.run("batch in/cell.json --out out --engines smt-counts -k 12").exits(0);
    let all = ["cell.search", "cell.smt-counts.k12", "mutex.search"].map(|run| (run.to_owned(), "complete".to_owned()));
    for again in ["in --summary-only", "--summary-only", "in/mutex.json --engines search"] {
        scratch.run(&format!("batch --out out {again}")).exits(0);
        assert_eq!(statuses(&scratch, "out"), all.clone().into(), "{again}");
    }
    // Another spec of the same name gets runs of its own.
    scratch.write("other/cell.json", endless_spec(2, 2));
    scratch.run("batch other --out out --engines search").exits(0);
    scratch.run("verify in/cell.json out/results/cell.search.json").exits(0);
    assert!(scratch.run("batch in other --out out --engines search").err.contains("0 runs to do, 3 done"));
}

#[test]
fn a_result_is_never_replaced_by_one_that_got_less_far() {
    let scratch = with_cell();
    let status = |flags: &str, to_do: &str| {
        let ran = scratch.run(&format!("batch in/cell.json --out out --engines smt-counts {flags}")).exits(0);
        assert!(ran.err.contains(&format!("{to_do} to do")), "{flags}: {}", ran.err);
        statuses(&scratch, "out").remove("cell.smt-counts").unwrap()
    };
    assert_eq!(status("--timeout 0", "1 run"), "timeout");
    assert_eq!(status("--timeout 60", "1 run"), "complete");
    assert_eq!(status("--timeout 0", "0 runs"), "complete");
    assert_eq!(status("--timeout 0 --threads 1", "1 run"), "complete");
    assert_eq!(status("--timeout 0 --threads 1", "0 runs"), "complete");
    scratch.run("verify in/cell.json out/results/cell.smt-counts.json").exits(0).prints("2 solutions.");
}

#[test]
fn results_that_the_faulty_search_could_have_touched_are_recalled() {
    let scratch = with_cell();
    let mut many: Value = serde_json::from_str(&endless_spec(1, 2)).unwrap();
    many["waypoints"] = json!(vec!["p >= 1"; 14]);
    scratch.write("in/many.json", many.to_string());
    let batch = "batch in --out out --engines search,smt-counts";
    assert!(!scratch.run(batch).exits(0).out.contains("RECALLED"));
    for run in ["many.search", "many.smt-counts", "cell.search"] {
        let to_old = |file: &mut Value| file["versions"]["firecount"] = "0.1.0".into();
        edit_record(&scratch, &format!("out/results/{run}.json"), to_old);
        edit_record(&scratch, &format!("out/records/{run}.json"), to_old);
        edit_record(&scratch, &format!("out/records/{run}.json"), |record| record["result_sha256"] = Value::Null);
        let files = format!("in/{}.json out/results/{run}.json", run.split('.').next().unwrap());
        let (verified, merged) = (scratch.run(&format!("verify {files}")), scratch.run(&format!("merge {files}")));
        for said in [verified.exits(0).out, merged.exits(0).err] {
            assert_eq!(said.contains("may lack solutions"), run == "many.search", "{run}: {said}");
        }
    }
    scratch.run(batch).exits(0).prints("RECALLED: many.search may lack solutions");
    assert_eq!(summary(&scratch, "out")["recalled"], json!(["many.search"]));
    let retried = scratch.run(&format!("{batch} --retry")).exits(0);
    assert!(retried.err.contains("1 run to do") && !retried.out.contains("RECALLED"), "{retried:?}");
}
