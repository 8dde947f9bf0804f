//! Where the normal unknowns lie among the given ones.

use std::ops::Range;

use zolotarev_kernels::internal::push;

/// Unknowns that follow one another in both numberings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stretch {
    pub(crate) given: usize,
    pub(crate) normal: usize,
    pub(crate) length: usize,
}

impl Stretch {
    /// Each unknown's given and normal number.
    pub(crate) fn pairs(self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.length).map(move |at| (self.given + at, self.normal + at))
    }
}

/// An ascending selection of the given unknowns.
#[derive(Clone, Debug, Default)]
pub(crate) struct Placement(Vec<Stretch>);

impl Placement {
    /// Selects the unknowns in `ranges`, which ascend.
    pub(crate) fn select(&mut self, ranges: impl IntoIterator<Item = Range<usize>>) {
        self.0.clear();
        for range in ranges {
            let normal = self.order();
            match self.0.last_mut() {
                Some(last) if last.given + last.length == range.start => last.length += range.len(),
                _ => push(&mut self.0, Stretch { given: range.start, normal, length: range.len() }),
            }
        }
    }

    pub(crate) fn select_all(&mut self, order: usize) {
        self.select(std::iter::once(0..order));
    }

    /// The number of normal unknowns.
    pub(crate) fn order(&self) -> usize {
        self.0.last().map_or(0, |last| last.normal + last.length)
    }

    /// The stretches that make up a range of normal unknowns.
    pub(crate) fn of_normal(&self, range: Range<usize>) -> impl Iterator<Item = Stretch> {
        self.within(range, |stretch| stretch.normal)
    }

    /// The stretches that lie in a range of given unknowns.
    pub(crate) fn of_given(&self, range: Range<usize>) -> impl Iterator<Item = Stretch> {
        self.within(range, |stretch| stretch.given)
    }

    pub(crate) fn given(&self, normal: usize) -> usize {
        self.of_normal(normal..normal + 1).next().expect("the unknown exists").given
    }

    pub(crate) fn normal(&self, given: usize) -> usize {
        self.of_given(given..given + 1).next().expect("the unknown is kept").normal
    }

    fn within(
        &self,
        Range { start: from, end: to }: Range<usize>,
        start: impl Fn(&Stretch) -> usize + Copy,
    ) -> impl Iterator<Item = Stretch> {
        let first = self.0.partition_point(|stretch| start(stretch) + stretch.length <= from);
        self.0[first..].iter().take_while(move |stretch| start(stretch) < to).map(move |stretch| {
            let skipped = from.saturating_sub(start(stretch));
            let length = stretch.length.min(to - start(stretch)) - skipped;
            Stretch { given: stretch.given + skipped, normal: stretch.normal + skipped, length }
        })
    }
}
