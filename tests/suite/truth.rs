//! What is called complete, safe or finished is so, and a limit of the program's own is named.

use std::time::Duration;

use firecount::{MarkingQuery, Options, Outcome, StopReason};
use serde_json::{Value, json};

use crate::naive::Case;
use crate::properties::drawn_options;
use crate::random;
use crate::support::{Scratch, seeds};

const LAMP: &str = "pl dark (1)\ntr switch_on dark -> lit\ntr switch_off lit -> dark\ntr burn dark -> burnt\n\
    tr switch_on_burnt burnt -> cold\n";
const FEEDER: &str = "pl ready (1)\ntr feed ready -> ready bin\ntr halt ready -> stopped\n";

fn with_file(name: &str, contents: impl AsRef<[u8]>) -> Scratch {
    let scratch = Scratch::new();
    scratch.write(name, contents);
    scratch
}

fn with_spec(spec: Value) -> Scratch {
    with_file("spec.json", spec.to_string())
}

#[test]
fn a_supervisor_does_not_know_the_source() {
    let net = json!({"places": {"b": 0}, "transitions": {"t": {"post": {"b": 1}}, "u": {"pre": {"b": 2}}}});
    let scratch = with_spec(
        json!({"net": net, "source": [{}, {"b": 1}], "target": "true", "always": ["b <= 1"], "uncontrollable": ["u"]}),
    );
    let moves = scratch.run("moves spec.json --format json").exits(0).json();
    assert_eq!(
        [&moves["safe"], &moves["moves"], &moves["withheld"][0]["reason"]],
        [&json!(true), &json!([]), &json!("always")]
    );
    assert!(scratch.run("moves spec.json --after t").exits(0).err.contains("source 2 is dropped"));

    let net = json!({"places": {"p": 0}, "transitions": {"t": {"pre": {"p": 1}}, "u": {"pre": {"p": 3}}}});
    let scratch =
        with_spec(json!({"net": net, "source": [{"p": 1}, {"p": 2}], "target": "p = 1", "uncontrollable": ["u"]}));
    scratch.run("moves spec.json").exits(0).prints("This state is not safe");
}

#[test]
fn a_withheld_move_has_its_reason() {
    let scratch = with_file("net.net", "pl a (1)\ntr go a -> b\ntr slip b -> c\ntr back b -> a\ntr stray a -> d\n");
    let ask = "moves net.net --target 'a = 1' --always 'c = 0'";
    let ran = scratch.run(&format!("{ask} --uncontrollable slip")).exits(0);
    ran.prints("go: it leads to a state that is not safe: slip cannot be stopped").prints("stray: it leads");
    scratch.run(&format!("{ask} --after go")).exits(0).prints("slip: it would break always c = 0");
    scratch.run(&format!("{ask} --after stray")).exits(0).prints("No move leads to a solution.");
    scratch.run(&format!("{ask} -k 1")).exits(0).prints("go: no solution within the bound goes on with it");
    let ran = scratch.run(&format!(r#"{ask} --events '{{"go": "g"}}' --observed ''"#)).exits(0);
    assert!(ran.prints("go: its event is not the next").err.contains("the whole word"));
}

#[test]
fn a_limit_of_ours_is_named() {
    let net = json!({"places": {"p": 5}, "transitions": {"t": {"pre": {"p": 1}}}});
    let scratch = with_spec(json!({"net": net, "target": "p = 0", "costs": {"t": 10u64.pow(18)}}));
    for engine in ["auto", "search", "smt-counts"] {
        let ran = scratch.run(&format!("plan spec.json --expect impossible --engine {engine} --format json")).exits(3);
        assert_eq!(ran.json()["stopped_by"], "greatest_number");
    }
    scratch.run("solve spec.json -k auto").exits(3).prints("2^62");
    scratch.run("markings spec.json").exits(0).prints("exactly 1 marking");
    assert_eq!(
        scratch.run("moves spec.json --after t,t,t,t --format json").exits(0).json()["moves"][0]["transition"],
        "t"
    );
    assert_eq!(scratch.run("moves spec.json --format json").exits(3).json()["undecided"], json!(["t"]));

    let scratch = with_file("net.net", "pl p (1000001)\ntr t p ->\n");
    for command in ["plan", "moves", "markings"] {
        scratch.run(&format!("{command} net.net --target 'p = 0'")).exits(3).prints("a million steps");
    }
}

#[test]
fn a_sum_that_must_fall_further_than_the_bound_allows_is_not_impossible() {
    let scratch = with_file("net.net", "pl p (1)\ntr up p -> p\ntr down p -> p\n");
    let plan = "plan net.net --target true --engine search --counts";
    scratch.run(&format!("{plan} 'up - down <= -9' -k 3")).exits(0).prints("the least K with a solution is 9");
    scratch.run(&format!("{plan} 'up - down <= -2000000'")).exits(3).prints("a million steps");
}

#[test]
fn a_verdict_outlives_the_reader() {
    let scratch = with_file("net.net", "tr t -> p\ntr u -> p\n");
    let solve = "firecount solve net.net --target 'p >= 1' -k 2000 --solutions all";
    scratch.shell(&format!("{solve} --expect none | head -1")).exits(1);
    scratch.shell(&format!("{solve} --expect some | head -1")).exits(0);
    scratch.shell(&format!("{solve} --limit 9000 --report page.html | head -1; test -s page.html")).exits(0);
    scratch.write("mine.json", "[[1, 0]]");
    scratch
        .shell("firecount crosscheck net.net --target 'p >= 1' -k 200 --solutions all --against mine.json | head -1")
        .exits(1);
}

#[test]
fn blank_events_are_silent_and_blanks_are_dropped() {
    let scratch = with_file("lamp.net", LAMP);
    for (burn, burnt) in [(r#""""#, "on"), ("null", "on "), (r#"" ""#, " on")] {
        let events =
            format!(r#"{{"switch_on": "on", "switch_off": "off", "burn": {burn}, "switch_on_burnt": "{burnt}"}}"#);
        scratch
            .run(&format!("markings lamp.net --events '{events}' --observed on --fired burn"))
            .exits(0)
            .prints("in some solutions");
    }
    scratch.run("markings lamp.net --observed on").refuses("every transition is silent");
    scratch.run("markings lamp.net --events labels --observed on").refuses("no transition of this net has a label");
}

#[test]
fn a_log_is_read_from_a_file() {
    let scratch = with_file("lamp.net", LAMP);
    let ask =
        r#"markings lamp.net --events '{"switch_on": "on", "switch_off": "off, at last"}' --format json --observed"#;
    for log in
        ["on\noff, at last\non", "\u{feff}Event\r\non,\r\n\"off, at last\",\r\n\r\n on ;\r\n", "on\roff, at last\ron\r"]
    {
        scratch.write("log", log);
        assert_eq!(scratch.run(&format!("{ask} @log")).exits(0).json()["markings"][0]["length"], 3, "{log:?}");
    }
    scratch.run(&format!("{ask} log")).refuses("write @log");
    scratch.write("log", "on\nof\n");
    scratch.run(&format!("{ask} @log")).refuses("log, line 2");
    scratch.write("log", "12:00,on\n");
    scratch.run(&format!("{ask} @log")).refuses("2 columns");
    scratch.write("log", "switch_on\nswitch_off\nburn\n");
    scratch.run("moves lamp.net --target true --after @log").exits(0).prints("{burnt: 1}");
}

#[test]
fn labels_serve_as_events() {
    let step = |id: &str, inside: &str, from: &str, to: &str| {
        format!(
            r#"<place id="{to}"/><transition id="{id}">{inside}</transition>
            <arc id="a" source="{from}" target="{id}"/><arc id="b" source="{id}" target="{to}"/>"#
        )
    };
    let steps = [
        r#"<place id="p0"><initialMarking><text>1</text></initialMarking></place>"#.into(),
        step("pay", "<name><text>pay</text></name>", "p0", "p1"),
        step("t2", r#"<name><text>skip</text></name><toolspecific tool="ProM" activity="$invisible$"/>"#, "p1", "p2"),
        step("t3", "", "p2", "p3"),
        step("t4", "<name><text>pay</text></name>", "p3", "p4"),
    ];
    let scratch = with_file("net.pnml", crate::readers::pnml(&steps.concat()));
    scratch.run("markings net.pnml --events labels --observed pay --count").exits(0).prints("exactly 3 markings");
    scratch.run("markings net.pnml --events labels --observed pay,pay").exits(0).prints("{p4: 1}");
    scratch.run("markings net.pnml --events labels --observed pay,skip").refuses("unknown event \"skip\"");
}

#[test]
fn an_unbounded_net_is_noticed() {
    let scratch = with_file("feeder.net", FEEDER);
    for command in
        ["markings feeder.net --count", "markings feeder.net --on-the-way", "moves feeder.net --uncontrollable feed"]
    {
        let ran = scratch.run(&format!("{command} --target 'stopped = 1' --format json")).exits(3);
        assert!(ran.err.contains("feed can be repeated for ever while bin grows"), "{ran:?}");
        assert_eq!([&ran.json()["stopped_by"], &ran.json()["unbounded"]["repeat"][0]], ["unbounded", "feed"]);
    }
    scratch.run("markings feeder.net --target true --limit 900").exits(3).prints("the limit of 900 markings");
    scratch.run("moves feeder.net --target 'stopped = 1'").exits(0).prints("halt");
    for limit in ["-k 3", "--max-cost 6 --costs '{\"feed\": 2}'", "--counts 'feed <= 3'", "--always 'bin <= 3'"] {
        scratch.run(&format!("markings feeder.net --target 'ready = 1' {limit}")).exits(0).prints("exactly 4 markings");
    }
}

#[test]
fn what_is_said_to_repeat_for_ever_does() {
    let (scratch, mut pumps) = (Scratch::new(), 0);
    for seed in seeds(600) {
        let case = Case { has_bound: false, units: Vec::new(), counts: Vec::new(), ..random::wide(seed) };
        let Ok(problem) = firecount::Problem::from_spec(scratch.write("spec.json", case.spec().to_string())) else {
            continue;
        };
        let options: Options = drawn_options(Default::default(), seed).limit(200).timeout(Duration::from_millis(10));
        let list = firecount::markings(&problem, &MarkingQuery::default(), &options).unwrap();
        let Some(pump) = list.unbounded() else { continue };
        assert!(matches!(list.outcome(), Outcome::Partial { reason, .. } if reason != StopReason::Unbounded));
        let tokens = |name: &String| pump.source.iter().find(|it| it.0 == *name).map_or(0, |it| it.1 as i64);
        let source = Vec::from_iter(case.places.iter().map(tokens));
        let mut state = case.first_states().into_iter().find(|state| state.marking == source).unwrap();
        let place = case.places.iter().position(|name| *name == pump.place).unwrap();
        for (round, part) in [&pump.sequence].into_iter().chain([&pump.repeat; 30]).enumerate() {
            let before = state.marking[place];
            for name in part {
                let t = case.names.iter().position(|other| other == name).unwrap();
                state = case.step(&state, t).unwrap_or_else(|| panic!("seed {seed}: {pump}: {}", case.spec()));
            }
            assert!(round == 0 || state.marking[place] > before, "seed {seed}");
        }
        pumps += 1;
    }
    assert!(pumps > seeds(40).end, "{pumps}");
}

#[test]
fn a_cost_limit_does_not_multiply_the_states() {
    let scratch = with_file("ring.net", "pl a (1)\ntr ab a -> b\ntr ba b -> a\n");
    let ask = r#"markings ring.net --target true --costs '{"ab": 2}' --max-cost 1000000000 --on-the-way --format json"#;
    assert_eq!(scratch.run(ask).exits(0).json()["statistics"]["states"], 2);
}

#[test]
fn losses_that_come_one_by_one_are_followed_to_the_end() {
    let arcs = "tr try a -> b\ntr ok b n -> g n\ntr slip b n -> a\n";
    let scratch = with_file("net.net", format!("pl n (100000)\npl a (1)\n{arcs}"));
    scratch.run("moves net.net --target 'g = 1' --uncontrollable slip").exits(0).prints("This state is not safe");
}

#[test]
fn firings_that_cost_nothing_neither_pad_a_plan_nor_starve_its_proof() {
    let school = "pl worker (1)\ntr fetch worker -> worker nail\ntr quit trained -> worker\n\
        tr recruit trained -> worker trained\ntr teach worker*2 -> trained worker\n\
        tr study nail worker -> trained nail\ntr waste worker*2 nail -> worker*2\n";
    let scratch = with_file("net.net", school);
    let ask = r#"plan net.net --target 'trained >= 2' --costs '{"fetch": 0, "quit": 9, "study": 9, "waste": 3}'"#;
    let plan = scratch.run(&format!("{ask} --engine search --threads 1 --format json")).exits(0).json();
    assert_eq!([&plan["solution"]["length"], &plan["lower_bound"]], [5, 12]);
    let first = scratch.run(&format!("{ask} --engine search --threads 1 --first --format json")).exits(0).json();
    assert_eq!(first["solution"]["counts"]["fetch"], 1);
}

#[test]
fn advice_and_verdicts_fit_the_question() {
    let scratch = with_file("net.net", "pl a (1)\ntr ab a -> b\ntr bc b -> c\n");
    scratch.run("plan net.net -k 1 --target 'c = 1' --explain-timeout 0").exits(0).prints("-k none keeps looking");
    scratch.run(r#"plan net.net --target 'c = 1' --costs '{"ab": 2.5}'"#).refuses("multiply all costs");
    scratch.run("plan net.net --target 'c = 1' --max-cost 2.5").refuses("multiply all costs");
    scratch.write("never.formula", "AG c < 1");
    let ran = scratch.run("solve net.net --property never.formula -k 5 --max-cost 1 --format json").exits(0);
    assert_eq!(ran.json()["property"]["verdict"], "holds_within_constraints");
    scratch.write("list.json", scratch.run("markings net.net --target true --format json").exits(0).out);
    scratch.run("verify net.net list.json --target true").exits(0).prints("a result of `markings`");
}
