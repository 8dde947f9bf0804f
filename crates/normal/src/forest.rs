//! Disjoint sets by union and find.

/// The parent of each vertex, which is never after it.
pub(crate) struct Forest<'a>(pub(crate) &'a mut [u32]);

impl Forest<'_> {
    #[inline(always)]
    pub(crate) fn unite(&mut self, one: u32, other: u32) {
        let (one, other) = (self.root(one), self.root(other));
        self.0[one.max(other) as usize] = one.min(other);
    }

    #[inline(always)]
    fn root(&mut self, mut vertex: u32) -> u32 {
        while self.0[vertex as usize] != vertex {
            let grandparent = self.0[self.0[vertex as usize] as usize];
            self.0[vertex as usize] = grandparent;
            vertex = grandparent;
        }
        vertex
    }

    /// Replaces each parent by the number of its set, counted from 0, and returns how many there are.
    pub(crate) fn number(self) -> usize {
        // A parent precedes its children, so it has its number by the time that they ask.
        let mut count = 0;
        for vertex in 0..self.0.len() {
            let parent = self.0[vertex] as usize;
            self.0[vertex] = if parent == vertex { count } else { self.0[parent] };
            count += u32::from(parent == vertex);
        }
        count as usize
    }
}
