//! Why some input cannot be read, and how messages quote it.

use std::io;

/// Stands for bytes that do not decode, until it is known whether their cell is used. A file that
/// holds this letter itself is refused as binary.
pub const DAMAGE: char = '\0';

/// The cause of a failure to read. The reader adds the file and the row.
#[derive(Debug, PartialEq)]
pub struct Fault(pub String);

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self(error.to_string())
    }
}

impl Fault {
    /// Says in which column or property the fault lies.
    pub fn within(self, noun: &str, name: &str) -> Self {
        Self(format!("{noun} {}: {}", quote(name), self.0))
    }

    /// The cause without advice that names an option of the command.
    pub fn without_options(&self) -> &str {
        let split = self.0.rsplit_once("; ").filter(|(_, advice)| advice.contains("--"));
        split.map_or(&self.0, |(cause, _)| cause)
    }
}

/// A [`Fault`] with a formatted message.
#[doc(hidden)]
#[macro_export]
macro_rules! __fault {
    ($($message:tt)*) => { $crate::internal::Fault(format!($($message)*)) };
}
pub use __fault as fault;

/// Text from a file, cut short and made safe for a terminal.
pub fn printable(text: &str, max_chars: usize) -> String {
    let mut shown = String::new();
    for letter in text.chars().take(max_chars) {
        match letter {
            DAMAGE => shown.push(char::REPLACEMENT_CHARACTER),
            _ if letter.is_control() => shown.extend(letter.escape_default()),
            _ => shown.push(letter),
        }
    }
    if text.chars().nth(max_chars).is_some() {
        shown.push_str("...");
    }
    shown
}

/// Text from a file, as a message quotes it.
pub fn quote(text: &str) -> String {
    format!("`{}`", printable(text, 60))
}
