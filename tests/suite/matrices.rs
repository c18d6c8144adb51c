//! Nets and constraints as the paper's matrices: in a script, in CSV and in a spec.

use crate::readers::{assert_reads_as, solve};
use crate::support::Scratch;

pub const NET: &str = "pl a (2)\npl b\ntr t a*2 -> b\ntr u b ->";
pub const NAMES: &str = "places = {'a', \"b\"};\ntransitions = {'t'; 'u'}';\n";
pub const SCRIPT: &str = "clc; clear all\n% it's [a net\nPre = [2 0 % first\n 0, 1];\nPost = zeros(2, 2); Post(2, 1) = 1;\n\
    n = 2; M0 = [n ...\n 0]';\ndisp('Pre = 5; done')\n";

#[test]
fn scripts_are_worked_out_without_running_them() {
    for script in [
        SCRIPT,
        "%{\nPre = [9];\n%}\nnet.Pre = [[2; 0], [0; 1]];\r\nnet.Post = [0 1; 0 0].';\r\nnet.m0 = [2.0e0; 0;];\n",
        "function [Pre, Post, M0] = model()\nPre = eye(2) + [1 0; 0 0]\nPost = Pre + [-2 0; 1 -1], M0 = [2 0]\n",
    ] {
        assert_reads_as(format!("{script}{NAMES}"), "", NET);
    }
    for change in [
        "Pre = 2 * Pre;",
        "for i = 1:2\n Pre(i, 1) = 0;\nend",
        "if n > 1 Pre = [1 0; 0 1]; end",
        "Pre(:, 1) = 0;",
        "Pre = [1-1 0; 0 1];",
        "Pre += 1;",
        "[Pre, x] = other();",
    ] {
        solve(format!("{SCRIPT}{change}"), "").refuses("in Pre: firecount does not run scripts");
    }
    solve(format!("{SCRIPT}Pre = [1 0; 1];"), "").refuses("line 9, column 1: in Pre: row 2 has 1 numbers");
    solve(format!("{SCRIPT}M0 = [0.5 1];"), "").refuses("not a whole number");
    let warned = solve(format!("{SCRIPT}L = [1 1];\nplot(L)"), "").exits(0).err;
    assert!(warned.contains("passed over: n, L") && warned.contains("\"plot\" was not run"), "{warned}");
}

#[test]
fn an_incidence_matrix_is_told_why_it_is_not_enough() {
    for matrix in ["-1,1\n1,-1\n", "C = [-1 1; 1 -1];", r#"{"pre": [[-1, 1], [1, -1]]}"#] {
        solve(matrix, "").refuses("incidence matrix").refuses("self-loop");
    }
}

#[test]
fn transposed_names_and_missing_cells_are_noticed() {
    assert!(solve("Pre,p1,p2\nt1,1,0\nPost,p1,p2\nt1,0,1\nm0\n1", "").exits(0).err.contains("transposed"));
    assert_eq!(solve("Pre,t1,t2\ntank,1,0\nPost,t1,t2\ntank,0,1\nm0\n1", "").exits(0).err, "");
    solve("Pre\n1\n0\nPost\n0\n1\nm0\nplace,tokens\np1,\np2,0", "")
        .refuses("line 9, column 1: the row \"p1\" has empty");
    solve("Pre\nNaN,NaN\n1,0\nPost\nNaN,NaN\n0,1", "").refuses("line 2, column 1");
}

#[test]
fn a_spec_names_its_matrices_and_gives_gmecs_as_l_and_b() {
    let scratch = Scratch::new();
    let spec = |always: &str| {
        let net = r#"{"pre": [[2, 0], [0, 1]], "post": [[0, 0], [1, 0]], "initial": [2, 0], "places": ["a", "b"], "transitions": ["t", "u"]}"#;
        scratch.write("spec.json", format!(r#"{{"net": {net}, "bound": 3, "target": "a = 0", "always": {always}}}"#));
        scratch.run("solve spec.json --format json")
    };
    let spelt = spec(r#"["a + 2*b <= 2", "b - a <= 1"]"#).exits(0).json();
    for always in [r#"{"L": [[1, 2], [-1, 1]], "b": [2, 1]}"#, r#"[{"L": [1, 2], "b": 2}, "b - a <= 1"]"#] {
        assert_eq!(spec(always).prints(r#""sequence":["t"]"#).json()["fingerprint"], spelt["fingerprint"]);
    }
    spec(r#"{"L": [[1, 2, 3]], "b": [2]}"#).refuses("the net has 2 places");
    spec(r#"{"L": [[1, 2]], "b": [2, 2]}"#).refuses("L has 1 row");
    solve(r#"{"pre": [[1]], "post": [[0]], "places": ["a", "b"]}"#, "").refuses("2 place names");
}
