//! The files that editors save in their own formats and dialects.

use crate::readers::{PLAIN, PNML_BODY, assert_reads_as, pnml, solve};

pub const DRAWING: &str = "p 10.0 10.0 a 2 n\np 90.0 10.0 {b} 0 n {a label} s\nt 50.0 10.0 t c 0 w n {} e\n\
    n 5.0 5.0 n0 1 {a note}\ne a 0.25 60 t 0.75 60.5 2 n\ne t b 1 n\nh {my net} large white\n";

pub const PROJECT: &str = r#"<project name="p" version="121"><gspn name="n" zoom="200"><nodes>
    <place name="a" marking="N" x="1.0" y="1.0"/><place name="b"/><constant name="N" consttype="INTEGER" value="2"/>
    <transition name="t" type="EXP" delay="0.5"/></nodes><edges><arc tail="a" head="t" kind="INPUT" mult="2"/>
    <arc tail="t" head="b" kind="OUTPUT"><point x="1" y="2"/></arc></edges></gspn></project>"#;

#[test]
fn tina_drawings() {
    assert_reads_as(DRAWING, "", PLAIN);
    let special = format!("{DRAWING}t 0 0 u 0 w n\ne a u ?2 n\ne b u ?-1K sw\n");
    assert_reads_as(special, "", &format!("{PLAIN}tr u a?2 b?-1000 ->"));
    solve(format!("{DRAWING}t 0 0 u -2 5 n"), "").refuses("line 8, column 1: the net has time intervals");
    solve(format!("{DRAWING}t 0 0 u 0 w n\ne t u 1 n"), "").refuses("--ignore priorities");
    solve(format!("{DRAWING}e t c 1 n"), "").refuses("no node \"c\"");
    solve(format!("{DRAWING}e t b 1 n more"), "").refuses("line 8");
}

#[test]
fn greatspn_projects() {
    assert_reads_as(PROJECT, "", PLAIN);
    assert_eq!(solve(PROJECT, "").err, "");
    let with = |node: &str| PROJECT.replace("</nodes>", &format!("{node}</nodes>"));
    let inhibited = PROJECT.replace("</edges>", r#"<arc tail="b" head="t" kind="INHIBITOR" mult="N"/></edges>"#);
    assert_reads_as(inhibited, "", &format!("{PLAIN}tr t b?-2 ->"));
    solve(with(r#"<transition name="u" type="IMM"/>"#), "").refuses("--ignore time");
    solve(with(r#"<transition name="u" type="IMM" priority="2"/>"#).replace("EXP", "IMM"), "").refuses("priorities");
    solve(with(r##"<transition name="u" type="EXP" guard="#a == 1"/>"##), "").refuses("--ignore guards");
    solve(with(r#"<place name="c" domain="C"/>"#), "").refuses("coloured");
    solve(with(r#"<place name="c" type="CONTINUOUS"/>"#), "").refuses("fluid");
    solve(PROJECT.replace(r#"mult="2""#, r##"mult="#a""##), "").refuses("depends on the marking");
    assert!(solve(with(r#"<place name="c" limit="1"/>"#), "").err.contains("\"limit\" on a place"));
    let parameter = PROJECT.replace("<constant", "<template").replace("value=", "last-binding=");
    assert_reads_as(&parameter, "", PLAIN);
    assert!(solve(&parameter, "").err.contains("the parameter \"N\" was taken as 2"));
    solve(parameter.replace("last-binding", "label-x"), "").refuses("must be a number");
}

#[test]
fn greatspn_as_older_and_newer_editors_write_it() {
    for (now, then) in [("mult=", "multiplicity="), ("kind=", "type="), ("<place ", "<place magnets='X' cost-x='1' ")] {
        assert_reads_as(PROJECT.replace(now, then), "", PLAIN);
        assert_eq!(solve(PROJECT.replace(now, then), "").err, "");
    }
    let weighing = |weight: &str| {
        let constants = r#"<constant name="M" value="N*N - 1"/><constant name="C" value="C+C"/></nodes>"#;
        PROJECT.replace(r#"mult="2""#, &format!("mult='{weight}'")).replace("</nodes>", constants)
    };
    for two in ["1+1", " N + 0 ", "M-1", "8-2*M", "6-2-2", "(N-1)*N", "-N+4", "2e+0"] {
        assert_reads_as(weighing(two), "", PLAIN);
    }
    for (weight, cause) in [("C", "made of itself"), ("1-N", "is -1"), ("N/2", "not a sum"), ("K+1", "\"K\"")] {
        solve(weighing(weight), "").refuses(cause);
    }
    solve(weighing("2' multiplicity='3"), "").refuses("differ");
}

#[test]
fn a_transport_arc_is_an_input_and_an_output() {
    let nodes = "<place id='a' initialMarking='2'/><place id='b'/><transition id='t'/>";
    let file = |attributes: &str| format!("<pnml><net id='n'>{nodes}<transportArc {attributes}/></net></pnml>");
    let untimed = file("inscription='[0,inf)' source='a' transition='t' target='b' weight='2'");
    assert_reads_as(&untimed, "", "pl a (2) tr t a*2 -> b*2");
    assert_eq!(solve(&untimed, "").err, "");
    let timed = file("inscription='[1,3]' source='a' transition='t' target='b'");
    solve(&timed, "").refuses("--ignore time");
    assert_reads_as(&timed, "--ignore time", "pl a (2) tr t a -> b");
    solve(file("source='a' transition='b' target='t'"), "").refuses("from a place through a transition");
}

#[test]
fn tapaal_components_share_places_and_transitions() {
    let file = r#"<pnml><shared-place name="a" initialMarking="N"/><shared-transition name="t"/><constant name="N" value="2"/>
        <net id="one" active="true"><place id="a" name="a" initialMarking="0"/><transition id="t" name="t"/>
        <arc source="a" target="t" inscription="[0,inf)" type="timed" weight="N"/></net>
        <net id="two" active="true"><place id="a" name="a"/><place id="b" name="b"/><transition id="t" name="t"/>
        <arc source="t" target="b" inscription="1" type="normal"/></net>
        <net id="off" active="false"><place id="b" name="b" initialMarking="9"/></net></pnml>"#;
    assert_reads_as(file, "", "pl a (2)\ntr t a*2 -> {two.b}");
    solve(file, "--always 'b = 0'").exits(0);
    assert!(solve(file, "--net-id one").exits(0).err.contains("other components were left out"));
}

#[test]
fn plain_tokens_in_high_level_notations() {
    let two = "<structure><add><subterm><numberof><subterm><numberconstant value='2'><positive/></numberconstant></subterm>\
        <subterm><useroperator declaration='dot'/></subterm></numberof></subterm></add></structure>";
    for label in [two, "<text>(1'dot + 1'dot)</text>"] {
        let body =
            PNML_BODY.replace("<text>2</text>", label).replace("initialM", "hlinitialM").replace("inscr", "hlinscr");
        assert_reads_as(pnml(&body), "", PLAIN);
    }
    let both =
        pnml(&PNML_BODY.replace("</inscription>", "</inscription><hlinscription><text>1'dot</text></hlinscription>"));
    solve(&both, "").refuses("twice");
    let with_feature = |coloured: &str| both.replace("</pnml>", &format!("<feature isColored='{coloured}'/></pnml>"));
    assert_reads_as(with_feature("false"), "", PLAIN);
    assert_reads_as(with_feature("true"), "", &PLAIN.replace("a*2", "a"));
    assert_reads_as(pnml(&PNML_BODY.replace(">2<", ">[];[]<")), "", PLAIN);
    assert_reads_as(format!("<pnml><module><net id='n'>{PNML_BODY}</net></module></pnml>"), "", PLAIN);
}

#[test]
fn snakes_annotations() {
    let pair = "<multiarc><value><token/></value><value><token/></value></multiarc>";
    let with = |inscription: String| {
        pnml(&format!("{PNML_BODY}<arc source='b' target='t'><inscription>{inscription}</inscription></arc>"))
    };
    let inhibitor = |condition: &str| {
        with(format!(
            "<inhibitor><annotation>{pair}</annotation><condition><expression>{condition}</expression></condition></inhibitor>"
        ))
    };
    assert_reads_as(inhibitor("True"), "", &format!("{PLAIN}tr t b?-2 ->"));
    solve(inhibitor("x"), "").refuses("coloured");
    assert_reads_as(with(format!("<test>{pair}</test>")), "", &format!("{PLAIN}tr t b?2 ->"));
    let multiset = "<multiset><item><value><token/></value><multiplicity>2</multiplicity></item></multiset>";
    assert_reads_as(pnml(&PNML_BODY.replacen("<text>2</text>", multiset, 1)), "", PLAIN);
}
