//! The normal form of a separable operator, from its factors alone.
//!
//! Row `(i, j)` of `W⁻¹ A` is row `i` of `Wx⁻¹ Tx` plus row `j` of `Wy⁻¹ Ty`. A multiple of `W` can
//! move between the factors, so each is judged as its couplings, with the diagonal that makes their
//! rows sum to zero, and a leak.

use zolotarev_core::internal::size_of;
use zolotarev_core::{Axis, Operator, Pattern, Scalar, Separable, Shape, Stencil, Tridiagonal};
use zolotarev_kernels::internal::reserve;

use crate::elimination::PENALTY;
use crate::floating::{Floating, Side};
use crate::levels::{Span, level};
use crate::rows::{Rows, edit, vanishes};
use crate::scales::{Scales, conservative, is_unscaled, may_be_hermitian, symmetric};
use crate::survey::{Contrast, Survey};
use crate::{Entries, Rewritten};

/// A factor's diagonal may be what was left of a far larger one, and so has more rounding in it.
const SLACK: f64 = 8.0;

pub(crate) struct Outcome<T> {
    pub(crate) written: Option<Separable<T>>,
    pub(crate) floating: Floating,
    /// Bounds on the norms of the given rows.
    pub(crate) norms: Span,
}

/// Returns `None`, with `scales` as they were, if it takes the stored stencil to tell.
pub(crate) fn normalise<T: Scalar>(
    given: &Separable<T>,
    rewrites: bool,
    scales: &mut Scales<T>,
) -> Option<Outcome<T>> {
    let lines = Line::all_of(given)?;
    let norms = norms(&lines);
    if !rewrites {
        return Some(Outcome { written: None, floating: floating(given, &lines)?, norms });
    }
    let [least, most] = bounds(&lines, |line, i| line.factor.diagonal()[i].re());
    let is_negated = most < 0.0;
    if has_penalty(&lines) || least < 0.0 && !is_negated && !given.is_hermitian() {
        return None;
    }

    let is_convection = is_unscaled(weighted(&lines, [least, most].map(f64::abs)));
    let (mut axes, mut row_factors) = (Vec::new(), Vec::new());
    for line in &lines {
        let (factor, factors) =
            line.symmetrised(if is_negated { -1.0 } else { 1.0 }, is_convection)?;
        let weight = |(i, weight): (usize, &f64)| weight * factors.get(i).unwrap_or(&1.0);
        axes.push((factor, line.weight.iter().enumerate().map(weight).collect()));
        row_factors.push(factors);
    }
    let is_scaled = row_factors.iter().any(|factors| !factors.is_empty());
    let written = if is_scaled || is_negated { Some(Separable::new(axes).ok()?) } else { None };
    let normal = written.as_ref().unwrap_or(given);
    let floating = floating(normal, &Line::all_of(normal)?)?;

    scales.is_negated = is_negated;
    if is_scaled {
        reserve(&mut scales.rows, given.order());
        let [nx, ny, nz] = given.shape().extents();
        let factor =
            |a: usize, i: usize| *row_factors.get(a).and_then(|f| f.get(i)).unwrap_or(&1.0);
        for across in (0..ny * nz).map(|line| factor(1, line % ny) * factor(2, line / ny)) {
            scales.rows.extend((0..nx).map(|i| T::from(across * factor(0, i))));
        }
    }
    Some(Outcome { written, floating, norms })
}

/// Only the links along one axis can wall anything in.
pub(crate) fn contrast<T: Scalar>(operator: &Separable<T>) -> Contrast {
    let of_axis = |&axis: &Axis| {
        let (upper, lower) = (operator.factor(axis).upper(), operator.factor(axis).lower());
        let links = upper.iter().zip(lower.iter().cycle().skip(1));
        let links = links.map(|(&out, &back)| size_of(out) + size_of(back));
        links.map(|link| Span::at_if(link > 0.0, level(link))).fold(Span::default(), Span::joined)
    };
    let links = operator.shape().axes().iter().map(of_axis).map(Span::ratio).fold(1.0, f64::max);
    Contrast { rows: links, links }
}

/// One axis.
struct Line<'a, T> {
    factor: &'a Tridiagonal<T>,
    weight: &'a [f64],
    /// The factor without its leak.
    tight: Stencil<T>,
}

impl<'a, T: Scalar> Line<'a, T> {
    /// The axes, if each links all its nodes both ways.
    fn all_of(operator: &'a Separable<T>) -> Option<Vec<Self>> {
        let line = |&axis: &Axis| {
            let (factor, weight) = (operator.factor(axis), operator.weight(axis));
            let shape = Shape::new(&[factor.order()]).ok()?;
            let shape = if factor.is_cyclic() { shape.with_periodic(Axis::X) } else { shape };
            let centre = factor.lower().iter().zip(factor.upper()).map(|(&l, &u)| -(l + u));
            let planes = centre.chain([factor.lower(), factor.upper()].concat()).collect();
            let tight = Stencil::new(shape, Pattern::Star, planes).ok()?;
            let is_connected = Survey::of(&Rows::of(Entries::Stencil(&tight))).is_connected();
            is_connected.then_some(Self { factor, weight, tight })
        };
        (operator.order() > 1).then(|| operator.shape().axes().iter().map(line).collect())?
    }

    fn leak(&self, i: usize) -> T {
        self.factor.diagonal()[i] - self.tight.centre()[i]
    }

    fn couplings(&self, i: usize) -> f64 {
        size_of(self.factor.lower()[i]) + size_of(self.factor.upper()[i])
    }

    fn norm(&self, i: usize) -> f64 {
        size_of(self.factor.diagonal()[i]) + self.couplings(i)
    }

    /// The factor times `sign` and the positive row factors that make it Hermitian, which come
    /// second, or are empty. `None` if its rows are scaled in some other way.
    fn symmetrised(&self, sign: f64, is_convection: bool) -> Option<(Tridiagonal<T>, Vec<f64>)> {
        let mut tight = Rewritten::Stencil(self.tight.map(|entry| entry * sign).ok()?);
        let (rows, mut factors) = (Rows::of(tight.entries()), Vec::new());
        let survey = Survey::of(&rows);
        if !survey.is_hermitian() {
            let is_found = !is_convection
                && may_be_hermitian(&survey)
                && symmetric::find(&rows, false, &mut factors, &mut Vec::new());
            if !is_found && self.is_rough(&survey) || factors.iter().any(|f| f.re() < size_of(*f)) {
                return None;
            }
        }
        let (n, factors): (_, Vec<f64>) = (rows.order(), factors.iter().map(|f| f.re()).collect());
        let factor = |i: usize| *factors.get(i).unwrap_or(&1.0);
        let mut bands = Vec::new();
        edit(&mut tight, |layout, values| {
            values.iter_mut().enumerate().for_each(|(at, value)| *value *= factor(at % n));
            if !factors.is_empty() {
                symmetric::make_exact(layout, values);
            }
            bands = values.to_vec();
        });
        let diagonal = (0..n).map(|i| bands[i] + self.leak(i) * (sign * factor(i))).collect();
        let line =
            Tridiagonal::from_bands(bands[n..2 * n].to_vec(), diagonal, bands[2 * n..].to_vec());
        Some((line.ok()?, factors))
    }

    /// Like [`conservative::is_suspect`], but the ends of `tight` say nothing.
    fn is_rough(&self, survey: &Survey) -> bool {
        conservative::is_suspect(&Survey { negative: survey.negative.saturating_sub(2), ..*survey })
    }
}

/// The least and the greatest sum over the axes of `value(line, i) / wᵢ`.
fn bounds<T: Scalar>(
    lines: &[Line<'_, T>],
    value: impl Fn(&Line<'_, T>, usize) -> f64,
) -> [f64; 2] {
    [f64::min, f64::max].map(|pick| {
        let of = |line: &Line<'_, T>| {
            (0..line.weight.len()).map(|i| value(line, i) / line.weight[i]).fold(f64::NAN, pick)
        };
        lines.iter().map(of).sum()
    })
}

fn norms<T: Scalar>(lines: &[Line<'_, T>]) -> Span {
    weighted(lines, bounds(lines, |line, i| line.norm(i)))
}

/// Bounds on a size in the rows of `A`, from two on that in the rows of `W⁻¹ A`.
fn weighted<T: Scalar>(lines: &[Line<'_, T>], [one, other]: [f64; 2]) -> Span {
    let (least, most) = (one.min(other), one.max(other));
    let weight = |pick: fn(f64, f64) -> f64| -> f64 {
        lines.iter().map(|line| line.weight.iter().copied().fold(f64::NAN, pick)).product()
    };
    Span { low: level(least * weight(f64::min)), high: level(most * weight(f64::max)) }
}

/// Whether `holds(leak, norm, couplings)` for the rows of `W⁻¹ A` on the axes through the node where
/// they are smallest.
fn all_on_cross<T: Scalar>(lines: &[Line<'_, T>], holds: impl Fn(T, f64, f64) -> bool) -> bool {
    let share = |line: &Line<'_, T>, i: usize| {
        let weight = line.weight[i];
        (line.leak(i) / weight, line.norm(i) / weight, line.couplings(i) / weight)
    };
    let shares = |line: &Line<'_, T>| {
        (0..line.weight.len()).map(|i| share(line, i)).collect::<Vec<_>>().into_iter()
    };
    let softest: Vec<_> =
        lines.iter().filter_map(|line| shares(line).min_by(|a, b| a.1.total_cmp(&b.1))).collect();
    lines.iter().enumerate().all(|(axis, line)| {
        shares(line).all(|own| {
            let others = softest.iter().enumerate().filter(|other| other.0 != axis);
            let sum = others.fold(own, |sum, (_, o)| (sum.0 + o.0, sum.1 + o.1, sum.2 + o.2));
            holds(sum.0, sum.1, sum.2)
        })
    })
}

/// Whether some rows are dominated by their diagonals, and others are not.
fn has_penalty<T: Scalar>(lines: &[Line<'_, T>]) -> bool {
    let is_heavy = |leak: T, couplings: f64| size_of(leak) > 0.5 * PENALTY * couplings;
    !all_on_cross(lines, |leak, _, couplings| !is_heavy(leak, couplings))
        && !all_on_cross(lines, |leak, _, couplings| is_heavy(leak, couplings))
}

fn floating<T: Scalar>(operator: &Separable<T>, lines: &[Line<'_, T>]) -> Option<Floating> {
    let is_tight =
        |lines: &[Line<'_, T>]| all_on_cross(lines, |leak, norm, _| vanishes(leak, SLACK * norm));
    let columns_are_tight =
        || Line::all_of(&operator.adjoint()).is_some_and(|lines| is_tight(&lines));
    if !is_tight(lines) {
        return (operator.is_hermitian() || !columns_are_tight()).then(Floating::default);
    }
    // The null vectors are products of those of the axes.
    let mut node = [0; 3];
    for (at, line) in node.iter_mut().zip(lines) {
        let rows = Rows::of(Entries::Stencil(&line.tight));
        *at = *Floating::find(&rows, &Survey::of(&rows), &mut Vec::new()).anchors().first()?;
    }
    let side = if operator.is_hermitian() || columns_are_tight() { Side::Both } else { Side::Rows };
    let anchor = operator.shape().index(node);
    let scale = size_of(Entries::Separable(operator).diagonal(anchor));
    Some(Floating::whole(operator.order(), side, anchor, scale))
}
