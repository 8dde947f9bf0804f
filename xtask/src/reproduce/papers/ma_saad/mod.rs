//! Ma and Saad's Tables 1 to 9, and the experiments that they leave undone.

mod beyond;
mod experiment;
mod printed;
mod tables;

use super::Paper;

pub(super) const PAPER: Paper = Paper {
    name: "ma-saad",
    authors: "Ma and Saad",
    citation: "S. Ma and Y. Saad, *Block-ADI preconditioners for solving sparse nonsymmetric linear
        systems of equations*, University of Minnesota.",
    subject: "block ADI as a preconditioner",
    sections: &[
        tables::reading,
        tables::table_1,
        tables::times,
        tables::tables_2_to_9,
        beyond::finite_elements,
        beyond::three_dimensions,
    ],
};
