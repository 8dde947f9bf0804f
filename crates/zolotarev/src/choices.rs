//! The options that are one of a few names, and that no layer has.

use zolotarev_core::Axis;
use zolotarev_core::internal::named;

named! {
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

named! {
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

named! {
    /// What the shifts of ADI are fitted to when `H` and `V` commute but are not normal.
    ShiftRegion = "region for shifts" {
        /// Weighted fields of values, which bound the residual from the first cycle on.
        FieldOfValues = "field-of-values",
        /// The rectangles of Starke (1991) around the eigenvalues. Their rate is only asymptotic.
        Eigenvalues = "eigenvalues",
    }
}

named! {
    /// What multigrid smooths each level with.
    Smoother = "smoother" {
        /// An incomplete factorisation by x-lines: much the fastest.
        IncompleteLines = "incomplete-lines",
        /// Symmetric line Gauss-Seidel along each axis in turn, which closes periodic lines exactly.
        AlternatingLines = "alternating-lines",
        /// Two ADI steps.
        Adi = "adi",
    } unlisted {
        /// The one given to [`Options::with_own_smoother`](crate::Options::with_own_smoother).
        Custom = "custom",
    }
}

named! {
    /// The norm that a tolerance is relative to.
    Reference = "reference" {
        /// That of the right-hand side.
        Rhs = "rhs",
        /// That of the guess's residual, so that a solve improves even on a good guess.
        FirstResidual = "first-residual",
    }
}
