//! Finite differences by box integration (Wachspress and Habetler 1960, figure 3).
//!
//! The equation is integrated over the box that reaches halfway to each neighbour. The link to a
//! neighbour at distance `h` has the conductance `G = Σ D_q A_q / h`, summed over the cells `q`
//! beside it, in which the box's face has the areas `A_q`. With `Q` the flow out through that face,
//! the neighbour's coefficient is
//!
//! - `-G + Q / 2` for central differences,
//! - `-G + min(Q, 0)` for upwind ones, and
//! - `-G B(Q / G)` for exponential fitting, where `B(p) = p / (eᵖ - 1)`.
//!
//! The diagonal makes each row sum to the integral of `c`, plus the form's share of `Σ Q`.
//! The advective form takes `Q` from the velocity at the node, and scales each axis's one-sided or
//! fitted differences to the box's width. The other forms take the mean over the link's two nodes
//! and scale nothing, so that what leaves one box enters the next.
//!
//! The paper has no convection, and unlike it, half boxes on a wall read `D` beside the wall.

use zolotarev_kernels::internal::filled;
use zolotarev_kernels::zeros;

use crate::fitting::bernoulli;
use crate::line::{Line, add, add_products};
use crate::mesh::{Mesh, spread};
use crate::sampler::Sampler;
use crate::terms::Terms;
use crate::{Convection, Form, Problem};

/// One thread's workspace.
pub(crate) struct Differences<'a> {
    mesh: &'a Mesh,
    convection: Convection,
    form: Form,
    /// `Q` for the links before and after each node.
    flows: [Vec<f64>; 2],
    /// The lengths of those links.
    lengths: [Vec<f64>; 2],
}

impl<'a> Differences<'a> {
    pub(crate) fn new(problem: &Problem, mesh: &'a Mesh) -> Self {
        let pair = || [0; 2].map(|_| zeros(mesh.rulers[0].unknowns.len()));
        let (convection, form) = (problem.convection, problem.form);
        Self { mesh, convection, form, flows: pair(), lengths: pair() }
    }

    /// Adds the equations of a line to zeroed `planes`, without their boundary conditions.
    pub(crate) fn add(
        &mut self,
        terms: &mut Terms<'_>,
        line: &mut Line,
        planes: &mut [&mut [f64]],
    ) {
        let node = line.node;
        let (centre, couplings) = planes.split_at_mut(1);
        for (axis, links) in couplings.as_chunks_mut::<2>().0.iter_mut().enumerate() {
            if let Some(diffusion) = terms.diffusion(axis, axis) {
                self.diffuse(diffusion, node, axis, links);
            }
            if let Some(velocity) = &mut terms.velocity[axis] {
                self.find_flows(velocity, node, axis);
                self.convect(line, axis, links);
            }
            links.iter().for_each(|link| add(-1.0, link, &mut line.diagonals[axis]));
            add(1.0, &line.diagonals[axis], centre[0]);
        }
        if let Some(reaction) = &mut terms.reaction {
            reaction.add_box_integrals(node, 1.0, centre[0]);
        }
        if let Some(source) = &mut terms.source {
            source.add_box_integrals(node, 1.0, &mut line.load);
        }
    }

    /// Sets the links along `axis` to `-G`. Both ends of a link round it alike.
    fn diffuse(
        &self,
        diffusion: &mut Sampler<'_>,
        [first, j, k]: [usize; 3],
        axis: usize,
        links: &mut [&mut [f64]; 2],
    ) {
        let [x, y, z] = &self.mesh.rulers;
        for (b, c) in [(0, 0), (1, 0), (0, 1), (1, 1)] {
            let (factor, side) = match axis {
                0 => (y.shares[b][j] * z.shares[c][k], None),
                1 => (y.inverse_lengths[j + b] * z.shares[c][k], Some(b)),
                _ => (y.shares[b][j] * z.inverse_lengths[k + c], Some(c)),
            };
            if factor == 0.0 {
                continue;
            }
            let samples = diffusion.cells([j + b, k + c]);
            match side {
                Some(side) => x.add_shared(-factor, samples, first, links[side]),
                None => {
                    for (link, start) in links.iter_mut().zip(first..) {
                        add_products(-factor, &samples[start..], &x.inverse_lengths[start..], link);
                    }
                }
            }
        }
    }

    /// Finds `Q` on both faces across `axis`, be they links or walls.
    fn find_flows(&mut self, velocity: &mut Sampler<'_>, node: [usize; 3], axis: usize) {
        let mesh = self.mesh;
        let reach = i8::from(self.form != Form::Advective);
        for (flows, outward) in self.flows.iter_mut().zip([-1, 1]) {
            let half_area = f64::from(outward) * mesh.cross_section(node, axis) / 2.0;
            flows.fill(0.0);
            for step in [0, outward * reach] {
                let mut offset = [0; 3];
                offset[axis] = step;
                let values = velocity.nodes_from(node, offset);
                match axis {
                    0 => add(half_area, values, flows),
                    _ => add_products(half_area, values, &mesh.rulers[0].widths[node[0]..], flows),
                }
            }
        }
    }

    /// Turns links of `-G` into those of convection and diffusion together.
    fn convect(&mut self, line: &mut Line, axis: usize, links: &mut [&mut [f64]; 2]) {
        let advective = self.form == Form::Advective;
        if !advective {
            let share = self.form.divergence_share();
            let outflows = self.flows[0].iter().zip(&self.flows[1]);
            for (diagonal, (before, after)) in line.diagonals[axis].iter_mut().zip(outflows) {
                *diagonal = share * (before + after);
            }
        }
        for (side, (flows, lengths)) in self.flows.iter_mut().zip(&mut self.lengths).enumerate() {
            spread(axis, &self.mesh.rulers[axis].lengths, line.node[axis] + side, lengths);
            // A wall has no link to carry its flow.
            for (flow, &length) in flows.iter_mut().zip(&*lengths) {
                *flow = if length > 0.0 { *flow } else { 0.0 };
            }
        }
        match self.convection {
            Convection::Upwind => self.upwind(links),
            Convection::Exponential => {
                let length = line.load.len();
                let gains = &mut line.gains[axis];
                self.fit(
                    links,
                    advective.then(|| &mut gains.get_or_insert_with(|| filled(1.0, length))[..]),
                );
            }
            Convection::Central | Convection::Supg => {
                links.iter_mut().zip(&self.flows).for_each(|(link, flows)| add(0.5, flows, link));
            }
        }
    }

    fn upwind(&self, links: &mut [&mut [f64]; 2]) {
        let advective = self.form == Form::Advective;
        for (side, link) in links.iter_mut().enumerate() {
            let lengths = self.lengths[side].iter().zip(&self.lengths[1 - side]);
            for ((link, &flow), (own, other)) in link.iter_mut().zip(&self.flows[side]).zip(lengths)
            {
                let gain = if advective { (own + other) / (2.0 * own) } else { 1.0 };
                *link += if flow < 0.0 { gain * flow } else { 0.0 };
            }
        }
    }

    /// Fitted differences balance the source over a width of `Σ h W(Q / G)`, which leans upstream.
    /// `gains`, if given, receives the factors that scale them to the box's own width.
    fn fit(&self, links: &mut [&mut [f64]; 2], mut gains: Option<&mut [f64]>) {
        for i in 0..links[0].len() {
            let (mut width, mut fitted_width) = (0.0, 0.0);
            for (side, link) in links.iter_mut().enumerate() {
                let (flow, length) = (self.flows[side][i], self.lengths[side][i]);
                let (b, w) = bernoulli(if flow == 0.0 { 0.0 } else { -flow / link[i] });
                link[i] *= b;
                width += length / 2.0;
                fitted_width += length * w;
            }
            if let Some(gains) = &mut gains {
                gains[i] = width / fitted_width;
                links.iter_mut().for_each(|link| link[i] *= gains[i]);
            }
        }
    }
}
