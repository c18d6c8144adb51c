//! MAT-files as Octave, SciPy and MATLAB write them.

use std::path::Path;

use crate::matrices::NET;
use crate::readers::{assert_reads_as, solve};
use crate::robustness::survives_mutation;
use crate::support::{ROOT, Scratch};

/// Octave 7 wrote these from the same variables: dense, sparse and integer matrices, and cell arrays.
pub fn mat_file(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(ROOT).join("tests/cases/matlab").join(name)).unwrap()
}

#[test]
fn each_format_that_octave_saves() {
    for name in ["v6.mat", "v7.mat", "text.mat", "structure.mat", "structure-text.mat"] {
        assert_reads_as(mat_file(name), "", NET);
    }
    let mut newer = mat_file("v7.mat");
    newer[124..126].copy_from_slice(&[0, 2]);
    solve(newer, "").refuses("-v7");
}

#[test]
#[ignore = "needs Octave"]
fn each_kind_of_matrix_that_octave_saves() {
    let scratch = Scratch::new();
    let script = "places = {'α', 'b', 'c'}; M0 = 2:-1:0; Pre = eye(3)(:, [2 3 1]); Post = sparse(eye(3) > 0);
        other = {{1, struct('a', {1, 2})}, 1i, 'text', zeros(2, 2, 2)};
        save -text text.mat; save -v6 v6.mat; save -v7 v7.mat;
        Pre = int8(full(Pre)); Post = eye(3); M0 = single(M0'); save -text text2.mat; save -v7 v72.mat";
    scratch.write("write.m", script);
    scratch.shell("octave --no-gui --no-init-file --quiet write.m").exits(0);
    for name in ["text", "v6", "v7", "text2", "v72"] {
        let file = std::fs::read(scratch.path(&format!("{name}.mat"))).unwrap();
        assert_reads_as(file, "", "pl α (2) pl b (1) pl c tr t1 b -> α tr t2 c -> b tr t3 α -> c");
    }
}

#[test]
#[ignore = "needs SciPy"]
fn what_scipy_saves() {
    let scratch = Scratch::new();
    let script = "import numpy as n, scipy.io as io, scipy.sparse as s
pre, post = n.array([[2, 0], [0, 1]]), n.array([[0, 0], [1, 0]])
net = dict(Pre=pre, Post=post, M0=[2, 0], places=n.array(['a', 'b'], object), transitions=n.array(['t', 'u'], object))
io.savemat('0', net | dict(note='ünï', cube=n.zeros((2, 2, 2)), z=1j), appendmat=False)
io.savemat('1', net | dict(Pre=s.csc_matrix(pre), Post=s.csc_matrix(post > 0)), appendmat=False)
io.savemat('2', dict(net=net | dict(Pre=pre.astype('u1'), Post=post > 0)), do_compression=True, appendmat=False)
io.savemat('3', net | dict(places=['a', 'b']), oned_as='column', appendmat=False)";
    scratch.write("write.py", script);
    scratch.shell("/usr/bin/python3 write.py").exits(0);
    for name in 0..4 {
        let file = std::fs::read(scratch.path(&name.to_string())).unwrap();
        assert_reads_as(&file, "", NET);
        survives_mutation(&scratch, &file);
    }
}

/// Writes what neither Octave nor SciPy will: big-endian, and nested at will.
mod big_endian {
    pub const CELL: u32 = 1;
    pub const STRUCTURE: u32 = 2;

    pub fn element(kind: u32, data: &[u8]) -> Vec<u8> {
        let padding = vec![0; data.len().next_multiple_of(8) - data.len()];
        [&kind.to_be_bytes(), &(data.len() as u32).to_be_bytes(), data, &padding].concat()
    }

    pub fn array(class: u32, name: &str, [rows, columns]: [u32; 2], contents: &[u8]) -> Vec<u8> {
        let pair = |kind, a: u32, b: u32| element(kind, &[a.to_be_bytes(), b.to_be_bytes()].concat());
        element(14, &[pair(6, class, 0), pair(5, rows, columns), element(1, name.as_bytes()), contents.into()].concat())
    }

    pub fn numbers(name: &str, size: [u32; 2], entries: &[f64]) -> Vec<u8> {
        array(6, name, size, &element(9, &Vec::from_iter(entries.iter().flat_map(|entry| entry.to_be_bytes()))))
    }

    pub fn text(text: &str) -> Vec<u8> {
        let units = Vec::from_iter(text.encode_utf16().flat_map(u16::to_be_bytes));
        array(4, "", [1, units.len() as u32 / 2], &element(4, &units))
    }

    pub fn file(variables: &[Vec<u8>]) -> Vec<u8> {
        [format!("{:124}\x01\0MI", "MATLAB 5.0 MAT-file").into_bytes(), variables.concat()].concat()
    }
}

#[test]
fn big_endian_utf_16_and_deep_nesting() {
    use big_endian::*;
    let net = [
        numbers("Pre", [2, 1], &[2.0, 0.0]),
        numbers("Post", [2, 1], &[0.0, 1.0]),
        numbers("M0", [1, 2], &[2.0, 0.0]),
        array(CELL, "places", [1, 2], &[text("α"), text("b")].concat()),
    ];
    let field = [element(5, &2u32.to_be_bytes()), element(1, b"x\0")].concat();
    let (mut cells, mut structures) = (text("a"), text("a"));
    for _ in 0..3000 {
        cells = array(CELL, "deep", [1, 1], &cells);
        structures = array(STRUCTURE, "deep", [1, 1], &[field.clone(), structures].concat());
    }
    let with = |other: &[u8]| file(&[net.concat(), other.into()]);
    for other in [&[][..], &cells, &structures, &numbers("huge", [1 << 30, 1 << 30], &[])] {
        assert_reads_as(with(other), "", "pl α (2) pl b tr t1 α*2 -> b");
    }
    solve(file(&[array(CELL, "Pre", [1, 1], &cells), net[1].clone()]), "").refuses("in Pre");
    solve(file(&[numbers("Pre", [1 << 30, 1 << 30], &[]), net[1].clone()]), "").refuses("Pre");
    survives_mutation(&Scratch::new(), &with(&[]));
}
