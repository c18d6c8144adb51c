//! Each quirk of each net format, in a small file of its own, against the plain net that it means.

use crate::support::{Ran, Scratch};

/// Two tokens in `a`, and `t` turns two of them into one in `b`.
pub const PLAIN: &str = "pl a (2)\npl b\ntr t a*2 -> b\n";
pub const PNML_BODY: &str = r#"<place id="a"><initialMarking><text>2</text></initialMarking></place><place id="b"/>
<transition id="t"/><arc id="1" source="a" target="t"><inscription><text>2</text></inscription></arc>
<arc id="2" source="t" target="b"/>"#;

pub fn pnml(body: &str) -> String {
    format!("<pnml><net id=\"n\">{body}</net></pnml>")
}

pub fn solve(contents: impl AsRef<[u8]>, flags: &str) -> Ran {
    let scratch = Scratch::new();
    // No extension: the content must tell the format.
    scratch.write("net", contents);
    scratch.run(&format!("solve net -k 0 --target true --format json {flags}"))
}

/// The fingerprint covers the names, the arcs and the initial marking.
#[track_caller]
pub fn assert_reads_as(contents: impl AsRef<[u8]>, flags: &str, tina: &str) {
    let shown = String::from_utf8_lossy(contents.as_ref()).into_owned();
    assert_eq!(
        solve(contents, flags).exits(0).json()["fingerprint"],
        solve(tina, "").exits(0).json()["fingerprint"],
        "{shown}"
    );
}

#[test]
fn pnml_labels_in_every_dialect() {
    for two in [
        "<value>2</value>",
        "<value>Default,2</value>",
        "<value>Red,0,Default,2</value>",
        "2",
        "<text> 2.0 </text>",
        "<text><![CDATA[2]]></text>",
        "<text>&#50;</text>",
    ] {
        assert_reads_as(pnml(&PNML_BODY.replace("<text>2</text>", two)), "", PLAIN);
    }
    assert_reads_as(
        pnml(&PNML_BODY.replace("target=\"b\"/>", "target=\"b\"><inscription><value/></inscription></arc>")),
        "",
        PLAIN,
    );
    let tapaal = r#"<place id="a" initialMarking="2" invariant="&lt; inf"/><place id="b"/><transition id="t" priority="1"/>
        <arc id="a" source="a" target="t" type="timed" inscription="[0,inf)" weight="2"/><arc source="t" target="b" inscription="1"/>"#;
    assert_reads_as(pnml(tapaal), "", PLAIN);
    assert_reads_as(format!("<p:pnml xmlns:p=\"x\"><p:net><p:page>{PNML_BODY}</p:page></p:net></p:pnml>"), "", PLAIN);
}

#[test]
fn pnml_pages_references_and_subprocesses() {
    let references = r#"<page id="x"><page id="y"><referencePlace id="r2" ref="r1"/><referenceTransition id="rt" ref="t"/>
        <arc source="rt" target="r2"/></page><referencePlace id="r1" ref="b"/></page>"#;
    let without_output = PNML_BODY.replace(r#"<arc id="2" source="t" target="b"/>"#, "");
    assert_reads_as(pnml(&format!("{references}{without_output}")), "", PLAIN);
    solve(pnml(&format!("{references}{PNML_BODY}").replace("ref=\"b\"", "ref=\"r2\"")), "").refuses("cycle");
    solve(pnml(&format!("{references}{PNML_BODY}").replace("ref=\"b\"", "ref=\"t\"")), "").refuses("other kind");
    let parent = PNML_BODY.replace("\"t\"", "\"sub\"");
    assert_reads_as(pnml(&format!("{parent}<page id=\"sub\"><net>{PNML_BODY}</net></page>")), "", PLAIN);
    let two_nets = format!("<pnml><net id=\"first\"/><net id=\"second\">{PNML_BODY}</net></pnml>");
    solve(&two_nets, "").refuses("--net-id: \"first\", \"second\"");
    assert_reads_as(&two_nets, "--net-id second", PLAIN);
}

#[test]
fn pnml_inhibitor_arcs_in_every_spelling() {
    for arc in [
        r#"<arc source="b" target="t"><type value="inhibitor"/></arc>"#,
        r#"<arc source="b" target="t" type="inhibitor"/>"#,
        r#"<arc source="b" target="t" type="tapnInhibitor" inscription="[0,inf)"/>"#,
        r#"<arc source="b" target="t"><arctype><text>inhibitor</text></arctype></arc>"#,
        r#"<arc source="t" target="b"><type><text>inhibitor</text></type></arc>"#,
    ] {
        assert_reads_as(pnml(&format!("{PNML_BODY}{arc}")), "", &format!("{PLAIN}tr t b?-1 ->"));
    }
}

#[test]
fn pnml_capacities_are_enforced() {
    let body = r#"<place id="p"><capacity><value>5</value></capacity></place><transition id="t"/>
        <arc source="t" target="p"><inscription><text>2</text></inscription></arc>"#;
    let scratch = Scratch::new();
    scratch.write("net.pnml", pnml(body));
    scratch.run("solve net.pnml -k 9 --target deadlock").exits(0).prints("t*2\n");
    scratch.run("info net.pnml").prints("capacities");
}

#[test]
fn pnml_final_markings_are_the_default_target_and_labels_are_names() {
    let finals = r#"<finalmarkings><marking><place idref="b"><text>1</text></place></marking></finalmarkings>"#;
    let labelled =
        PNML_BODY.replace("<transition id=\"t\"/>", "<transition id=\"t\"><name><text>glue</text></name></transition>");
    let scratch = Scratch::new();
    scratch.write("net.pnml", pnml(&format!("{labelled}{finals}")));
    scratch.run("solve net.pnml -k 3 --counts 'glue = 1'").exits(0).prints("> glue");
    scratch.run("solve net.pnml -k 3 --format json").prints(r#""sequence":["t"]"#);
    let info = scratch.run("info net.pnml --format json").json();
    assert_eq!([&info["places"], &info["transitions"], &info["tokens"]], [2, 1, 2]);
}

#[test]
fn what_is_not_modelled_is_refused_by_name() {
    let with = |extra: &str| pnml(&format!("{PNML_BODY}{extra}"));
    solve(with(r#"<arc source="b" target="t"><type><text>reset</text></type></arc>"#), "")
        .refuses("line 3, column 36: this is a reset arc");
    solve(with(r#"<arc source="b" target="t" type="transfer"/>"#), "").refuses("\"transfer\"");
    solve(with(r#"<place id="c"><hlinitialMarking/></place>"#), "").refuses("coloured");
    solve(with(r#"<place id="c"><initialMarking><value>Red,1,Blue,1</value></initialMarking></place>"#), "")
        .refuses("coloured");
    for (transition, feature) in [
        (r#"<transition id="u"><priority><value>2</value></priority></transition>"#, "priorities"),
        (r#"<transition id="u"><timed><value>true</value></timed></transition>"#, "time"),
        (
            r#"<transition id="u"><delay><interval closure="closed"><cn>1</cn><cn>2</cn></interval></delay></transition>"#,
            "time",
        ),
        (r#"<transition id="u" guard="x &gt; 1"/>"#, "guards"),
    ] {
        solve(with(transition), "").refuses(&format!("--ignore {feature}"));
        assert_reads_as(with(transition), &format!("--ignore {feature}"), &format!("{PLAIN}tr u"));
    }
    solve(format!("{PLAIN}tr t [1,2]"), "").refuses("line 4, column 1: the net has time intervals");
    solve(format!("{PLAIN}tr u\npr t > u"), "").refuses("--ignore priorities");
    assert!(solve(format!("{PLAIN}tr t [1,2]"), "--ignore time").exits(0).err.contains("as asked, that is ignored"));
}

#[test]
fn tina_declarations_superpose() {
    assert_reads_as(
        "# c\nnet {my net}\npl a : label (2) -> t*2\npl b t ->\ntr t [0,w[\nnt n1 1 {a \\} note}\n",
        "",
        PLAIN,
    );
    assert_reads_as("pl a (2)\ntr {t} a\n  a\n -> b # twice\n", "", PLAIN);
    assert_reads_as("tr t a?2K a*3 -> \npl a (1M)", "", "tr t a*2000 -> a*1997\npl a (1000000)");
    assert!(solve("pl a (1)\npl a (1)", "").exits(0).err.contains("added up"));
    solve("pl e\u{301} (1)", "--always 'e\u{301} = 1'").exits(0);
    assert_reads_as("pl a (2) pl b tr t a*2 -> b net n", "", PLAIN);
    assert_reads_as("tr t net -> pl\ntr u -> net", "", "tr t {net} -> {pl} tr u -> {net}");
    solve(format!("lb t glue\n{PLAIN}"), "--counts 'glue = 0'").exits(0);
    assert!(solve(format!("lb nobody x\n{PLAIN}"), "").exits(0).err.contains("label for \"nobody\""));
    assert_reads_as(format!("{PLAIN}an n0 1 {{check this}}\nan n1 0 word"), "", PLAIN);
    assert_reads_as("pl a (2)\npl b\ntr t\na*2 ->\nb", "", PLAIN);
    assert_reads_as("tr t an -> an n0\n an", "", "tr t {an} -> {an}*2 n0");
    for stray in ["xx n0 1 {text}", "Pl c", "tr u\ntt v a -> b", "pr t > t\nxx y"] {
        solve(format!("{PLAIN}{stray}"), "--ignore priorities").refuses("declaration");
    }
    solve("tr t a*x -> b", "").refuses("line 1, column 8: expected a number");
}

#[test]
fn lola_lists_add_up() {
    assert_reads_as(
        "{ a {nested} one } /* c */ PLACE SAFE 2: a; b; MARKING a, a: 1;\nTRANSITION t WEAK FAIR CONSUME a, a; PRODUCE b: 1;",
        "",
        PLAIN,
    );
    solve("PLACE buffer; MARKING bufer;", "").refuses("column 23: unknown place \"bufer\"; did you mean \"buffer\"?");
    solve("PLACE a; MARKING;\nTRANSITION t PRODUCE a;", "").refuses("line 2, column 14: expected CONSUME");
}

#[test]
fn csv_matrices_as_spreadsheets_and_matlab_save_them() {
    let named = "pl a (2)\npl b\ntr t a*2 -> b\ntr u b ->";
    for csv in [
        "Pre,t,u\na,2,0\nb,0,1\nPost,t,u\na,0,0\nb,1,0\nm0\n2,0\n",
        "My net;;\r\nPre;;\r\n;t;u\r\na;2,0;0\r\n;;\r\nb;0;1\r\n\r\nPost;;\r\na;0;0\r\nb;1;0\r\nInitial;;\r\nb;0;\r\na;2;\r\n",
        "pre\nplace\tt\tu\n\"a\"\t2.0\t0\nb\t0\t1\npost\n0\t0\n1\t0\nm0\n2\n0",
    ] {
        assert_reads_as(csv, "", named);
    }
    let scratch = Scratch::new();
    scratch.write("cell_Pre.csv", "   2.0000000e+00   0.0000000e+00\n   0   1\n");
    scratch.write("cell_Post.csv", "0,0\n1,0\n");
    scratch.write("start.csv", "2,0");
    scratch.run("solve cell_Pre.csv --initial start.csv -k 3 --target [0,0]").exits(0).prints("> t1 t2");
    solve("Pre\n1,\n0,1\nPost\n0,0\n1,0", "").refuses("this row has 2 numbers");
    solve("Pre\n1;1.000\nPost\n0;0", "").refuses("line 2, column 3: \"1.000\" is ambiguous");
    solve("Pre\n1,0\nPost\n0,0,1", "").refuses("Post is 1 by 3, but Pre is 1 by 2");
    assert_reads_as("Two places\nPre\nplace,t\n1,2\n2,0\nPost\n0\n1\nm0\n2,0", "", "pl 1 (2)\ntr t 1*2 -> 2");
    solve("1,0\n0,1", "").refuses("--post");
}

#[test]
fn every_encoding_gives_the_same_net_or_a_message() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let latin1 = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<u8>>();
    let (tina, xml) = ("pl {é} (1)\r\n", pnml("<place id=\"é\" initialMarking=\"1\"/>"));
    for text in [tina, &xml, "{\"places\": {\"é\": 1.0}, \"transitions\": {}}"] {
        assert_reads_as(format!("\u{feff}{text}"), "", tina);
        assert_reads_as(utf16(&format!("\u{feff}{text}"), u16::to_be_bytes), "", tina);
        assert_reads_as(utf16(text, u16::to_le_bytes), "", tina);
        solve(latin1(text), "").refuses("--encoding");
        assert_reads_as(latin1(text), "--encoding windows-1252", tina);
    }
    assert_reads_as(latin1(&format!("<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>{xml}")), "", tina);
}

#[test]
fn a_misspelt_key_gets_its_place_and_a_suggestion() {
    solve("{\"net\": \"x\",\n  \"waypionts\": []}", "")
        .refuses("net, line 2, column 3: unknown key \"waypionts\"; did you mean \"waypoints\"?");
}
