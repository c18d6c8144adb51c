//! A program in free MPS format. No name in it comes from the user.

use std::io::{self, Write};

use crate::model::program::{Domain, Program, Sense};

pub fn write(program: &Program, comments: &[String], out: &mut impl Write) -> io::Result<()> {
    comments.iter().try_for_each(|comment| writeln!(out, "* {comment}"))?;
    let row_name = |index: usize| format!("{}_{}", program.rows[index].family, index + 1);
    writeln!(out, "NAME firecount FREE\nROWS\n N objective")?;
    let mut entries = vec![Vec::new(); program.columns.len()];
    for (index, row) in program.rows.iter().enumerate() {
        let sense = match row.sense {
            Sense::AtMost => 'L',
            Sense::Equal => 'E',
            Sense::AtLeast => 'G',
        };
        writeln!(out, " {sense} {}", row_name(index))?;
        row.terms.iter().for_each(|&(column, weight)| entries[column as usize].push((index, weight)));
    }
    writeln!(out, "COLUMNS")?;
    let mut in_integers = false;
    for (column, entries) in program.columns.iter().zip(entries) {
        if in_integers != (column.domain == Domain::Binary) {
            in_integers = !in_integers;
            writeln!(out, " MARKER 'MARKER' '{}'", if in_integers { "INTORG" } else { "INTEND" })?;
        }
        writeln!(out, " {} objective {}", column.name, column.cost)?;
        entries
            .into_iter()
            .try_for_each(|(row, weight)| writeln!(out, " {} {} {weight}", column.name, row_name(row)))?;
    }
    if in_integers {
        writeln!(out, " MARKER 'MARKER' 'INTEND'")?;
    }
    writeln!(out, "RHS")?;
    for (index, row) in program.rows.iter().enumerate().filter(|(_, row)| row.constant != 0) {
        writeln!(out, " RHS {} {}", row_name(index), row.constant)?;
    }
    writeln!(out, "BOUNDS")?;
    let mut binaries = program.columns.iter().filter(|column| column.domain == Domain::Binary);
    binaries.try_for_each(|column| writeln!(out, " UP BOUND {} 1", column.name))?;
    writeln!(out, "ENDATA")
}
