//! The connected parts of a matrix's graph, by union and find.
//!
//! Unknown `i` is vertex `i + 1`. Vertex 0 is the ground, to which every row that leaks is linked.

use zolotarev_core::Scalar;
use zolotarev_core::internal::size_of;

use crate::rows::{Rows, reset, vanishes};

/// Labels each vertex with 0 if its part is held, and otherwise with the number of its part,
/// counted from 1. Returns the number of those parts.
pub(super) fn label<T: Scalar>(
    rows: &Rows<'_, T>,
    has_one_way: bool,
    parents: &mut Vec<u32>,
) -> usize {
    reset(parents, rows.order() + 1);
    parents.iter_mut().zip(0..).for_each(|(parent, vertex)| *parent = vertex);
    for i in 0..rows.order() {
        let diagonal = rows.diagonal(i);
        let (mut own, mut sum, mut size) =
            (root(parents, i as u32 + 1), diagonal, size_of(diagonal));
        rows.couplings(i, |j, entry| {
            (sum, size) = (sum + entry, size + size_of(entry));
            if (j < i || has_one_way) && parents[j + 1] != own {
                own = unite(parents, own, j as u32 + 1);
            }
        });
        if !vanishes(sum, size) {
            unite(parents, own, 0);
        }
    }

    // A parent precedes its children, so it has its label by the time that they ask.
    let mut count = 0;
    for vertex in 1..parents.len() {
        parents[vertex] = if parents[vertex] as usize == vertex {
            count += 1;
            count
        } else {
            parents[parents[vertex] as usize]
        };
    }
    count as usize
}

/// Joins the tree whose root is `own` with that of `other`, and returns the root of both.
#[inline(always)]
fn unite(parents: &mut [u32], own: u32, other: u32) -> u32 {
    let other = root(parents, other);
    parents[own.max(other) as usize] = own.min(other);
    own.min(other)
}

#[inline(always)]
fn root(parents: &mut [u32], mut vertex: u32) -> u32 {
    while parents[vertex as usize] != vertex {
        let grandparent = parents[parents[vertex as usize] as usize];
        parents[vertex as usize] = grandparent;
        vertex = grandparent;
    }
    vertex
}
