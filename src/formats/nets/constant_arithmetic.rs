//! Whole numbers that a file gives as sums and products of its constants, such as `2*N+1`.

use hashbrown::HashMap;

use crate::formats::text::number;
use crate::model::{limits, names};

/// The most operands in one number, with its constants written out. It also ends a circle of constants.
const OPERANDS: usize = 200;

/// `constants` has the text of each constant, by name.
pub fn natural(text: &str, constants: &HashMap<&str, &str>) -> Result<i64, String> {
    let value = Evaluation { constants, operands: 0.into() }.of(text)?;
    let in_range = (0..=limits::NUMBER).contains(&value);
    in_range.then_some(value).ok_or_else(|| format!("{} is {value}, which is not from 0 to 2^62", names::quoted(text)))
}

type Worked = Result<i64, String>;

struct Evaluation<'a> {
    constants: &'a HashMap<&'a str, &'a str>,
    operands: std::cell::Cell<usize>,
}

impl Evaluation<'_> {
    fn of(&self, text: &str) -> Worked {
        if text.matches(['(', '-']).count() > OPERANDS {
            return Err("it is too long".into());
        }
        grammar::whole(text, self).map_err(|_| format!("{} is not a sum or a product", names::quoted(text)))?
    }

    fn operand(&self, text: &str) -> Worked {
        self.operands.set(self.operands.get() + 1);
        match self.constants.get(text) {
            _ if self.operands.get() > OPERANDS => Err("it is too long, or a constant is made of itself".into()),
            Some(value) => self.of(value),
            None => number::natural(text),
        }
    }
}

fn combine(a: Worked, b: Worked, operation: fn(i64, i64) -> Option<i64>) -> Worked {
    operation(a?, b?).ok_or_else(|| "it is above the limit of 2^62".into())
}

peg::parser! {
    grammar grammar(evaluation: &Evaluation) for str {
        pub rule whole() -> Worked = _ value:sum() { value }

        rule sum() -> Worked = precedence! {
            a:(@) "+" _ b:@ { combine(a, b, i64::checked_add) }
            a:(@) "-" _ b:@ { combine(a, b, i64::checked_sub) }
            --
            a:(@) "*" _ b:@ { combine(a, b, i64::checked_mul) }
            --
            "-" _ a:@ { combine(Ok(0), a, i64::checked_sub) }
            "(" _ a:sum() ")" _ { a }
            text:$(number() / [c if c.is_alphanumeric() || c == '_']+) _ { evaluation.operand(text) }
        }

        rule number() = ['0'..='9']+ ("." ['0'..='9']*)? (['e' | 'E'] ['+' | '-']? ['0'..='9']+)?
        rule _ = [c if c.is_whitespace()]*
    }
}
