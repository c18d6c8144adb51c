//! JSON values that know their place in the file, so that every error can point at one.

use std::collections::HashSet;
use std::fmt::Display;

use jsonc_parser::ast::Value;
use jsonc_parser::common::Ranged;
use jsonc_parser::{CollectOptions, ParseOptions};
use num_bigint::BigInt;

use super::number;
use super::source::Source;
use crate::error::{Error, Result};
use crate::model::names;

/// Comments and trailing commas, which people type and which cannot be misread, are accepted.
const DIALECT: ParseOptions = ParseOptions {
    allow_comments: true,
    allow_trailing_commas: true,
    allow_loose_object_property_names: false,
    allow_missing_commas: false,
    allow_single_quoted_strings: false,
    allow_hexadecimal_numbers: false,
    allow_unary_plus_numbers: false,
    allow_bare_decimal_point_numbers: false,
    allow_non_finite_numbers: false,
    allow_extended_string_escapes: false,
};

/// Whether the text starts as JSON does, valid or nearly so.
pub fn recognises(mut text: &str) -> bool {
    let mut next_word = || {
        loop {
            text = text.trim_start();
            let mut comments = [("//", "\n"), ("/*", "*/")].into_iter();
            match comments.find_map(|(open, close)| text.strip_prefix(open)?.split_once(close)) {
                Some((_, after)) => text = after,
                None => break,
            }
        }
        let end = text.find(|c: char| !c.is_alphabetic()).unwrap_or(text.len());
        let word;
        (word, text) = text.split_at(end.max(text.chars().next().map_or(0, char::len_utf8)));
        word
    };
    match [next_word(), next_word(), next_word()] {
        ["{", "\"" | "'" | "“" | "}" | "", _] | ["{", _, ":"] => true,
        ["[", second, _] => !second.starts_with(char::is_alphabetic),
        _ => false,
    }
}

/// Parses the source and hands its top value to `read`.
pub fn read<T>(source: &Source, read: impl FnOnce(Json) -> Result<T>) -> Result<T> {
    let parsed = jsonc_parser::parse_to_ast(&source.text, &CollectOptions::default(), &DIALECT)
        .map_err(|error| source.error_at(error.range().start, format!("this is not valid JSON: {}", error.kind())))?;
    let value = parsed.value.ok_or_else(|| source.error("it is empty"))?;
    read(Json { source, value: &value, key: "", key_offset: 0 })
}

#[derive(Clone, Copy)]
pub struct Json<'a> {
    pub source: &'a Source,
    pub value: &'a Value<'a>,
    /// The nearest key above the value, and where it stands.
    pub key: &'a str,
    key_offset: usize,
}

impl<'a> Json<'a> {
    pub fn error(self, cause: impl Display) -> Error {
        self.error_within(0, cause)
    }

    /// An error at `offset` bytes into the value.
    pub fn error_within(self, offset: usize, cause: impl Display) -> Error {
        let context = if self.key.is_empty() { String::new() } else { format!("in {}: ", names::quoted(self.key)) };
        self.source.error_at(self.value.start() + offset, format!("{context}{cause}"))
    }

    pub fn key_error(self, cause: impl Display) -> Error {
        self.source.error_at(self.key_offset, cause)
    }

    pub fn expected(self, what: &str) -> Error {
        let found = match self.value {
            Value::Object(_) => "an object",
            Value::Array(_) => "a list",
            Value::StringLit(_) => "a string",
            _ => &self.source.text[self.value.start()..self.value.end()],
        };
        self.error(format!("expected {what}, but found {found}"))
    }

    pub fn is_object(self) -> bool {
        matches!(self.value, Value::Object(_))
    }

    pub fn is_null(self) -> bool {
        matches!(self.value, Value::NullKeyword(_))
    }

    /// A list that starts with a number.
    pub fn is_vector(self) -> bool {
        matches!(self.value, Value::Array(list) if matches!(list.elements.first(), Some(Value::NumberLit(_))))
    }

    pub fn as_text(self) -> Option<&'a str> {
        if let Value::StringLit(text) = self.value { Some(&text.value) } else { None }
    }

    pub fn text(self) -> Result<&'a str> {
        self.as_text().ok_or_else(|| self.expected("a string"))
    }

    pub fn boolean(self) -> Result<bool> {
        if let Value::BooleanLit(truth) = self.value { Ok(truth.value) } else { Err(self.expected("true or false")) }
    }

    pub fn natural(self) -> Result<i64> {
        let Value::NumberLit(number) = self.value else { return Err(self.expected("a whole number")) };
        number::natural(number.value).map_err(|cause| self.error(cause))
    }

    pub fn integer(self) -> Result<i64> {
        let text = self.as_number().ok_or_else(|| self.expected("a whole number"))?;
        number::integer(text).map_err(|cause| self.error(cause))
    }

    /// The number as it is written.
    pub fn as_number(self) -> Option<&'a str> {
        if let Value::NumberLit(number) = self.value { Some(number.value) } else { None }
    }

    pub fn items(self) -> Result<Vec<Self>> {
        let Value::Array(list) = self.value else { return Err(self.expected("a list")) };
        Ok(list.elements.iter().map(|value| Self { value, ..self }).collect())
    }

    /// The items of a list, or else the value alone.
    pub fn one_or_more(self) -> Vec<Self> {
        self.items().ok().filter(|_| !self.is_vector()).unwrap_or_else(|| vec![self])
    }

    /// The values of an object, in order, each with its `key`.
    pub fn entries(self) -> Result<Vec<Self>> {
        let Value::Object(object) = self.value else { return Err(self.expected("an object")) };
        let mut seen = HashSet::new();
        (object.properties.iter())
            .map(|property| Self {
                value: &property.value,
                key: property.name.as_str(),
                key_offset: property.start(),
                ..self
            })
            .map(|entry| match seen.insert(entry.key) {
                true => Ok(entry),
                false => Err(entry.key_error(format!("duplicate key {}", names::quoted(entry.key)))),
            })
            .collect()
    }

    /// The values under the given keys, where no other key is allowed.
    pub fn fields<const N: usize>(self, keys: [&str; N]) -> Result<[Option<Self>; N]> {
        let mut fields = [None; N];
        for entry in self.entries()? {
            let index = keys.iter().position(|&key| key == entry.key);
            fields[index.ok_or_else(|| entry.key_error(names::unknown("key", entry.key, keys)))?] = Some(entry);
        }
        Ok(fields)
    }

    pub fn get(self, key: &str) -> Option<Self> {
        self.entries().ok()?.into_iter().find(|entry| entry.key == key)
    }

    pub fn missing(self, key: &str) -> Error {
        self.error(format!("the key \"{key}\" is missing"))
    }

    /// One of the named options.
    pub fn choice<T: Copy>(self, options: &[T], name: impl Fn(T) -> &'static str) -> Result<T> {
        let (text, known) = (self.text()?, options.iter().map(|&option| name(option)).collect::<Vec<_>>());
        let index = known.iter().position(|&option| option == text);
        let unknown =
            || format!("{} (one of: {})", names::unknown("value", text, known.iter().copied()), known.join(", "));
        index.map(|index| options[index]).ok_or_else(|| self.error(unknown()))
    }
}

/// A JSON number, or a string of digits beyond 64 bits.
pub fn big_number(value: &BigInt) -> serde_json::Value {
    i64::try_from(value).map_or_else(|_| value.to_string().into(), serde_json::Value::from)
}
