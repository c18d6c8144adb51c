//! `firecount mcc`, and properties as targets.

use crate::support::{Ran, Scratch};

fn property(id: &str, exists: bool, predicate: &str) -> String {
    let (path, when) = if exists { ("exists-path", "finally") } else { ("all-paths", "globally") };
    format!("<property><id>{id}</id><formula><{path}><{when}>{predicate}</{when}></{path}></formula></property>")
}

fn at_most(places: &[&str], most: u64) -> String {
    let places: String = places.iter().map(|place| format!("<place>{place}</place>")).collect();
    format!("<integer-le><tokens-count>{places}</tokens-count><integer-constant>{most}</integer-constant></integer-le>")
}

fn contest(net: &str, properties: &[String]) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("net.net", net);
    scratch.write("model.pnml", scratch.run("export net.net --to pnml").exits(0).out);
    scratch.write(
        "ReachabilityCardinality.xml",
        format!("<property-set xmlns=\"http://mcc.lip6.fr/\">{}</property-set>", properties.concat()),
    );
    scratch
}

fn verdicts(ran: &Ran) -> Vec<&str> {
    let mut verdicts: Vec<&str> = ran.out.lines().map(|line| line.split_once(" TECHNIQUES ").unwrap().0).collect();
    verdicts.sort_unstable();
    verdicts
}

/// An unbounded net, so that a search alone proves nothing.
const PRODUCER: &str = "pl idle (1)\ntr start idle -> busy\ntr finish busy -> idle made\n";

#[test]
fn witnesses_and_proofs_give_all_four_verdicts() {
    let not = |predicate: String| format!("<negation>{predicate}</negation>");
    let scratch = contest(
        PRODUCER,
        &[
            property("P-00", true, &not(at_most(&["made"], 400))),
            property("P-01", false, &at_most(&["made"], 3)),
            property("P-02", false, &at_most(&["idle", "busy"], 1)),
            property(
                "P-03",
                true,
                &format!(
                    "<conjunction>{}</conjunction>",
                    "<is-fireable><transition>X</transition></is-fireable>"
                        .repeat(2)
                        .replacen('X', "start", 1)
                        .replace('X', "finish")
                ),
            ),
        ],
    );
    let ran = scratch.run("mcc . --examination ReachabilityCardinality --timeout 60").exits(0);
    assert_eq!(verdicts(&ran), ["FORMULA P-00 TRUE", "FORMULA P-01 FALSE", "FORMULA P-02 TRUE", "FORMULA P-03 FALSE"]);
    let ran = scratch.shell("BK_EXAMINATION=ReachabilityDeadlock BK_TIME_CONFINEMENT=60 firecount mcc").exits(0);
    assert_eq!(verdicts(&ran), ["FORMULA ReachabilityDeadlock FALSE"]);
    let solve = "solve model.pnml -k auto --property ReachabilityCardinality.xml";
    scratch.run(&format!("{solve} --property-id 01")).exits(0).prints("start*4 finish*4");
    scratch.run(solve).refuses("--property-id");
}

#[test]
fn a_witness_out_of_reach_gives_no_verdict() {
    let scratch = contest(PRODUCER, &[property("far", false, &at_most(&["made"], 1_000_000_000_000))]);
    assert_eq!(scratch.run("mcc . --examination ReachabilityCardinality --timeout 0.5").exits(3).out, "");
}

#[test]
fn it_does_not_compete_on_colours_or_other_examinations() {
    let scratch = contest(PRODUCER, &[]);
    assert_eq!(scratch.run("mcc . --examination LTLFireability").exits(0).out, "DO_NOT_COMPETE\n");
    scratch.write("model.pnml", scratch.read("model.pnml").replace("grammar/ptnet", "grammar/symmetricnet"));
    assert_eq!(scratch.run("mcc . --examination ReachabilityDeadlock").exits(0).out, "DO_NOT_COMPETE\n");
}

#[test]
fn lola_formulas_are_targets() {
    let scratch = Scratch::new();
    scratch.write("net.lola", "PLACE a.1, b-2, c; MARKING a.1: 3; TRANSITION t CONSUME a.1; PRODUCE b-2; TRANSITION u CONSUME b-2: 2; PRODUCE c;");
    for (formula, length) in [
        ("EF (b-2 >= 2 AND c=0)", 2),
        ("FORMULA EXPATH EVENTUALLY (c = 1 OR a.1 < 0 AND c > 5);", 3),
        ("/* why */ REACHABLE DEADLOCK", 4),
        ("AG NOT FIREABLE(u)", 2),
        ("IMPOSSIBLE (2 * c + b-2 = 3 XOR a.1 = 9)", 3),
        ("INVARIANT (a.1 <> 3 -> INITIAL)", 1),
        ("(E F (c > 0 <-> a.1 = 3))", 1),
    ] {
        scratch.write("formula", formula);
        let result = scratch.run("solve net.lola --property formula -k auto --format json").exits(0).json();
        assert_eq!(result["solutions"][0]["length"], length, "{formula}");
    }
    scratch.write("formula", "AG EF c > 0");
    scratch.run("solve net.lola --property formula -k 3").refuses("only reachability formulas");
}
