//! A certificate for each verdict of a suite.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::certificate::{Attempt, Certificate, FILES};
use super::suite::Verdicts;
use crate::atomic_file::naming;
use crate::control::Budget;
use crate::engines::Options;
use crate::error::{Error, Result};
use crate::model::Replayer;
use crate::proofs::Prover;
use crate::report::suite::Row;

/// In bytes, well below what file systems allow.
const LONGEST_FOLDER_NAME: usize = 100;

impl Verdicts {
    /// Writes a certificate for each `AG` and `EF` verdict, into a folder named after its property. It gives, by property, that folder
    /// or why there is none. What an earlier run has left for such a property is removed.
    ///
    /// ```
    /// let suite = firecount::Suite::from_spec("specs/cell.pnml")?.require("few", "AG done <= 3")?;
    /// let folder = tempfile::tempdir()?;
    /// let written = firecount::check(&suite, &Default::default())?.write_certificates(folder.path(), &Default::default())?;
    /// assert_eq!(written[0].as_ref().ok(), Some(&folder.path().join("few")));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn write_certificates(&self, folder: impl AsRef<Path>, options: &Options) -> io::Result<Vec<Result<PathBuf>>> {
        let budget = options.budget();
        let mut prover = Prover::new(&self.problem);
        let folders = folders(self.rows.iter().map(|row| &*row.property.name), folder.as_ref());
        for file in folders.iter().flat_map(|folder| FILES.map(|name| folder.join(name))).filter(|file| file.exists()) {
            fs::remove_file(&file).map_err(|error| naming(&file, &error))?;
        }
        let mut left = self.rows.iter().filter(|row| needs_proof(row)).count();
        let mut written = Vec::new();
        for (row, folder) in self.rows.iter().zip(folders) {
            // Most take far less than their share, and the diagram that one builds serves the others.
            let share = budget.share(left.div_ceil(2).max(left.min(2)).max(1));
            left -= usize::from(needs_proof(row));
            match self.certificate(row, &mut prover, &share) {
                Ok(certificate) => written.push(certificate.write(&folder).map(|()| Ok(folder))?),
                Err(error) => written.push(Err(error)),
            }
        }
        Ok(written)
    }

    fn certificate(&self, row: &Row, prover: &mut Prover, budget: &Budget) -> Result<Certificate> {
        let question =
            row.property.demand.question().ok_or_else(|| Error::Limit("only AG and EF have certificates".into()))?;
        let problem = self.problem.reaching(question.target.into());
        let attempt = Attempt::new(&problem, &Options::within(budget), true);
        let mut certificate = match row.decision.witness() {
            Some(way) => {
                let mut replayer = Replayer::new(crate::Problem { bound: usize::MAX, ..problem.clone() }.into());
                let replayed = replayer.replay(way.witness.clone());
                attempt
                    .witness(replayed.map_err(|flaw| Error::Failure(format!("its witness does not replay: {flaw}")))?)
            }
            None if needs_proof(row) => attempt.never(prover)?,
            None => return Err(Error::Limit("it is undecided".into())),
        };
        certificate.property = Some((row.property.name.clone(), row.property.demand.text()));
        Ok(certificate)
    }
}

fn needs_proof(Row { property, decision, .. }: &Row) -> bool {
    property.demand.question().is_some() && decision.truth().is_some() && decision.witness().is_none()
}

/// By name, a folder of its own within `parent`, also where capitals do not count.
pub(crate) fn folders<'a>(names: impl Iterator<Item = &'a str>, parent: &Path) -> Vec<PathBuf> {
    let mut taken = HashSet::new();
    let mut folders = Vec::new();
    for name in names {
        let stem = harmless(name);
        let mut unique = stem.clone();
        let mut number = 1;
        while !taken.insert(unique.to_lowercase()) {
            number += 1;
            unique = format!("{stem}-{number}");
        }
        folders.push(parent.join(unique));
    }
    folders
}

/// A name that no system takes for a path, a flag or a device.
fn harmless(name: &str) -> String {
    let mut harmless = String::new();
    for character in name.chars() {
        let is_inner = !harmless.is_empty() && matches!(character, '-' | '.');
        if harmless.len() >= LONGEST_FOLDER_NAME {
            break;
        } else if character.is_alphanumeric() || character == '_' || is_inner {
            harmless.push(character);
        } else if !harmless.ends_with('_') {
            harmless.push('_');
        }
    }
    let first_word = harmless.split('.').next().unwrap_or_default().to_uppercase();
    let is_port = first_word.len() == 4 && (first_word.starts_with("COM") || first_word.starts_with("LPT"));
    if ["", "CON", "PRN", "AUX", "NUL"].contains(&&*first_word) || (is_port && first_word.ends_with(char::is_numeric)) {
        harmless.insert(0, '_');
    }
    if harmless.ends_with('.') {
        harmless.push('_');
    }
    harmless
}
