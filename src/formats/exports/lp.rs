//! A program in CPLEX LP format. No name in it comes from the user.

use std::io::{self, Write};

use crate::model::program::{Domain, Program, Sense};

/// Readers limit the length of a line.
const TERMS_PER_LINE: usize = 8;

pub fn write(program: &Program, comments: &[String], out: &mut impl Write) -> io::Result<()> {
    comments.iter().try_for_each(|comment| writeln!(out, "\\ {comment}"))?;
    write!(out, "Minimize\n objective:")?;
    // Every column is named here, which fixes their order for the reader.
    write_terms(program, &Vec::from_iter((0..).zip(program.columns.iter().map(|column| column.cost))), out)?;
    writeln!(out, "\nSubject To")?;
    for (number, row) in (1..).zip(&program.rows) {
        write!(out, " {}_{number}:", row.family)?;
        write_terms(program, &row.terms, out)?;
        let sense = match row.sense {
            Sense::AtMost => "<=",
            Sense::Equal => "=",
            Sense::AtLeast => ">=",
        };
        writeln!(out, " {sense} {}", row.constant)?;
    }
    if program.rows.is_empty() {
        writeln!(out, " trivial: {} >= 0", program.columns[0].name)?;
    }
    writeln!(out, "Binary")?;
    program
        .columns
        .iter()
        .filter(|column| column.domain == Domain::Binary)
        .try_for_each(|column| writeln!(out, " {}", column.name))?;
    writeln!(out, "End")
}

fn write_terms(program: &Program, terms: &[(u32, i64)], out: &mut impl Write) -> io::Result<()> {
    let terms = if terms.is_empty() { &[(0, 0)] } else { terms };
    for (index, &(column, weight)) in terms.iter().enumerate() {
        let line_break = if index > 0 && index % TERMS_PER_LINE == 0 { "\n  " } else { "" };
        let sign = if weight < 0 { '-' } else { '+' };
        write!(out, "{line_break} {sign} {} {}", weight.unsigned_abs(), program.columns[column as usize].name)?;
    }
    Ok(())
}
