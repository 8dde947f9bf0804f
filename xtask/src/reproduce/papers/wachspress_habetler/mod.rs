//! Wachspress and Habetler's model problem, their conditioning and their outer iteration.

mod conditioning;
mod model;
mod outer;

use super::Paper;

pub(super) const PAPER: Paper = Paper {
    name: "wachspress-habetler",
    authors: "Wachspress and Habetler (1960)",
    citation: "E. L. Wachspress and G. J. Habetler, *An alternating-direction-implicit iteration
        technique*, J. Soc. Indust. Appl. Math. 8, no. 2.",
    subject: "geometric ADI shifts and conditioning",
    sections: &[
        model::comparison_with_sor,
        model::shift_ratio,
        conditioning::commutation,
        conditioning::divergence,
        outer::single_iteration,
    ],
};
