//! The methods, by name.

use zolotarev_core::internal::named;

named! {
    /// A way to solve, or to precondition. Each derives its parameters unless it is given some.
    Method = "method" {
        /// Whatever suits the operator, with others to fall back on.
        Auto = "auto",
        /// Peaceman-Rachford ADI, inside FGMRES unless it is sure to converge alone.
        Adi = "adi",
        /// Douglas's iteration: ADI for three dimensions.
        Douglas = "douglas",
        /// ADI(k, l) of Ma and Saad, on stripes of k lines, inside FGMRES.
        BlockAdi = "block-adi",
        /// Jacobi's iteration.
        Jacobi = "jacobi",
        /// Jacobi over-relaxation.
        Jor = "jor",
        /// The Gauss-Seidel iteration.
        GaussSeidel = "gauss-seidel",
        /// Successive over-relaxation.
        Sor = "sor",
        /// SOR by grid lines.
        LineSor = "line-sor",
        /// Symmetric SOR: a sweep forwards and a sweep back.
        Ssor = "ssor",
        /// Modified SOR, with one factor for each of two colours.
        Msor = "msor",
        /// The two-step method of Avdelas and Hadjidimos that is equivalent to MSOR.
        TwoStep = "two-step",
        /// Chebyshev semi-iteration around Jacobi's.
        Chebyshev = "chebyshev",
        /// The Hermitian splitting of Niethammer and Varga.
        Hermitian = "hermitian",
        /// Their skew-Hermitian splitting.
        SkewHermitian = "skew-hermitian",
        /// The generalised conjugate gradients of Concus, Golub and Widlund.
        Cgw = "cgw",
        /// An incomplete factorisation without fill, inside FGMRES.
        Ilu0 = "ilu0",
        /// An incomplete factorisation that keeps the largest entries, inside FGMRES.
        Ilut = "ilut",
        /// Multigrid, inside FGMRES once plain cycles prove slow.
        Multigrid = "multigrid",
        /// A direct solve of a separable operator in the eigenvectors of all its axes but one.
        Diagonalization = "diagonalization",
        /// Conjugate gradients.
        Cg = "cg",
        /// BiCGSTAB.
        Bicgstab = "bicgstab",
        /// Restarted flexible GMRES.
        Fgmres = "fgmres",
        /// A sparse factorisation, with iterative refinement.
        Direct = "direct",
        /// As a preconditioner: none at all.
        None = "none",
    }
}

impl Method {
    /// Whether it is a Krylov method, which takes a preconditioner and cannot be one.
    pub const fn is_krylov(self) -> bool {
        matches!(self, Self::Cg | Self::Bicgstab | Self::Fgmres)
    }
}
