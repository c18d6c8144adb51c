//! What a batch gives to a paper, and outside commands and `count` among its engines.

use serde_json::{Value, json};

use crate::batches::statuses;
use crate::support::{Scratch, endless_spec};

fn summary(scratch: &Scratch, folder: &str) -> Value {
    serde_json::from_str(&scratch.read(&format!("{folder}/summary.json"))).unwrap()
}

/// Gives the runs of a folder these statuses and times, as if they had been measured.
fn set_runs(scratch: &Scratch, folder: &str, runs: &[(&str, &str, f64)]) {
    for (run, status, seconds) in runs {
        let path = format!("{folder}/records/{run}.json");
        let mut record: Value = serde_json::from_str(&scratch.read(&path)).unwrap();
        (record["status"], record["wall_seconds"]) = (json!(status), json!(seconds));
        scratch.write(&path, record.to_string());
    }
    scratch.run(&format!("batch --out {folder} --summary-only")).exits(0);
}

#[test]
fn the_tables_have_solved_counts_par_2_and_the_virtual_best() {
    let scratch = Scratch::new();
    scratch.run("batch specs/cell.json specs/mutex.json --out out --engines auto,search --timeout 50 --threads 1 --memory 1G").exits(0);
    let runs = [
        ("cell.auto", "complete", 1.0),
        ("cell.search", "complete", 3.0),
        ("mutex.auto", "timeout", 50.0),
        ("mutex.search", "complete", 5.0),
    ];
    set_runs(&scratch, "out", &runs);
    let table = scratch.read("out/table.md");
    for row in [
        "| cell | 14 | **1.00** | 3.00 | 1.00 |",
        "| TO | **5.00** | 5.00 |",
        "| Solved, of 2 |  | 1 | 2 | 2 |",
        "| PAR-2 |  | 50.50 | 4.00 | 3.00 |",
        "Time limit: 50 s",
    ] {
        assert!(table.contains(row), "{row} is not in\n{table}");
    }
    let summary = summary(&scratch, "out");
    assert_eq!((&summary["timeout"], &summary["threads"]), (&json!(50.0), &json!(1)));
    assert!(
        summary["memory"].as_u64() >= Some(1_000_000_000) && summary["machine"].as_str().unwrap().contains("cores")
    );
    let texts = "import xml.etree.ElementTree as E; print(*E.parse('out/cactus.svg').getroot().itertext())";
    scratch.shell(&format!("python3 -c \"{texts}\"")).exits(0).prints("time limit, 50 s").prints("virtual best (2)");
}

#[test]
fn names_stay_text_in_the_tables() {
    let scratch = Scratch::new();
    scratch.write("in/[a]_&%$#{b}~^\\input|<c>.json", endless_spec(1, 1));
    scratch.run("batch in --out out").exits(0);
    let escaped = r"{[}a{]}\_\&\%\$\#\{b\}\textasciitilde{}\textasciicircum{}\textbackslash{}input\textbar{}\textless{}c\textgreater{} & 1 &";
    assert!(scratch.read("out/table.tex").contains(escaped), "{}", scratch.read("out/table.tex"));
    assert!(scratch.read("out/table.md").contains(r"| \[a\]\_\&%\$\#{b}\~^\\input\|\<c\> | 1 |"));
}

#[test]
#[ignore = "needs LaTeX"]
fn the_latex_table_compiles_whatever_the_names() {
    let scratch = Scratch::new();
    let alphabets = [('Α', 'ω'), ('¡', 'ÿ'), ('Ā', 'ĳ'), ('Ĵ', 'ž'), ('а', 'я')].map(|(a, z)| String::from_iter(a..=z));
    for name in alphabets.iter().map(String::as_str).chain(["σ-網-🔥", "[a]_&%$#{b}~^\\input|<c>"]) {
        scratch.write(&format!("in/{name}.json"), endless_spec(1, 1));
    }
    scratch.run("batch in --out out").exits(0);
    assert!(scratch.read("out/table.tex").contains(r"\ensuremath{\sigma}-(U+7DB2)-(U+1F525) & 1 &"));
    scratch.write("paper.tex", r"\documentclass{article}\begin{document}\input{out/table.tex}\end{document}");
    scratch
        .shell("pdflatex -halt-on-error -interaction=nonstopmode paper.tex | iconv -c -t ascii; test -s paper.pdf")
        .exits(0);
}

#[test]
fn an_outside_command_that_drops_a_vector_is_caught() {
    let scratch = Scratch::new();
    // A shell would run this name, and a second round of placeholders would change it.
    scratch.write("in/a b;$(touch run){bound}.json", scratch.read("specs/vehicle.json"));
    scratch.write("mine.sh", "firecount solve \"$1\" --format csv | { IFS= read -r header; echo \"$header\"; tac; }");
    let batch = "firecount batch in --out out --command 'mine=bash mine.sh {spec}'";
    scratch.shell(batch).exits(0);
    assert!(statuses(&scratch, "out").values().all(|status| status == "complete") && !scratch.path("run").exists());
    scratch.write("mine.sh", "firecount solve \"$1\" --format csv | sed 2d");
    scratch.shell(batch).exits(1).prints("DISAGREEMENT").prints("2 against 1 vectors of length 5");
    scratch.shell("firecount crosscheck in/*.json --against out/results/*.mine.json").exits(1).prints("missing");
    scratch.write("mine.sh", "exit 7");
    scratch.shell(batch).exits(0);
    assert!(statuses(&scratch, "out").values().any(|status| status == "failed"), "the old program's answer stays");
}

#[test]
fn an_outside_command_keeps_the_limits_and_its_troubles_are_recorded() {
    let scratch = Scratch::new();
    scratch.write("slow.sh", "exec >&-; sleep 1000 & echo $! > sleeper; wait");
    let commands = [
        "slow=bash slow.sh",
        "greedy=bash -c \"python3 -c 'import time; x = b\\\"x\\\" * 2**28; time.sleep(99)'; true\"",
        "angry=bash -c 'echo no licence >&2; exit 7'",
        "vague=echo nonsense",
        "long=bash -c 'echo 3,2,1,2,1,3,0; echo 3,1,2,1,2,3,0; echo 9,9,9,9,9,9,0'",
    ];
    let mut batch = scratch.command("batch specs/cell.json --out out --timeout 3 --memory 100M --jobs 6");
    let ran = crate::support::Ran::of(batch.args(commands.map(|command| format!("--command={command}")))).exits(1);
    ran.prints("no licence").prints("0 against 1 vectors of length 54");
    let seen = statuses(&scratch, "out");
    let expected = ["timeout", "out-of-memory", "failed", "failed"];
    assert_eq!(["slow", "greedy", "angry", "vague"].map(|name| &*seen[&format!("cell.{name}")]), expected);
    // Killed, though perhaps not yet reaped.
    scratch.shell("! grep -qs 'State:.[SR]' /proc/$(cat sleeper)/status").exits(0);
    scratch.run("batch specs/cell.json --out out --command ilp=true").refuses("name of an engine");
    scratch.run("batch specs/cell.json --out out --command x=true -k 3").refuses("{bound}");
    scratch.run("batch specs/cell.json --out out --command x=./absent").refuses("absent");
}

#[test]
fn a_batch_can_count_and_holds_the_counts_against_lists() {
    let scratch = Scratch::new();
    scratch.write("huge.json", endless_spec(40, 60));
    scratch.run("batch huge.json specs/cell.json --out out --count --engines auto,search").exits(0);
    assert!(scratch.read("out/summary.csv").contains("huge,auto+count,60,1,complete,13746234145802811501267369720,"));
    scratch.run("batch specs/cell.json --out out").exits(0);
    let record = "out/records/cell.search+count.json";
    scratch.write(record, scratch.read(record).replace("\"12\": \"2\"", "\"12\": \"3\""));
    scratch.run("batch --out out --summary-only").exits(1).prints("2 against 3 vectors of length 12");
}

#[test]
fn a_small_change_of_time_is_noise() {
    let scratch = Scratch::new();
    for (folder, seconds) in [("old", 0.096), ("new", 0.147)] {
        scratch.run(&format!("batch specs/cell.json --out {folder}")).exits(0);
        set_runs(&scratch, folder, &[("cell.auto", "complete", seconds)]);
    }
    scratch.run("compare old new --strict").exits(0);
    scratch.run("compare old new --strict --noise 0.01").exits(1).prints("slower");
}

#[test]
fn an_outside_command_that_is_refuted_gets_no_credit_anywhere() {
    let scratch = Scratch::new();
    let commands =
        "--command \"lazy=bash -c 'echo []'\" --command \"right=bash -c 'echo 3,2,1,2,1,3,0; echo 3,1,2,1,2,3,0'\"";
    scratch
        .run(&format!("batch specs/cell.json --out out --timeout 50 {commands}"))
        .exits(1)
        .prints("WRONG: cell.lazy missing: pick*3");
    let seen = statuses(&scratch, "out");
    assert_eq!(
        ["auto", "lazy", "right"].map(|name| &*seen[&format!("cell.{name}")]),
        ["complete", "WRONG", "complete"]
    );
    for file in ["table.md", "table.tex", "cactus.svg", "summary.csv", "summary.html"] {
        assert!(scratch.read(&format!("out/{file}")).contains("WRONG"), "{file}");
    }
    let table = scratch.read("out/table.md");
    assert!(table.contains("| 1 | 0 | 1 | 1 |") && table.contains("| 100 |"), "{table}");

    // A count shows no vector, and an engine that has got nowhere shows none either.
    scratch.run(&format!("batch specs/cell.json --out counted --count {commands}")).exits(1).prints("WRONG: cell.lazy");
    let alone =
        "batch specs/cell.json --out alone --engines ilp --timeout 0.2 --command \"bold=bash -c 'echo 1,0,0,0,0,0,0'\"";
    scratch.run(alone).exits(1).prints("WRONG: cell.bold inadmissible");
}

#[test]
fn an_outside_command_and_an_engine_are_both_marked_where_neither_is_refuted() {
    let scratch = Scratch::new();
    scratch.write("spec.json", endless_spec(2, 2));
    scratch.run("batch spec.json --out out --command \"lazy=bash -c 'echo []'\"").exits(1);
    scratch.write("spec.json", endless_spec(3, 2));
    scratch.run("batch --out out --summary-only").exits(1).prints("DISPUTED: spec.auto").prints("DISPUTED: spec.lazy");
    assert!(scratch.read("out/table.md").contains("| DISPUTED | DISPUTED |"));
}

#[test]
fn an_outside_command_can_give_one_optimum() {
    let scratch = Scratch::new();
    let batch = |name: &str, vector: &str| {
        scratch.run(&format!("batch specs/cell.json --out {name} --plan --command \"{name}=bash -c 'echo {vector}'\""))
    };
    batch("best", "3,1,2,1,2,3,0").exits(0);
    assert!(scratch.read("best/summary.csv").contains("cell,best+plan,14,1,complete"));
    batch("dear", "3,2,1,2,1,3,0").exits(1).prints("WRONG: cell.dear+plan not cheapest");
    batch("cheat", "1,0,0,0,0,0,0").exits(1).prints("WRONG: cell.cheat+plan inadmissible");
    batch("none", "[]").exits(1).prints("WRONG: cell.none+plan missing");
}

#[test]
fn an_outside_command_without_an_answer_fails_a_strict_batch() {
    let scratch = Scratch::new();
    scratch.run("batch specs/cell.json --out out --strict").exits(0);
    scratch.run("batch specs/cell.json --out out --command mine=false").exits(0);
    assert!(scratch.run("batch --out out --summary-only --strict").exits(1).err.contains("cell.mine"));
    assert!(
        scratch
            .run("batch specs/cell.json --out out --command other=nonesuch")
            .exits(2)
            .err
            .contains("cannot run nonesuch")
    );
}

#[test]
fn tables_can_go_by_cpu_time_and_a_starved_run_is_told() {
    let scratch = Scratch::new();
    scratch.run("batch specs/cell.json --out out").exits(0);
    let mut record: serde_json::Value = serde_json::from_str(&scratch.read("out/records/cell.auto.json")).unwrap();
    (record["wall_seconds"], record["cpu_seconds"]) = (9.into(), 2.into());
    scratch.write("out/records/cell.auto.json", record.to_string());
    scratch
        .run("batch --out out --summary-only --time cpu")
        .exits(0)
        .prints("1 run got less than half a core")
        .prints("2.00 s");
    assert!(scratch.read("out/table.md").contains("| 2.00 |") && scratch.read("out/cactus.svg").contains("CPU time"));
    scratch.run("batch --out out --summary-only").exits(0).prints("9.00 s");
}
