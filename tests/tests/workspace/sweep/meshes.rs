//! Seeded random linear elements on distorted triangles and tetrahedra, in numberings with no grid.

use fastrand::Rng;
use zolotarev::{Shape, SparseMatrix};

use super::between;
use super::cells::{Case, waves};

type Vector = [f64; 3];

fn dot(a: Vector, b: Vector) -> f64 {
    (0..3).map(|k| a[k] * b[k]).sum()
}

fn cross(a: Vector, b: Vector) -> Vector {
    [0, 1, 2].map(|k| a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3])
}

/// The corners of each simplex. A square is cut along either diagonal, and a cube into six.
fn simplices(rng: &mut Rng, shape: Shape) -> Vec<Vec<usize>> {
    let [nx, ny, _] = shape.extents();
    let (layer, mut all) = (nx * ny, Vec::new());
    let is_corner = |&node: &usize| {
        (0..shape.dimensions()).all(|a| shape.node(node)[a] + 1 < shape.extents()[a])
    };
    for first in (0..shape.size()).filter(is_corner) {
        let steps: Vec<Vec<usize>> = match shape.dimensions() {
            2 if rng.bool() => vec![vec![0, 1, nx + 1], vec![0, nx, nx + 1]],
            2 => vec![vec![0, 1, nx], vec![1, nx, nx + 1]],
            _ => [[1, nx], [1, layer], [nx, 1], [nx, layer], [layer, 1], [layer, nx]]
                .map(|[a, b]| vec![0, a, a + b, 1 + nx + layer])
                .into(),
        };
        all.extend(steps.iter().map(|steps| steps.iter().map(|step| first + step).collect()));
    }
    all
}

/// The gradient of each corner's basis function, and a multiple of the volume.
fn gradients(corners: &[Vector]) -> (Vec<Vector>, f64) {
    let edge = |n: usize| {
        corners.get(n).map_or([0.0, 0.0, 1.0], |c| [0, 1, 2].map(|k| c[k] - corners[0][k]))
    };
    let edges = [1, 2, 3].map(edge);
    let volume = dot(edges[0], cross(edges[1], edges[2]));
    let dual = |n: usize| cross(edges[(n + 1) % 3], edges[(n + 2) % 3]).map(|x| x / volume);
    let mut all = Vec::from_iter((0..corners.len() - 1).map(dual));
    all.insert(0, [0, 1, 2].map(|k| -all.iter().map(|gradient| gradient[k]).sum::<f64>()));
    (all, volume.abs())
}

pub(super) fn random_mesh(seed: u64, scale: usize) -> Case {
    let rng = &mut Rng::with_seed(seed ^ 0x7e7a_4ed4);
    let (dimensions, most) = if seed % 4 == 3 { (3, 22 * scale) } else { (2, 120 * scale) };
    let extents = Vec::from_iter((0..dimensions).map(|_| rng.usize(most / 2..most)));
    let shape = Shape::new(&extents).unwrap();
    let (jitter, grading) = (0.6 / dimensions as f64 * rng.f64(), 0.8 * rng.f64());
    let points = Vec::from_iter((0..shape.size()).map(|node| {
        [0, 1, 2].map(|a| {
            let moved = shape.node(node)[a] as f64 + jitter * (2.0 * rng.f64() - 1.0);
            let at = if a < dimensions { moved / most as f64 } else { 0.0 };
            at * (1.0 - grading + grading * at)
        })
    }));
    let (field, holes, sources) =
        (waves(rng, shape, 15.0), waves(rng, shape, 12.0), waves(rng, shape, 5.0));
    let (contrast, fibres) =
        (between(rng, 1.0, 1e5), if rng.u8(0..4) == 0 { between(rng, 1.0, 100.0) } else { 0.0 });
    let speed = if rng.u8(0..3) == 0 { between(rng, 0.1, 20.0) * most as f64 } else { 0.0 };
    let (angle, hole_level) = (6.0 * rng.f64(), between(rng, 1.0, 4.0));

    // The nodes in holes and on the rim are held at zero.
    let is_free = |&node: &usize| {
        let is_inner = |a: usize| (1..extents[a] - 1).contains(&shape.node(node)[a]);
        holes[node] < hole_level && (0..dimensions).all(is_inner)
    };
    let mut free = Vec::from_iter((0..shape.size()).filter(is_free));
    let is_shuffled = rng.bool();
    match is_shuffled {
        true => rng.shuffle(&mut free),
        false => free.sort_by_key(|&node| shape.node(node).iter().sum::<usize>()),
    }
    let mut place = vec![None; shape.size()];
    free.iter().enumerate().for_each(|(index, &node)| place[node] = Some(index));

    let (mut triplets, mut b) = (Vec::new(), vec![0.0; free.len()]);
    for nodes in simplices(rng, shape) {
        let (slopes, volume) = gradients(&Vec::from_iter(nodes.iter().map(|&node| points[node])));
        let ([x, y, _], k) = (points[nodes[0]], if field[nodes[0]] > 0.5 { contrast } else { 1.0 });
        let (flow, fibre) =
            ([speed * (y - 0.4), speed * (0.4 - x), 0.0], [angle.cos(), angle.sin(), 0.0]);
        // Streamline diffusion.
        let stiffness: f64 = slopes.iter().map(|&slope| 2.0 * k * dot(slope, slope)).sum();
        let delay = slopes
            .iter()
            .map(|&slope| dot(flow, slope).abs())
            .sum::<f64>()
            .hypot(stiffness)
            .recip();
        for (row, &p) in nodes.iter().zip(&slopes).filter_map(|(&node, p)| Some((place[node]?, p)))
        {
            b[row] += volume * (sources[nodes[0]] + rng.f64() - 0.5);
            for (column, &q) in
                nodes.iter().zip(&slopes).filter_map(|(&node, q)| Some((place[node]?, q)))
            {
                let diffusion = k * (dot(p, q) + fibres * dot(fibre, p) * dot(fibre, q));
                let convection = (1.0 / nodes.len() as f64 + delay * dot(flow, p)) * dot(flow, q);
                triplets.push((row, column, volume * (diffusion + convection)));
            }
        }
    }
    let numbering = if is_shuffled { "shuffled" } else { "in fronts" };
    Case {
        name: format!(
            "mesh {extents:?}, contrast {contrast:.0e}, fibres {fibres:.0}, speed {speed:.0}, {numbering}"
        ),
        a: SparseMatrix::from_triplets(free.len(), &triplets).unwrap(),
        b,
        floating: Vec::new(),
    }
}
