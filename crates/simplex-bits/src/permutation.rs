//! The check that a loaded list holds each number once.

/// Whether the numbers are those below `len`, each once.
#[inline]
pub fn is_permutation(numbers: impl ExactSizeIterator<Item = u32>, len: usize) -> bool {
    if numbers.len() != len {
        return false;
    }
    // A number that is repeated or too large leaves another unmarked. Marking a bit would have to read it first.
    let mut seen = vec![false; len + 1];
    numbers.for_each(|number| seen[(number as usize).min(len)] = true);
    seen[..len].iter().fold(true, |all, &is_seen| all & is_seen)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_repeated_or_large_number_is_noticed() {
        for len in [1, 63, 64, 65, 200] {
            assert!(is_permutation((0..len).rev(), len as usize));
            assert!(!is_permutation(0..len - 1, len as usize));
            assert!(!is_permutation(0..len + 1, len as usize));
            for wrong in [1, len, len + 1, u32::MAX] {
                let numbers = (0..len).map(|number| if number == 0 { wrong } else { number });
                assert!(!is_permutation(numbers, len as usize), "{wrong} of {len}");
            }
        }
    }
}
