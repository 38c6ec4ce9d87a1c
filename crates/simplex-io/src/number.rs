//! Numbers as people write them: with a decimal point or comma, and perhaps grouped digits.
//!
//! `1,234` and `1.234` each have two readings. A file must keep to one decimal mark, and a file
//! that never shows which one it means is not guessed at in silence.

use simplex_geom::internal::round_decimal;
use simplex_shapes::internal::{Fault, fault, quote};

/// The decimal mark.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Decimal {
    /// As in `1.5`.
    Point,
    /// As in `1,5`.
    Comma,
}

impl Decimal {
    /// `point` or `comma`.
    pub fn name(self) -> &'static str {
        if self == Self::Point { "point" } else { "comma" }
    }

    fn mark(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }
}

/// A weight. Whole numbers stay integers, as `f64` would round the large ones.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Number {
    /// A whole number, exactly.
    Integer(i64),
    /// A finite number that is not whole, or not written so.
    Float(f64),
    /// A whole number that does not fit 64 bits, rounded.
    Huge(f64),
    /// A fraction of a decimal type, exactly: its units, and how many digits follow the point.
    Decimal(i64, u8),
}

impl Number {
    /// For a value of a decimal type. One of more than 18 significant digits may be rounded.
    pub fn of_decimal(mut units: i128, mut scale: u8) -> Self {
        while scale > 0 && units % 10 == 0 {
            (units, scale) = (units / 10, scale - 1);
        }
        match (i64::try_from(units), scale) {
            (Ok(integer), 0) => Self::Integer(integer),
            (Ok(units), _) => Self::Decimal(units, scale),
            (Err(_), 0) => Self::Huge(units as f64),
            (Err(_), _) => Self::Float(round_decimal(units, scale)),
        }
    }

    /// The nearest `f64`.
    pub fn rounded(self) -> f64 {
        match self {
            Self::Integer(integer) => integer as f64,
            Self::Float(float) | Self::Huge(float) => float,
            Self::Decimal(units, scale) => round_decimal(units.into(), scale),
        }
    }
}

/// Reads the numbers of one file.
#[derive(Debug, Clone)]
pub(crate) struct Numbers {
    /// The option that settles the mark.
    option: String,
    declared: bool,
    pub(crate) mark: Option<Decimal>,
    /// The first number that had the mark.
    example: String,
    /// Whether the user, or a number with only one reading, has confirmed the mark.
    confirmed: bool,
    plain: String,
}

impl Numbers {
    pub(crate) fn new(declared: Option<Decimal>, option: String) -> Self {
        let (example, plain) = Default::default();
        let confirmed = declared.is_some();
        Self { option, declared: confirmed, mark: declared, example, confirmed, plain }
    }

    /// A finite number, rounded to the nearest `f64`.
    #[inline]
    pub(crate) fn float(&mut self, text: &str) -> Result<f64, Fault> {
        let tells_nothing_new = match self.mark {
            Some(Decimal::Point) if self.confirmed || has_two_readings(text, Decimal::Point) => {
                true
            }
            _ => !text.as_bytes().contains(&b'.'),
        };
        if tells_nothing_new
            && let Ok(value) = text.parse::<f64>()
            && value.is_finite()
        {
            return Ok(value);
        }
        self.respell(text)
    }

    pub(crate) fn weight(&mut self, text: &str) -> Result<Number, Fault> {
        if let Ok(integer) = text.parse() {
            return Ok(Number::Integer(integer));
        }
        // Once the mark is settled, a plain fraction has nothing more to tell.
        if (self.mark, self.confirmed) == (Some(Decimal::Point), true)
            && let Ok(value) = text.parse::<f64>()
            && value.abs() < 9e15
            && value as i64 as f64 != value
        {
            return Ok(Number::Float(value));
        }
        let value = self.respell(text)?;
        // Spreadsheets pad whole numbers: 12.00.
        let whole = match self.plain.split_once('.') {
            Some((whole, fraction)) if fraction.bytes().all(|digit| digit == b'0') => whole,
            _ => &self.plain,
        };
        Ok(match whole.parse() {
            Ok(integer) => Number::Integer(integer),
            Err(_) if value != 0.0 && !whole.contains(['.', 'e', 'E']) => Number::Huge(value),
            Err(_) if is_short_whole(&self.plain, value) => Number::Integer(value as i64),
            Err(_) => Number::Float(value),
        })
    }

    /// Takes in what a copy has learnt from later numbers. False if their marks differ.
    pub(crate) fn catch_up(&mut self, later: Self) -> bool {
        match self.mark {
            None => *self = later,
            Some(mark) if later.mark == Some(mark.other()) => return false,
            Some(_) => self.confirmed |= later.confirmed,
        }
        true
    }

    /// The mark that was assumed and what to say about it, if every number with it had two readings.
    pub(crate) fn doubt(&self) -> Option<(Decimal, String)> {
        let (example, option) = (quote(&self.example), &self.option);
        let advice = format!(
            "the mark in {example} could be a decimal mark or separate thousands; \
             say which with `{option} point` or `{option} comma`"
        );
        self.mark.filter(|_| !self.confirmed).map(|mark| (mark, advice))
    }

    /// Leaves the number in `self.plain`, in Rust's spelling, and returns its value.
    fn respell(&mut self, text: &str) -> Result<f64, Fault> {
        if text.is_empty() {
            return Err(fault!("the value is missing"));
        }
        let shown = self.mark_in(text);
        let mark = shown.unwrap_or(Decimal::Point);
        let value = (ungroup(text, mark, &mut self.plain).then(|| self.plain.parse::<f64>().ok()))
            .flatten()
            .ok_or_else(|| match self.declared && text.contains(mark.other().mark()) {
                true => fault!(
                    "{} is not a number with the mark that {} gives",
                    quote(text),
                    self.option
                ),
                false => fault!("{} is not a number", quote(text)),
            })?;
        if !value.is_finite() {
            let has_digits = text.contains(|c: char| c.is_ascii_digit());
            let cause =
                if has_digits { "is too large for a 64-bit float" } else { "is not finite" };
            return Err(fault!("{} {cause}", quote(text)));
        }
        if let Some(shown) = shown {
            self.keep_to(shown, text)?;
        }
        Ok(value)
    }

    /// The decimal mark that a number uses or implies.
    fn mark_in(&self, text: &str) -> Option<Decimal> {
        if self.declared {
            return self.mark;
        }
        let last = text.bytes().rposition(|byte| byte == b'.' || byte == b',')?;
        let mark = if text.as_bytes()[last] == b'.' { Decimal::Point } else { Decimal::Comma };
        // A mark that comes twice can only separate thousands.
        Some(if text[..last].contains(mark.mark()) { mark.other() } else { mark })
    }

    fn keep_to(&mut self, shown: Decimal, text: &str) -> Result<(), Fault> {
        match self.mark {
            None => (self.mark, self.example) = (Some(shown), text.to_owned()),
            Some(mark) if mark == shown => {}
            Some(_) => {
                return Err(fault!(
                    "{} and the earlier {} differ in their decimal mark; if one of them \
                     separates thousands, name the decimal mark with `{2} point` or `{2} comma`",
                    quote(text),
                    quote(&self.example),
                    self.option
                ));
            }
        }
        self.confirmed = self.confirmed || !has_two_readings(text, shown);
        Ok(())
    }
}

/// Whether the mark could as well separate thousands, as in `12,345`.
fn has_two_readings(text: &str, mark: Decimal) -> bool {
    let Some((head, tail)) = split_sign(text).1.split_once(mark.mark()) else { return false };
    is_first_group(head) && is_group(tail)
}

fn split_sign(text: &str) -> (&'static str, &str) {
    match text.strip_prefix(['-', '\u{2212}']) {
        Some(rest) => ("-", rest),
        None => text.strip_prefix('+').map_or(("", text), |rest| ("+", rest)),
    }
}

fn is_first_group(digits: &str) -> bool {
    matches!(digits.as_bytes(), [b'1'..=b'9', rest @ ..] if rest.len() < 3 && rest.iter().all(u8::is_ascii_digit))
}

fn is_group(digits: &str) -> bool {
    digits.len() == 3 && digits.bytes().all(|digit| digit.is_ascii_digit())
}

/// Writes `text` with a decimal point and without grouping. False if the groups are not thousands.
fn ungroup(text: &str, mark: Decimal, out: &mut String) -> bool {
    let (sign, digits) = split_sign(text);
    let (whole, fraction) = digits.split_at(digits.find(mark.mark()).unwrap_or(digits.len()));
    out.clear();
    out.push_str(sign);
    let separates = |c| matches!(c, '.' | ',' | ' ' | '\'' | '\u{a0}' | '\u{2019}' | '\u{202f}');
    if let Some(separator) = whole.chars().find(|&c| separates(c)) {
        let mut groups = whole.split(separator);
        if !(groups.next().is_some_and(is_first_group) && groups.all(is_group)) {
            return false;
        }
        out.extend(whole.split(separator));
    } else {
        out.push_str(whole);
    }
    if let Some(fraction) = fraction.get(1..) {
        out.push('.');
        out.push_str(fraction);
    }
    true
}

/// Whether a number with an exponent, such as 1.2e+05, is whole and equal to its `f64`. No two
/// decimals of 15 digits round to the same `f64`, so for those the rounded value can tell.
fn is_short_whole(text: &str, value: f64) -> bool {
    let digits = text.split(['e', 'E']).next().unwrap_or(text).bytes().filter(u8::is_ascii_digit);
    digits.count() <= f64::DIGITS as usize
        && value.fract() == 0.0
        && (1.0..9e15).contains(&value.abs())
}
