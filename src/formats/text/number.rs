//! Whole numbers, however a tool has written them.

use crate::model::{limits, names};

/// Reads `2`, `2.0` or `2.000e+00` exactly, never through a float.
pub fn natural(text: &str) -> Result<i64, String> {
    let shown = || names::quoted(text);
    let text = text.trim();
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    let (false, true, Ok(exponent)) =
        (digits.is_empty(), digits.bytes().all(|b| b.is_ascii_digit()), exponent.parse::<i32>())
    else {
        return Err(format!("expected a whole number, but found {}", shown()));
    };
    let significant = digits.trim_end_matches('0');
    let zeros = i64::from(exponent) + whole.len() as i64 - significant.len() as i64;
    if significant.is_empty() {
        return Ok(0);
    } else if text.starts_with('-') {
        return Err(format!("{} is negative, but must be 0 or more", shown()));
    } else if zeros < 0 {
        return Err(format!("{} is not a whole number", shown()));
    }
    let scale = u32::try_from(zeros).ok().and_then(|zeros| 10i64.checked_pow(zeros));
    let value = significant.parse::<i64>().ok().zip(scale).and_then(|(value, scale)| value.checked_mul(scale));
    value.filter(|&value| value <= limits::NUMBER).ok_or_else(|| format!("{} is above the limit of 2^62", shown()))
}

/// What to say of a cost that [`is_fraction`].
pub const SCALE_COSTS: &str =
    "is not a whole number; multiply all costs, and max_cost, by 10 or 100 to count in a smaller unit";

pub fn is_fraction(text: &str) -> bool {
    text.trim().parse::<f64>().is_ok_and(|value| value > 0.0 && value.is_finite() && value.fract() != 0.0)
}

/// The same, with either sign.
pub fn integer(text: &str) -> Result<i64, String> {
    match text.trim().strip_prefix('-') {
        Some(size) if !size.starts_with(['+', '-']) => natural(size).map(|size| -size),
        _ => natural(text),
    }
}

/// The count that a floating-point solver means by this, if it is within the usual integrality tolerance of one.
pub fn rounded_count(text: &str) -> Option<i64> {
    const TOLERANCE: f64 = 1e-5;
    let value: f64 = text.trim().parse().ok()?;
    let count = value.round();
    ((value - count).abs() <= TOLERANCE && (0.0..1e9).contains(&count)).then_some(count as i64)
}

#[cfg(test)]
mod tests {
    use super::natural;

    #[test]
    fn reads_every_exact_spelling() {
        for (text, value) in
            [("2", 2), (" 2.0 ", 2), ("+20", 20), ("2.5e1", 25), ("200e-2", 2), ("-0.0", 0), ("007", 7)]
        {
            assert_eq!(natural(text), Ok(value), "{text}");
        }
        assert_eq!(natural("9007199254740993.0"), Ok((1 << 53) + 1));
    }

    #[test]
    fn refuses_the_rest() {
        for text in ["", ".", "-1", "1.5", "1e-1", "1e30", "1e99999999999", "4611686018427387905", "0x10", "1,0", "NaN"]
        {
            assert!(natural(text).is_err(), "{text}");
        }
    }
}
