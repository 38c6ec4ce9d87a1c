//! Dates and times, and the spans of the calendar that they are grouped by.

use std::fmt;

use chrono::{DateTime, Datelike, FixedOffset, NaiveDate, NaiveTime, SecondsFormat};

use crate::field::Type;
use crate::value::Value;

pub(crate) const SECONDS_IN_A_DAY: i64 = 86_400;
const SECONDS_IN_AN_HOUR: i64 = 3600;
#[cfg(feature = "zones")]
pub(crate) const NANOS_IN_A_SECOND: i64 = 1_000_000_000;

/// How a moment is told.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Clock {
    Month,
    Date,
    /// In no known zone.
    Wall,
    Utc,
    /// So many seconds ahead of UTC.
    Ahead(i32),
}

/// A date or a time, within the years that can be written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Moment {
    /// Since 1970, in UTC if the zone is known.
    pub(crate) seconds: i64,
    pub(crate) nanos: u32,
    pub(crate) clock: Clock,
}

impl Moment {
    /// From a count since 1970, with so many to a second.
    #[cfg(feature = "zones")]
    pub(crate) fn of_ticks(count: i64, ticks: i64, clock: Clock) -> Option<Self> {
        const MOST_SECONDS: i64 = 8_000_000_000_000;
        let nanos = (count.rem_euclid(ticks) * (NANOS_IN_A_SECOND / ticks)) as u32;
        Some(Self { seconds: count.div_euclid(ticks), nanos, clock })
            .filter(|it| it.seconds.unsigned_abs() < MOST_SECONDS as u64)
    }

    /// The same from Arrow's count, in a zone if it has one.
    #[cfg(feature = "zones")]
    pub fn in_zone(
        count: i64,
        ticks: i64,
        zone: Option<arrow_array::timezone::Tz>,
    ) -> Option<Self> {
        use chrono::{Offset, TimeZone};
        let moment = Self::of_ticks(count, ticks, Clock::Wall)?;
        let Some(zone) = zone else { return Some(moment) };
        let utc = DateTime::from_timestamp(moment.seconds, 0)?.naive_utc();
        let ahead = zone.offset_from_utc_datetime(&utc).fix().local_minus_utc();
        Some(Self { clock: Clock::Ahead(ahead), ..moment })
    }

    /// Reads ISO 8601, as in `2024-03-10`, `2024-03-10 08:15` or `2024-03-10T08:15:00.5-05:00`.
    pub fn parse(text: &str) -> Option<Self> {
        let format = match text.as_bytes().get(..5)? {
            [b'0'..=b'9', .., b'-'] => "%Y-%m-%d",
            [b'0'..=b'9', .., b'/'] => "%Y/%m/%d",
            _ => return None,
        };
        let (date, rest) = NaiveDate::parse_and_remainder(text, format).ok()?;
        let (time, rest) = match rest.strip_prefix(['T', ' ']) {
            None if rest.is_empty() => (NaiveTime::MIN, None),
            rest => NaiveTime::parse_and_remainder(rest?, "%H:%M:%S%.f")
                .or_else(|_| NaiveTime::parse_and_remainder(rest.unwrap_or_default(), "%H:%M"))
                .map(|(time, rest)| (time, Some(rest.trim_start())))
                .ok()?,
        };
        let clock = match rest {
            None => Clock::Date,
            Some("") => Clock::Wall,
            Some("Z" | "UTC") => Clock::Utc,
            Some(zone) => {
                let minutes = if zone.len() == 3 { ":00" } else { "" };
                let zone = (zone.len() <= 6).then(|| format!("{zone}{minutes}"))?;
                Clock::Ahead(zone.parse::<FixedOffset>().ok()?.local_minus_utc())
            }
        };
        let wall = date.and_time(time).and_utc();
        let moment =
            Self { seconds: wall.timestamp(), nanos: wall.timestamp_subsec_nanos(), clock };
        Some(Self { seconds: moment.seconds - moment.ahead(), ..moment })
    }

    /// The seconds since 1970, to put moments in order.
    pub fn instant(self) -> f64 {
        self.seconds as f64 + f64::from(self.nanos) / 1e9
    }

    pub(crate) fn ahead(self) -> i64 {
        if let Clock::Ahead(seconds) = self.clock { seconds.into() } else { 0 }
    }

    /// The seconds since 1970 that the clocks of its zone show.
    fn local(self) -> i64 {
        self.seconds + self.ahead()
    }

    fn date(self) -> NaiveDate {
        DateTime::from_timestamp(self.local(), 0).unwrap_or_default().date_naive()
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let time = DateTime::from_timestamp(self.seconds, self.nanos).unwrap_or_default();
        match self.clock {
            Clock::Month => write!(f, "{}", self.date().format("%Y-%m")),
            Clock::Date => write!(f, "{}", self.date()),
            Clock::Wall => write!(f, "{:?}", time.naive_utc()),
            Clock::Utc => write!(f, "{:?}Z", time.naive_utc()),
            Clock::Ahead(seconds) => {
                let zone = FixedOffset::east_opt(seconds).expect("an offset is less than a day");
                f.write_str(
                    &time.with_timezone(&zone).to_rfc3339_opts(SecondsFormat::AutoSi, false),
                )
            }
        }
    }
}

/// What times are grouped by, in their own zone.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Span {
    Year,
    Month,
    Day,
    Hour,
    /// From 1 for Monday to 7.
    Weekday,
    HourOfDay,
}

impl Span {
    /// The names of the spans, for a message.
    pub const NAMES: &str = "year, month, day, hour, weekday or hour-of-day";

    /// The span of this name.
    pub fn named(name: &str) -> Option<Self> {
        Some(match &*name.to_lowercase().replace('_', "-") {
            "year" => Self::Year,
            "month" => Self::Month,
            "day" => Self::Day,
            "hour" => Self::Hour,
            "weekday" => Self::Weekday,
            "hour-of-day" => Self::HourOfDay,
            _ => return None,
        })
    }

    /// The number of a year, a weekday or an hour of the day. For the others, the seconds since 1970 at their start.
    pub fn number(self, moment: Moment) -> i64 {
        let day = moment.local().div_euclid(SECONDS_IN_A_DAY);
        match self {
            Self::Year => moment.date().year().into(),
            Self::Month => (day - i64::from(moment.date().day0())) * SECONDS_IN_A_DAY,
            Self::Day => day * SECONDS_IN_A_DAY,
            Self::Hour => moment.seconds - moment.local().rem_euclid(SECONDS_IN_AN_HOUR),
            // 1970 began on a Thursday.
            Self::Weekday => (day + 3).rem_euclid(7) + 1,
            Self::HourOfDay => moment.local().rem_euclid(SECONDS_IN_A_DAY) / SECONDS_IN_AN_HOUR,
        }
    }

    /// The label of the group that a moment is in.
    pub(crate) fn label(self, moment: Moment) -> Value<'static> {
        let clock = match (self, moment.clock) {
            (Self::Month, _) => Clock::Month,
            (Self::Day, _) => Clock::Date,
            (Self::Hour, Clock::Date) => Clock::Wall,
            (Self::Hour, clock) => clock,
            _ => return Value::Integer(self.number(moment).into()),
        };
        Value::Time(Moment { seconds: self.number(moment), nanos: 0, clock })
    }

    /// The type of those labels, if that of the column tells it.
    pub(crate) fn label_type(self, column: Option<Type>) -> Option<Type> {
        match self {
            Self::Month => Some(Type::Text),
            Self::Day => Some(Type::Date),
            Self::Hour => column.filter(|it| matches!(it, Type::Timestamp { .. })),
            _ => Some(Type::INTEGER),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_is_grouped_in_its_own_zone() {
        let moment = Moment::parse("1969-12-31 23:45:10.5+05:30").unwrap();
        let spans = ["year", "month", "day", "hour", "weekday", "hour-of-day"];
        let labels = spans.map(|it| Span::named(it).unwrap().label(moment).into_name().unwrap());
        assert_eq!(
            labels,
            ["1969", "1969-12", "1969-12-31", "1969-12-31T23:00:00+05:30", "3", "23"]
        );
    }

    #[test]
    fn only_times_with_one_reading_are_read() {
        let read = |text| Moment::parse(text).map(|it| it.to_string());
        assert_eq!(read("2024/03/10 08:15-05").unwrap(), "2024-03-10T08:15:00-05:00");
        for text in ["03/10/2024", "1-2-3", "2024-02-30", "2024-03-10 08:15 PM", "2024-03-10x"] {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
