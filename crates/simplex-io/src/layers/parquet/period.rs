//! The periods of pandas, which Parquet stores as their numbers since 1970.

use chrono::{DateTime, Month, Weekday};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Period {
    Year,
    Quarter,
    Month,
    /// With the day that ends it, from Sunday as 0.
    Week(u32),
    /// Of so many seconds, and written with so many letters of a date and time.
    Seconds(i64, usize),
}

impl Period {
    /// By pandas' name for its frequency, such as `M`, `2h` or `W-SUN`.
    pub(super) fn named(frequency: &str) -> Option<Self> {
        let frequency = frequency.trim_start_matches(|c: char| c.is_ascii_digit());
        let (unit, end) = frequency.split_once('-').unwrap_or((frequency, ""));
        Some(match unit {
            "Y" | "A" | "Q" if !end.is_empty() && end.parse::<Month>().is_err() => return None,
            "Y" | "A" => Self::Year,
            "Q" => Self::Quarter,
            "M" => Self::Month,
            "W" => Self::Week(end.parse::<Weekday>().ok()?.num_days_from_sunday()),
            "D" => Self::Seconds(86_400, 10),
            "h" | "H" => Self::Seconds(3600, 16),
            "min" | "T" => Self::Seconds(60, 16),
            "s" | "S" => Self::Seconds(1, 19),
            _ => return None,
        })
    }

    /// As pandas prints it.
    pub(super) fn spell(self, number: i64) -> Option<String> {
        let year = |parts: i64| number.div_euclid(parts).checked_add(1970);
        Some(match self {
            Self::Year => year(1)?.to_string(),
            Self::Quarter => format!("{}Q{}", year(4)?, number.rem_euclid(4) + 1),
            Self::Month => format!("{}-{:02}", year(12)?, number.rem_euclid(12) + 1),
            Self::Week(end) => {
                // Week 0 ends on the first such day from Sunday, 28 December 1969.
                let last = number.checked_mul(7)?.checked_add(i64::from(end) - 4)?;
                let day = |number| Self::Seconds(86_400, 10).spell(number);
                format!("{}/{}", day(last.checked_sub(6)?)?, day(last)?)
            }
            Self::Seconds(seconds, letters) => {
                let time = DateTime::from_timestamp(number.checked_mul(seconds)?, 0)?.naive_utc();
                time.to_string().get(..letters)?.to_owned()
            }
        })
    }
}
