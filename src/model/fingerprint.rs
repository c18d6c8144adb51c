//! A digest that ties a stored result to its problem.
//!
//! Stored results must keep verifying, so what is hashed here, and the normal form of a formula,
//! are part of the result format. Labels, positions and the spelling of predicates are left out.

use sha2::{Digest, Sha256};

use super::{Formula, MarkingSet, Predicate, Problem, Relation};

impl Problem {
    pub(crate) fn fingerprint(&self) -> String {
        let mut bytes = Canonical::default();
        bytes.list(self.net.places(), Canonical::text);
        bytes.list(self.net.transitions(), Canonical::text);
        for transition in &self.net.arcs {
            for arcs in [&transition.pre, &transition.post, &transition.inhibit] {
                bytes.terms(arcs);
            }
        }
        bytes.number(if self.is_unbounded { -1 } else { self.bound as i128 });
        bytes.list(self.sources.iter(), |bytes, source| bytes.numbers(source));
        bytes.set(&self.target);
        bytes.list(self.waypoints.iter(), Canonical::set);
        bytes.number((self.ordered && self.waypoints.len() > 1).into());
        bytes.formula(&Predicate::conjunction(&self.always));
        bytes.formula(&Predicate::conjunction(&self.counts));
        bytes.numbers(&self.costs);
        bytes.number(self.max_cost.unwrap_or(-1).into());
        bytes.text(self.mode.name());
        if !self.after.is_empty() {
            bytes.list(self.after.iter(), |bytes, &t| bytes.number(t.into()));
        }
        if let Some(word) = &self.observation.word {
            bytes.text("observed");
            bytes.list(self.observation.events.iter(), |bytes, event| bytes.number(event.map_or(-1, i128::from)));
            bytes.list(word.iter(), |bytes, &event| bytes.number(event.into()));
        }
        hexadecimal(&Sha256::digest(&bytes.0))
    }
}

pub fn hexadecimal(digest: &[u8]) -> String {
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}

#[derive(Default)]
struct Canonical(Vec<u8>);

impl Canonical {
    fn number(&mut self, number: i128) {
        self.0.extend(itoa::Buffer::new().format(number).bytes());
        self.0.push(b' ');
    }

    fn text(&mut self, text: &str) {
        self.number(text.len() as i128);
        self.0.extend(text.bytes());
    }

    fn list<T>(&mut self, items: impl ExactSizeIterator<Item = T>, mut write: impl FnMut(&mut Self, T)) {
        self.number(items.len() as i128);
        for item in items {
            write(self, item);
        }
    }

    fn numbers(&mut self, numbers: &[i64]) {
        self.list(numbers.iter(), |bytes, &number| bytes.number(number.into()));
    }

    fn terms(&mut self, terms: &[(usize, i64)]) {
        self.list(terms.iter(), |bytes, &(index, weight)| bytes.numbers(&[index as i64, weight]));
    }

    fn set(&mut self, set: &MarkingSet) {
        self.list(set.markings.iter(), |bytes, marking| bytes.numbers(marking));
        self.list(set.predicates.iter(), |bytes, predicate| bytes.formula(&predicate.formula));
    }

    fn formula(&mut self, formula: &Formula) {
        match formula {
            Formula::Atom(atom) => {
                self.text(if atom.relation == Relation::Le { "le" } else { "eq" });
                self.terms(&atom.terms);
                self.number(atom.constant);
            }
            Formula::And(parts) | Formula::Or(parts) => {
                self.text(if matches!(formula, Formula::And(_)) { "and" } else { "or" });
                self.list(parts.iter(), Self::formula);
            }
        }
    }
}
