//! MATLAB scripts: the net that running them gives, or a refusal.

use fastrand::Rng;
use firecount::Net;

use crate::matrices::{NAMES, NET, SCRIPT};
use crate::readers::{assert_reads_as, solve};
use crate::support::{Scratch, seeds};

#[test]
fn code_that_never_runs_does_not_count() {
    for rest in [
        "return\nM0 = [9 9];",
        "function M0 = other()\nM0 = [9 9];\nend",
        "%{\n%{\n%}\nM0 = [9 9];\n%}\n",
        "unused = zeros(7000); other = ones(7000, 7000);",
        "net.Pre = Pre; net.Post = Post;",
        "if n > 1, x = 3; else x = 4; end",
    ] {
        assert_reads_as(format!("{SCRIPT}{NAMES}{rest}"), "", NET);
    }
    for start in ["nt = 1;\n", "net = 1;\n", "tr = 2\n"] {
        assert_reads_as(format!("{start}{SCRIPT}{NAMES}"), "", NET);
    }
}

#[test]
fn code_that_may_touch_the_net_is_refused_with_its_line() {
    for rest in [
        "[M0(1), M0(2)] = deal(1, 1);",
        "switch n, case 1, x = 1; otherwise M0 = [1 1]; end",
        "if n > 5, x = 1; else if n > 1 M0 = [1 1]; end, end",
        "eval('M0 = [1 1]');",
        "load other.mat",
        "other_script",
    ] {
        solve(format!("{SCRIPT}{rest}"), "").refuses("line 9").refuses("save(");
    }
    solve(format!("{SCRIPT}net.Pre = [1 0; 0 1];"), "").refuses("differs");
}

#[test]
fn what_python_and_matlab_read_differently_is_refused_by_name() {
    for list in
        ["[[2,0],[0,1]]", "[[2, 0], [0, 1],]", "[[2],[0]]", "[[2,0],[0,1],\n [1,1],[0,0]]", "[[2,\n 0],\n [0,\n 1]]"]
    {
        solve(format!("{SCRIPT}Pre = {list}"), "").refuses("line 9").refuses("Python means this as nested rows");
        solve(format!("{SCRIPT}A = {list}\nPre = A"), "").refuses("in Pre");
    }
    for same in ["Pre = [[2, 0],\n [0, 1]]", "Pre = [[2 0]\n [0 1]]", "M0 = [[2], [0]]", "Pre = [[2],[0];[0],[1]]"] {
        assert_reads_as(format!("{SCRIPT}{NAMES}{same}"), "", NET);
    }
    solve(format!("{SCRIPT}Pre = [ones (2)];"), "").refuses("a blank parts a function from its arguments");
    assert_reads_as(format!("{SCRIPT}{NAMES}Pre = eye (2) + [full(eye (1)) 0; 0 0];"), "", NET);
}

#[test]
fn a_cell_of_names_goes_by_columns() {
    let scratch = Scratch::new();
    for (cell, names) in
        [("{'a', 'b'; 'c', 'd'}", "acbd"), ("{'a' 'b'\n'c' 'd'\n}'", "abcd"), ("{'a';'b';'c';'d';}", "abcd")]
    {
        let file = scratch.write("net.m", format!("Pre = ones(4, 1); Post = Pre; places = {cell};"));
        assert_eq!(String::from_iter(Net::from_file(file).unwrap().places()), names);
    }
}

#[test]
fn matrices_in_a_format_that_is_not_read_are_named() {
    let level_4 =
        |word: fn(u32) -> [u8; 4], kind| [&[kind, 1, 1, 0, 4].map(word).concat()[..], b"Pre\0", &[0; 8]].concat();
    for (bytes, name) in [
        (level_4(u32::to_le_bytes, 0), "level 4; save it with -v7"),
        (level_4(u32::to_le_bytes, 50), "level 4"),
        (level_4(u32::to_be_bytes, 1000), "level 4"),
        (b"\x89HDF\r\n\x1a\n\0\0".to_vec(), "HDF5"),
        (b"\x93NUMPY\x01\0".to_vec(), "NumPy"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0".to_vec(), "Excel workbook"),
        (b"<Workbook><Worksheet/></Workbook>".to_vec(), "Excel workbook"),
        (b"<html><table><tr><td>0</td><td> 1 </td></tr></table></html>".to_vec(), "web page of matrices"),
        (b"<HTML><BR><TABLE><TR><TD>0</TD><TD>1</TD></TABLE>".to_vec(), "web page of matrices"),
    ] {
        solve(bytes, "").refuses(name);
    }
}

#[test]
fn a_large_matrix_may_be_set_entry_by_entry() {
    let entries: String = (1..=3000).map(|i| format!("Pre({i}, {i}) = 1; Post({i}, {}) = 1;\n", 3001 - i)).collect();
    let script = format!("Pre = zeros(3000); Post = Pre; M0 = zeros(3000, 1);\n{entries}");
    assert_eq!(Net::from_file(Scratch::new().write("net.m", script)).unwrap().places().len(), 3000);
}

fn statement(random: &mut Rng, depth: usize) -> String {
    let (a, b, i, j) = (random.u8(..4), random.u8(..4), random.u8(1..3), random.u8(1..3));
    let (matrix, other) = (["Pre", "Post", "X"][random.usize(..3)], ["Pre", "Post", "X"][random.usize(..3)]);
    let kind = random.usize(..if depth < 2 { 38 } else { 24 });
    let mut inner = || statement(random, depth + 1);
    match kind {
        0 => format!("{matrix} = [{a} {b}; {i}, {j}];"),
        1 => format!("{matrix}({i}, {j}) = {a};"),
        2 => format!("{matrix}({}) = n;", i + j),
        3 => format!("{matrix} = {other}';"),
        4 => format!("{matrix} = {other} + eye(2);"),
        5 => format!("M0 = [{a} +{b}];"),
        6 => format!("M0 = [{a} + {b}, n];"),
        7 => format!("M0 = [n' {b}]';"),
        8 => format!("M0({i}) = {a}; % M0({j}) = 7;"),
        9 => format!("n = {a};"),
        10 => format!("disp('it''s; M0({i}) = 7; %'), n = {b};"),
        11 => format!("x = \"%\"; M0({i}) = {b};"),
        12 => format!("x = [n' '%']; M0({j}) = {a};"),
        13 => format!("M0 = [{a} ... M0 = [7 7];\n {b}];"),
        14 => format!("M0 = [{a} % one\n {b}];"),
        15 => format!("x = X(end, 1); n = {i};"),
        16 => format!("{matrix} = {other}; {other}({i}, {j}) = {b};"),
        17 => format!("disp M0(1)=7, n = {j};"),
        18 => format!("x = {{1, 'end'; 2, 'if'}}; M0({i}) = n;"),
        19 => format!("[x, n] = deal({a}, {b});"),
        20 => format!("[M0(1), x] = deal({a}, {b});"),
        21 => "n++;".into(),
        22 => format!("x = (n == {a}); x = (M0(1) <= {b});"),
        23 => "return".into(),
        24 => format!("if n > {a}\n{}\nend", inner()),
        25 => format!("if n > {a}, x = 1; else {}\nend", inner()),
        26 => format!("if n > {a}\nx = 1;\nelse if n < {b} {}\nend\nend", inner()),
        27 => format!("switch n\ncase {a}\nx = 1;\notherwise {}\nend", inner()),
        28 => format!("for n = 1:{i}\n{}\nend", inner()),
        29 => format!("try, {}\ncatch\nend", inner()),
        30 => format!("while false\n{}\nendwhile", inner()),
        31 | 32 => format!("\n%{{\n{}\n%{{\n%}}\n{}\n%}}\n", inner(), inner()),
        33 => format!("\n%{{ no block\n{}", inner()),
        34 if depth == 0 => format!("function helper_{a}{b}()\n{}\nend", inner()),
        35 => format!("M0 = [ones ({i})];"),
        36 => format!("{matrix} = [[{a}, {b}],{}[{i}, {j}]];", ["", "\n"][usize::from(a % 2)]),
        _ => format!("eval('n = {a};');"),
    }
}

#[test]
#[ignore = "needs Octave"]
fn generated_scripts_give_the_net_that_octave_does_or_a_refusal() {
    let (scratch, mut driver) = (Scratch::new(), String::from("warning off\n"));
    let start = "Pre = [1 0; 0 1]; Post = [0 1; 1 0]; X = ones(2); M0 = [1 0]; n = 2;\n";
    for seed in seeds(400) {
        let mut random = Rng::with_seed(seed);
        let statements: Vec<String> = (0..random.usize(1..6)).map(|_| statement(&mut random, 0)).collect();
        scratch.write(&format!("s{seed}.m"), format!("{start}{}\n", statements.join("\n")));
        driver += &format!("clear; try, source('s{seed}.m'); save('-v7', 's{seed}.mat', 'Pre', 'Post', 'M0'); end\n");
    }
    scratch.write("driver.m", driver);
    scratch.shell("octave --no-gui --no-init-file --quiet driver.m").exits(0);
    let inline = |name: &str| {
        let net = Net::from_file(scratch.path(name)).ok()?;
        let spec = firecount::Problem::builder(net, 0).target("true").build().unwrap().to_json();
        Some(serde_json::from_str::<serde_json::Value>(&spec).unwrap()["net"].take())
    };
    let mut read = 0;
    for seed in seeds(400) {
        let (script, saved) = (format!("s{seed}.m"), format!("s{seed}.mat"));
        if let Some(net) = inline(&script).filter(|_| scratch.path(&saved).exists()) {
            assert_eq!(Some(net), inline(&saved), "seed {seed}:\n{}", scratch.read(&script));
            read += 1;
        }
    }
    assert!(read * 3 > seeds(400).count(), "only {read} scripts were read");
}
