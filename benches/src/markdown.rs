//! Tables that read well both in a terminal and as Markdown.

/// A table whose first `labels` columns are text, and whose others are numbers.
pub fn table(header: &[String], labels: usize, rows: &[Vec<String>]) -> String {
    let lines = || [header].into_iter().chain(rows.iter().map(Vec::as_slice));
    let width = |column: usize| lines().map(|row| row[column].chars().count()).fold(3, usize::max);
    let widths: Vec<usize> = (0..header.len()).map(width).collect();
    let line = |row: &[String]| {
        let cell = |(column, (text, &width)): (usize, (&String, &usize))| {
            if column < labels {
                format!("| {text:<width$} ")
            } else {
                format!("| {text:>width$} ")
            }
        };
        row.iter().zip(&widths).enumerate().map(cell).collect::<String>() + "|\n"
    };
    let rule = |(column, width): (usize, &usize)| {
        "-".repeat(width - 1) + if column < labels { "-" } else { ":" }
    };
    let rule: Vec<String> = widths.iter().enumerate().map(rule).collect();
    [line(header), line(&rule)].into_iter().chain(rows.iter().map(|row| line(row))).collect()
}

/// `value` to at least three significant digits, with its thousands marked.
pub fn figure(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        99.95.. => whole(value.round() as usize),
        size => format!("{value:.*}", (2.0 - (size * 1.0005).log10().floor()) as usize),
    }
}

/// `value` with its thousands marked.
pub(crate) fn whole(value: usize) -> String {
    match value {
        0..1000 => value.to_string(),
        _ => format!("{},{:03}", whole(value / 1000), value % 1000),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn figures_keep_three_digits() {
        let shown = [0.0, 0.012345, 1.0, 9.9999, 99.99, 1_002_003.4].map(super::figure);
        assert_eq!(shown, ["0", "0.0123", "1.00", "10.0", "100", "1,002,003"]);
    }
}
