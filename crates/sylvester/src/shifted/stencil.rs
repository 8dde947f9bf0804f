//! The shifted matrix on a grid, for a solver that iterates.

use zolotarev_core::{Error, Scalar, Stencil};

/// `-(A + shift · E)`, in the arithmetic that `widen` leads to. Without a `mass`, `E = I`.
pub fn negated_pencil<T: Scalar, W: Scalar>(
    a: &Stencil<T>,
    mass: Option<&Stencil<T>>,
    shift: W,
    widen: impl Fn(T) -> W,
) -> Result<Stencil<W>, Error> {
    let shape = a.shape();
    let patterns = mass.into_iter().chain([a]).map(Stencil::pattern);
    let pattern = patterns.max_by_key(|pattern| pattern.offsets(shape).len());
    let pattern = pattern.expect("A has a pattern");
    let mut planes = zolotarev_kernels::zeros(pattern.offsets(shape).len() * shape.size());
    for (plane, &offset) in planes.chunks_mut(shape.size()).zip(pattern.offsets(shape)) {
        let mut subtract = |weight: W, stencil: &Stencil<T>| {
            for (_, values) in stencil.planes().filter(|(other, _)| *other == offset) {
                plane.iter_mut().zip(values).for_each(|(to, &from)| *to -= weight * widen(from));
            }
        };
        subtract(W::ONE, a);
        match mass {
            Some(mass) => subtract(shift, mass),
            None if offset == [0; 3] => plane.iter_mut().for_each(|centre| *centre -= shift),
            None => {}
        }
    }
    Stencil::new(shape, pattern, planes)
}
