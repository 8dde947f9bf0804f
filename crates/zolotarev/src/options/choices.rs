//! The options that are one of a few names.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use zolotarev_core::Axis;

use crate::Error;

macro_rules! choice {
    ($(#[$doc:meta])* $choice:ident = $what:literal {
        $($(#[$variant_doc:meta])* $variant:ident = $name:literal,)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum $choice {
            $($(#[$variant_doc])* #[serde(rename = $name)] $variant,)*
        }

        impl $choice {
            /// Every choice.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name on the command line and in reports.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }

        impl fmt::Display for $choice {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }

        impl FromStr for $choice {
            type Err = Error;

            fn from_str(name: &str) -> Result<Self, Error> {
                let found = Self::ALL.iter().find(|choice| choice.name().eq_ignore_ascii_case(name));
                found.copied().ok_or_else(|| Error::UnknownChoice {
                    what: $what,
                    name: name.to_owned(),
                    names: &[$($name),*],
                })
            }
        }
    };
}

choice! {
    /// A form of a method that has several.
    Variant = "variant" {
        /// The basic form of any of the methods below.
        Plain = "plain",
        /// ADI with the whole reaction term implicit in both half steps.
        ThreeTerm = "three-term",
        /// Block ADI in three dimensions on slabs, in place of pencils.
        Slabs = "slabs",
        /// The two-step method or Chebyshev's on the cyclically reduced system.
        Reduced = "reduced",
        /// Chebyshev semi-iteration that learns its ellipse as it runs.
        Adaptive = "adaptive",
        /// The Hermitian splitting with its optimal two-step acceleration.
        TwoStep = "two-step",
        /// The skew-Hermitian splitting, accelerated two steps at a time on an ellipse.
        Hybrid = "hybrid",
        /// The same on a disc, which saves a vector.
        HybridDisc = "hybrid-disc",
    }
}

choice! {
    /// The unknowns that a relaxation solves for together.
    Blocks = "kind of block" {
        /// Each on its own.
        Points = "points",
        /// Grid lines, along whichever axis suits the operator.
        Lines = "lines",
        /// Grid lines along x.
        XLines = "x-lines",
        /// Grid lines along y.
        YLines = "y-lines",
        /// Grid lines along z.
        ZLines = "z-lines",
    }
}

impl Blocks {
    /// The lines along `axis`.
    pub const fn along(axis: Axis) -> Self {
        [Self::XLines, Self::YLines, Self::ZLines][axis.index()]
    }

    /// The direction of the lines, if these are lines with a given one.
    pub fn axis(self) -> Option<Axis> {
        Axis::ALL.into_iter().find(|&axis| Self::along(axis) == self)
    }
}

choice! {
    /// The order in which a sweep visits the blocks.
    Ordering = "ordering" {
        /// By index, on one thread.
        Natural = "natural",
        /// Every other block and then the rest, on all threads. For lines this is zebra order.
        RedBlack = "red-black",
    }
}

choice! {
    /// What the shifts of ADI are fitted to when `H` and `V` commute but are not normal.
    ShiftRegion = "region for shifts" {
        /// Weighted fields of values, which bound the residual from the first cycle on.
        FieldOfValues = "field-of-values",
        /// The rectangles of Starke (1991) around the eigenvalues. Their rate is only asymptotic.
        Eigenvalues = "eigenvalues",
    }
}

choice! {
    /// How each level of multigrid calls on the next coarser one.
    MultigridCycle = "multigrid cycle" {
        /// Once.
        V = "v",
        /// By an F-cycle and then a V-cycle.
        F = "f",
        /// Twice.
        W = "w",
    }
}

choice! {
    /// What multigrid smooths each level with.
    Smoother = "smoother" {
        /// An incomplete factorisation by x-lines: much the fastest.
        IncompleteLines = "incomplete-lines",
        /// Symmetric line Gauss-Seidel along each axis in turn, which closes periodic lines exactly.
        AlternatingLines = "alternating-lines",
        /// Two ADI steps.
        Adi = "adi",
    }
}

choice! {
    /// The numbers inside a multigrid cycle. Residuals and iterates are always double.
    Precision = "precision" {
        /// Half the memory and traffic.
        Single = "single",
        /// For conjugate gradients, and for extreme contrast or anisotropy.
        Double = "double",
    }
}
