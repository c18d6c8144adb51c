//! Whatever may carry meaning is read, refused or named; it is never dropped in silence.

use firecount::{Net, Problem};

use crate::readers::{PLAIN, PNML_BODY, assert_reads_as, pnml, solve};
use crate::support::Scratch;

const TWO: &str = "<inscription><text>2</text></inscription>";

#[test]
fn a_weight_is_found_wherever_it_is_and_must_not_contradict_itself() {
    for weight in ["<value>2</value>", "<weight><text>2</text></weight>", "<multiplicity>2</multiplicity>"] {
        assert_reads_as(pnml(&PNML_BODY.replace(TWO, weight)), "", PLAIN);
        solve(pnml(&PNML_BODY.replace(TWO, &format!("{weight}<inscription>3</inscription>"))), "").refuses("twice");
    }
    assert_reads_as(pnml(&PNML_BODY.replace("initialMarking", "marking")), "", PLAIN);
    solve(pnml(&PNML_BODY.replace("<text>2</text>", "<text>2</text><text>5</text>")), "").refuses("as 2 and as 5");
}

#[test]
fn colours_values_and_guards_are_refused_in_every_notation() {
    let with = |extra: &str| pnml(&format!("{PNML_BODY}{extra}"));
    for coloured in [
        "<place id='c'><initialMarking><text>1</text><colors><color>red</color></colors></initialMarking></place>",
        "<place id='c'><x:valueTokens><x:token>7</x:token></x:valueTokens></place>",
        "<place id='c'><type><structure><usersort declaration='Id'/></structure></type></place>",
        "<place id='c'><hlinitialMarking><text>1'red</text></hlinitialMarking></place>",
        "<arc source='b' target='t'><binding><text>n</text></binding></arc>",
        "<arc source='b' target='t'><inscription><variable>x</variable></inscription></arc>",
        "<arc source='b' target='t'><inscription><value><object type='int'>1</object></value></inscription></arc>",
    ] {
        solve(with(coloured), "--ignore guards").refuses("coloured");
    }
    for guard in ["<expression>False</expression>", "<text>x = 1</text>", "<structure><lessthan/></structure>"] {
        solve(with(&format!("<transition id='u'><guard>{guard}</guard></transition>")), "").refuses("--ignore guards");
    }
    let void =
        "<transition id='u'><guard><expression>True</expression><graphics><offset/></graphics></guard></transition>";
    assert_reads_as(with(void), "", &format!("{PLAIN}tr u"));
    solve(with("<transition id='u' urgent='true'/>"), "").refuses("--ignore time");
    solve(with("<arc source='b' target='t'><inscription><flush>y</flush></inscription></arc>"), "").refuses("reset");
}

#[test]
fn what_is_not_understood_is_named_once_for_each_kind() {
    let strange = "<place id='c' bound='3'><sink/></place><place id='d'><sink/></place><zone/>\
        <transition id='u'><fires>never</fires></transition><arc source='c' target='u'><odds/>\
        <inscription><text>1</text><unit/></inscription></arc>";
    let scratch = Scratch::new();
    let path = scratch.write("net.pnml", pnml(&format!("{PNML_BODY}{strange}")));
    let info = scratch.run("info net.pnml --format json").exits(0);
    for kind in [
        "\"bound\" on a place",
        "<sink> on a place",
        "<zone> on a net",
        "<fires> on a transition",
        "<odds> on an arc",
        "<unit>",
    ] {
        assert_eq!(info.err.matches(kind).count(), 1, "{kind}: {}", info.err);
    }
    assert_eq!(info.json()["warnings"].as_array().unwrap().len(), 6);
    assert_eq!(Net::from_file(path).unwrap().warnings().len(), 6);
    let harmless =
        "<arc source='b' target='t'><graphics/><toolspecific tool='x'><type>curved</type></toolspecific></arc>";
    assert_eq!(solve(pnml(&format!("{PNML_BODY}{harmless}")), "").exits(0).err, "");
}

#[test]
fn a_source_above_a_capacity_is_an_error() {
    let scratch = Scratch::new();
    let path = scratch.write("net.pnml", pnml("<place id='p'><capacity><value>2</value></capacity></place>"));
    scratch.run("solve net.pnml -k 1 --target true --source [2]").exits(0);
    scratch.run("solve net.pnml -k 1 --target true --source [3]").refuses("above its capacity of 2");
    scratch.write("spec.json", r#"{"net": "net.pnml", "bound": 1, "target": "true", "source": [[1], [3]]}"#);
    scratch.run("solve spec.json").refuses("column 67: in \"source\": place \"p\" starts with 3 tokens");
    assert!(Problem::builder(Net::from_file(path).unwrap(), 1).target("true").source([("p", 3)]).build().is_err());
}

#[test]
fn lola_formulas_bind_as_in_lola() {
    let scratch = Scratch::new();
    let net = "PLACE p, q; MARKING p;\nTRANSITION t CONSUME p; PRODUCE q;\n";
    scratch.write("net.lola", net);
    let ask = |formula: &str| {
        scratch.write("formula", formula);
        scratch.run("solve net.lola -k 3 --property formula")
    };
    for loose in [
        "EF (q = 1) AND (p = 1)",
        "AG p = 1 OR q = 1",
        "(EF q = 1) AND p = 1",
        "EXPATH EVENTUALLY q = 1 -> p = 0",
        "E (F q = 1 AND p = 0)",
    ] {
        ask(loose).refuses("parentheses");
    }
    for valid in ["EF (q = 1 AND p = 0)", "E (F (q = 1))", "A (G (p = 1))", "ALLPATH (ALWAYS NOT q = 1)", "(EF q = 1);"]
    {
        ask(valid).exits(0).prints("> t\n");
    }
    for whole in ["REACHABLE p = 0 AND q = 1", "INVARIANT q = 0 OR p = 1", "IMPOSSIBLE p = 0 OR q = 5"] {
        ask(whole).exits(0).prints("> t\n");
    }
    ask("REACHABLE q = 1 AND p = 1").prints("No solution");
    scratch.write("task.lola", format!("{net}FORMULA EF q = 1"));
    scratch.run("solve task.lola -k 3").exits(0).prints("> t\n");
    assert!(solve(format!("{net}FORMULA AGEF q = 1"), "").exits(0).err.contains("passed over"));
    let swallowed = "PLACE p {one}, lost {two}\n; MARKING;";
    assert_reads_as(swallowed, "", "pl p");
    assert!(solve(swallowed, "").err.contains("last } on its line"));
}

#[test]
fn other_formats_are_told_by_name() {
    for (contents, name) in [
        ("version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n", "Git LFS"),
        ("// a net\n.type PN\n.places\na b\n.transitions\nt\n", "APT"),
        ("/* 1 2 */\n.name \"n\"\n.type LPN\n.places\na\n", "APT"),
        ("# 3 places\nvars\n a b\nrules\n a >= 1 -> a' = a-1;\n", "MIST"),
        ("<workspaceElements><cpnet/></workspaceElements>", "CPN Tools"),
        ("place \"a\" init 1;\nplace b;\ntrans \"t\" in \"a\" out b;\n", "Woflan"),
        ("place a init 1\n;\ntrans t\n in a\n out a\n;", "Woflan"),
        ("<document><subnet><place><id>1</id></place></subnet><roles/></document>", "PNEditor"),
        ("<!DOCTYPE html><html><br></html>", "web page"),
        ("SORT id = [1, 2];\nPLACE p : id;", "high-level LoLA"),
        ("PLACE SAFE p : id;\nMARKING;", "high-level LoLA"),
        ("PLACE p; MARKING p: 1;\nTRANSITION t VAR x : id; CONSUME p : x; PRODUCE;", "high-level LoLA"),
        ("A net of 3 places,\nand then 2 more words\n", "known format"),
        ("// Promela\nbyte x = 1;\n", "known format"),
        ("{\"nodes\": [], \"edges\": []}", "known format"),
    ] {
        solve(contents, "").refuses(name);
    }
}

#[test]
fn the_pnml_export_has_valid_ids_and_an_honest_type() {
    let scratch = Scratch::new();
    scratch.write("net.net", "pl {buffer in} (1)\npl buffer_in\ntr 1 {buffer in} -> p'\ntr buffer_in\n");
    let plain =
        scratch.run("export net.net --to pnml").exits(0).prints("grammar/ptnet").prints("<text>buffer in</text>").out;
    let ids: Vec<&str> = plain.split(" id=\"").skip(1).map(|rest| rest.split('"').next().unwrap()).collect();
    assert_eq!(ids, ["net", "page", "buffer_in_", "buffer_in", "p_", "_1", "arc1", "arc2", "buffer_in__"]);
    assert_reads_as(&plain, "", &scratch.read("net.net"));
    scratch.write("net.net", "tr t p?-1 ->");
    assert!(!scratch.run("export net.net --to pnml").prints("inhibitorptnet").out.contains("/ptnet"));
}
