//! What the sweep line crosses, from below. It is one list for most pairs, and is cut into blocks when it grows long.

/// Moving so many entries takes about as long as a search among a million.
const MOST_IN_A_BLOCK: usize = 256;

/// No block is empty, unless it is the only one.
pub(crate) struct Status<T>(Vec<Vec<T>>);

/// A block, and a position in it.
pub(crate) type Place = (usize, usize);

impl<T> Default for Status<T> {
    fn default() -> Self {
        Self(vec![Vec::new()])
    }
}

impl<T: Copy> Status<T> {
    /// The place of the first entry that is not below something.
    #[inline]
    pub(crate) fn find(&self, is_below: impl Fn(&T) -> bool) -> Place {
        let block =
            self.0[..self.0.len() - 1].partition_point(|it| it.last().is_some_and(&is_below));
        (block, self.0[block].partition_point(is_below))
    }

    #[inline]
    pub(crate) fn before(&self, (block, at): Place) -> Option<&T> {
        self.0[block][..at].last().or_else(|| self.0[..block].last()?.last())
    }

    #[inline]
    pub(crate) fn onwards(&self, (block, at): Place) -> impl Iterator<Item = &T> {
        self.0[block][at..].iter().chain(self.0[block + 1..].iter().flatten())
    }

    /// Puts some entries in the place of so many.
    #[inline]
    pub(crate) fn replace(&mut self, (block, at): Place, count: usize, new: &[T]) {
        while self.0[block].len() < at + count {
            let next = self.0.remove(block + 1);
            self.0[block].extend(next);
        }
        let entries = &mut self.0[block];
        let (len, end) = (entries.len(), at + new.len());
        if new.len() != count {
            entries.extend_from_slice(new.get(count..).unwrap_or_default());
            entries.copy_within(at + count..len, end);
            entries.truncate(len + new.len() - count);
        }
        entries[at..end].copy_from_slice(new);
        if entries.len() > MOST_IN_A_BLOCK {
            let halves = Vec::from_iter(entries.chunks(MOST_IN_A_BLOCK / 2 + 1).map(<[T]>::to_vec));
            self.0.splice(block..=block, halves);
        } else if entries.is_empty() && self.0.len() > 1 {
            self.0.remove(block);
        }
    }
}
