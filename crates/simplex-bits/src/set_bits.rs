//! Going through a bit mask.

/// The positions of a word's set bits, in ascending order.
pub struct Bits(pub u64);

impl Iterator for Bits {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let position = (self.0 != 0).then(|| self.0.trailing_zeros() as usize);
        self.0 &= self.0.wrapping_sub(1);
        position
    }
}

/// Writes to the front of `out` the position of each set bit, counted from `first`, and gives their number.
/// It has no branch, and may write anything to the rest.
#[inline(always)]
pub fn write_positions(bits: u16, first: u32, out: &mut [u32; 16]) -> usize {
    static POSITIONS: [[u32; 8]; 256] = {
        let (mut table, mut byte) = ([[0; 8]; 256], 0);
        while byte < 256 {
            let (mut rest, mut at) = (byte, 0);
            while rest != 0 {
                table[byte][at] = rest.trailing_zeros();
                (rest, at) = (rest & (rest - 1), at + 1);
            }
            byte += 1;
        }
        table
    };
    let mut len = 0;
    for (half, byte) in bits.to_le_bytes().into_iter().enumerate() {
        let positions = POSITIONS[usize::from(byte)];
        for at in 0..8 {
            out[len + at] = first.wrapping_add(8 * half as u32 + positions[at]);
        }
        len += byte.count_ones() as usize;
    }
    len
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_are_those_of_the_set_bits() {
        for bits in 0..=u16::MAX {
            let mut out = [0; 16];
            let len = write_positions(bits, 100, &mut out);
            let expected = (0..16).filter(|at| bits >> at & 1 == 1).map(|at| 100 + at);
            assert!(out[..len].iter().copied().eq(expected), "{bits:b}");
        }
    }
}
