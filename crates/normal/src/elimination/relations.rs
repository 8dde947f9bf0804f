//! Finds the rows that state a boundary condition as a relation among a few unknowns: those of
//! ghost cells, and one-sided differences.

use std::ops::Range;

use zolotarev_core::internal::parallel::{self, ROWS_PER_TASK};
use zolotarev_core::internal::size_of;
use zolotarev_core::{Scalar, Shape};

use super::{Kind, quotient};
use crate::rows::Rows;
use crate::survey::Survey;

/// A one-sided difference of the third order has this many couplings.
const MAX_COUPLINGS: usize = 3;

/// The couplings of a relation may outweigh its diagonal, which is the pivot, by this much.
const MAX_GROWTH: f64 = 16.0;

/// A corner may depend on an edge, that on a face, and that on free unknowns.
const MAX_DEPTH: usize = 3;

/// The nodes of a box, along each axis.
pub(super) type Window = [Range<usize>; 3];

/// The least box around the free nodes, or the whole grid if there are none.
pub(super) fn window(shape: Shape, kinds: &[Kind]) -> Window {
    let [nx, ny, _] = shape.extents();
    let (mut least, mut most) = ([usize::MAX; 3], [0; 3]);
    for (line, kinds) in kinds.chunks_exact(nx).enumerate() {
        let is_free = |kind: &Kind| kind.is_free();
        for i in kinds.iter().position(is_free).into_iter().chain(kinds.iter().rposition(is_free)) {
            for (axis, at) in [i, line % ny, line / ny].into_iter().enumerate() {
                (least[axis], most[axis]) = (least[axis].min(at), most[axis].max(at));
            }
        }
    }
    match least[0] {
        usize::MAX => whole(shape),
        _ => std::array::from_fn(|axis| least[axis]..most[axis] + 1),
    }
}

fn whole(shape: Shape) -> Window {
    shape.extents().map(|extent| 0..extent)
}

/// Whether cutting off faces is worth a copy: if it leaves a full grid, which may be separable, or
/// one that is a good deal smaller.
pub(super) fn pays_to_cut<T: Scalar>(rows: &Rows<'_, T>, kinds: &[Kind]) -> bool {
    rows.grid().is_some_and(|grid| {
        let kept: usize = window(grid.shape, kinds).iter().map(Range::len).product();
        let free = kinds.iter().filter(|kind| kind.is_free()).count();
        kept < kinds.len() && (kept == free || 4 * kept <= 3 * kinds.len())
    })
}

/// The nodes of each face of a box, with the number of faces that they lie on. A box that is a line
/// has none, since its ends are coupled to one neighbour whatever they mean.
fn faces(
    window: &Window,
) -> impl Iterator<Item = impl Iterator<Item = ([usize; 3], usize)> + Clone> {
    let axes = || (0..3).filter(|&axis| window[axis].len() > 1);
    let ends = |axis: usize| [window[axis].start, window[axis].end - 1];
    let sides =
        axes().filter(move |_| axes().count() > 1).flat_map(move |a| ends(a).map(|at| (a, at)));
    sides.map(move |(axis, at)| {
        let mut face = window.clone();
        face[axis] = at..at + 1;
        let [x, y, z] = face;
        let lines = z.flat_map(move |k| y.clone().map(move |j| (j, k)));
        let nodes = lines.flat_map(move |(j, k)| x.clone().map(move |i| [i, j, k]));
        nodes.map(move |node| (node, axes().filter(|&a| ends(a).contains(&node[a])).count()))
    })
}

/// What tells a relation from an equation.
#[derive(Default)]
struct Links {
    couplings: usize,
    /// The couplings that are returned, and the other rows that refer to this one.
    returned: usize,
    referrers: usize,
    /// Whether a coupling has its diagonal's sign, and the one back has not.
    is_contrary: bool,
    has_pivot: bool,
}

impl Links {
    fn of<T: Scalar>(rows: &Rows<'_, T>, i: usize) -> Self {
        let (diagonal, mut links, mut size) = (rows.diagonal(i), Self::default(), 0.0);
        rows.links(i, |j, entry, back| {
            links.couplings += usize::from(entry != T::ZERO);
            links.referrers += usize::from(back != T::ZERO);
            links.returned += usize::from(entry != T::ZERO && back != T::ZERO);
            links.is_contrary |=
                quotient(entry, diagonal).re() > 0.0 && quotient(back, rows.diagonal(j)).re() < 0.0;
            size += size_of(entry);
        });
        links.has_pivot = size <= MAX_GROWTH * size_of(diagonal);
        links
    }

    /// `ghost + inner = 2 g`, in an immersed wall.
    fn is_mirror(&self) -> bool {
        self.has_pivot && self.couplings == 1 && self.referrers == 1 && self.is_contrary
    }

    /// A row on that many faces of a grid: a ghost cell, or a corner that nothing refers to.
    fn is_ghost(&self, faces: usize) -> bool {
        let is_corner = faces > 1 && self.couplings <= MAX_COUPLINGS && self.referrers == 0;
        self.has_pivot && (self.couplings == 1 || is_corner)
    }

    /// A short row that reaches further than its neighbours do.
    fn is_one_sided(&self) -> bool {
        let is_short = self.couplings <= MAX_COUPLINGS;
        self.has_pivot && is_short && self.returned < self.couplings && self.returned <= 1
    }
}

/// Whether a face of the grid has only ghost cells and rows without couplings.
pub(super) fn has_bare_face<T: Scalar>(rows: &Rows<'_, T>) -> bool {
    rows.grid().is_some_and(|grid| {
        faces(&whole(grid.shape)).any(|mut face| {
            face.all(|(node, faces)| {
                let links = Links::of(rows, grid.shape.index(node));
                links.couplings == 0 || links.is_ghost(faces)
            })
        })
    })
}

/// Whether there may be relations elsewhere than on the faces of a grid.
pub(super) fn may_exist<T: Scalar>(rows: &Rows<'_, T>, survey: &Survey) -> bool {
    let is_line = rows.grid().is_some_and(|grid| faces(&whole(grid.shape)).next().is_none());
    let may_be_wide = rows.grid().is_none() && survey.one_way > 0;
    // Where most rows have couplings of either sign, that is the operator's nature.
    let may_be_mirrors = survey.gaps > 0 && (1..=survey.coupled / 2).contains(&survey.mixed);
    let has_like_signs = survey.is_hermitian() && survey.negative == 0;
    may_be_wide || may_be_mirrors && !is_line && !has_like_signs
}

/// Marks the dependent unknowns, and lists them.
pub(super) fn mark<T: Scalar>(
    rows: &Rows<'_, T>,
    survey: &Survey,
    kinds: &mut [Kind],
) -> Vec<usize> {
    let mut candidates = if may_exist(rows, survey) { scattered(rows, kinds) } else { Vec::new() };
    if let Some(grid) = rows.grid() {
        for face in faces(&window(grid.shape, kinds)) {
            let nodes = face.map(|(node, faces)| (grid.shape.index(node), faces));
            let free = nodes.filter(|&(i, _)| kinds[i].is_free());
            if free.clone().all(|(i, faces)| Links::of(rows, i).is_ghost(faces)) {
                candidates.extend(free.map(|node| node.0));
            }
        }
    }
    candidates.sort_unstable();
    candidates.dedup();

    // Those that lean on others are accepted after them. The rest form cycles or long chains.
    let mut dependents = Vec::new();
    for _ in 0..MAX_DEPTH {
        let (ready, waiting): (Vec<_>, _) = candidates.iter().partition(|&&i| {
            let mut is_ready = true;
            rows.couplings(i, |j, _| is_ready &= candidates.binary_search(&j).is_err());
            is_ready
        });
        dependents.extend(ready);
        candidates = waiting;
    }
    if dependents.len() == kinds.iter().filter(|kind| kind.is_free()).count() {
        dependents.clear();
    }
    dependents.iter().for_each(|&i| kinds[i] = Kind::Dependent);
    dependents
}

/// The relations that show by themselves, wherever they lie.
fn scattered<T: Scalar>(rows: &Rows<'_, T>, kinds: &[Kind]) -> Vec<usize> {
    let is_relation = |&i: &usize| {
        let mut couplings = 0;
        rows.couplings(i, |_, _| couplings += 1);
        couplings <= MAX_COUPLINGS && {
            let mut links = Links::of(rows, i);
            // That a fixed row does not answer says nothing about this one.
            rows.links(i, |j, entry, back| {
                links.returned +=
                    usize::from(entry != T::ZERO && back == T::ZERO && !kinds[j].is_free());
            });
            links.is_mirror() || rows.grid().is_none() && links.is_one_sided()
        }
    };
    let find =
        |range: Range<usize>| range.filter(|&i| kinds[i].is_free()).filter(is_relation).collect();
    let found: Vec<_> =
        parallel::reduce(0..kinds.len(), ROWS_PER_TASK, &find, |a, b| [a, b].concat());
    // If most rows look like that, they are the equations, as under pure upwinding.
    if 2 * found.len() > kinds.len() { Vec::new() } else { found }
}
