//! The built-in methods, by name.

/// Hands the list of methods to the macro `$then`. A line has the variant of [`Method`], its name, and
/// the [`Algorithm`](crate::Algorithm) under `methods/` that it stands for. New lines go at the end.
macro_rules! registry {
    ($then:ident) => {
        $then! {
            /// Whatever suits the operator, with others to fall back on.
            Auto = "auto",
            /// Peaceman-Rachford ADI, inside FGMRES unless it is sure to converge alone.
            Adi = "adi" => adi::Adi,
            /// Douglas's iteration: ADI for three dimensions.
            Douglas = "douglas" => adi::Adi,
            /// ADI(k, l) of Ma and Saad, on stripes of k lines, inside FGMRES.
            BlockAdi = "block-adi" => block_adi::Stripes,
            /// Jacobi's iteration.
            Jacobi = "jacobi" => relaxation::Relaxation,
            /// Jacobi over-relaxation.
            Jor = "jor" => relaxation::Relaxation,
            /// The Gauss-Seidel iteration.
            GaussSeidel = "gauss-seidel" => relaxation::Relaxation,
            /// Successive over-relaxation.
            Sor = "sor" => relaxation::Relaxation,
            /// SOR by grid lines.
            LineSor = "line-sor" => relaxation::Relaxation,
            /// Symmetric SOR: a sweep forwards and a sweep back.
            Ssor = "ssor" => relaxation::Relaxation,
            /// Modified SOR, with one factor for each of two colours.
            Msor = "msor" => relaxation::Relaxation,
            /// The two-step method of Avdelas and Hadjidimos that is equivalent to MSOR.
            TwoStep = "two-step" => relaxation::Relaxation,
            /// Chebyshev semi-iteration around Jacobi's.
            Chebyshev = "chebyshev" => relaxation::Relaxation,
            /// The Hermitian splitting of Niethammer and Varga.
            Hermitian = "hermitian" => hermitian::Splitting,
            /// Their skew-Hermitian splitting.
            SkewHermitian = "skew-hermitian" => hermitian::Splitting,
            /// The generalised conjugate gradients of Concus, Golub and Widlund.
            Cgw = "cgw" => hermitian::Splitting,
            /// An incomplete factorisation without fill, inside FGMRES.
            Ilu0 = "ilu0" => ilu::Incomplete,
            /// An incomplete factorisation that keeps the largest entries, inside FGMRES.
            Ilut = "ilut" => ilu::Incomplete,
            /// Multigrid, inside FGMRES once plain cycles prove slow.
            Multigrid = "multigrid" => multigrid::Multigrid,
            /// A direct solve of a separable operator in the eigenvectors of all its axes but one.
            Diagonalization = "diagonalization" => diagonalization::Diagonalized,
            /// Conjugate gradients.
            Cg = "cg",
            /// BiCGSTAB.
            Bicgstab = "bicgstab",
            /// Restarted flexible GMRES.
            Fgmres = "fgmres",
            /// A sparse factorisation, with iterative refinement.
            Direct = "direct" => direct::Direct,
            /// As a preconditioner: none at all.
            None = "none" => plain::Plain,
            /// Algebraic multigrid, inside conjugate gradients or FGMRES.
            Amg = "amg" => amg::Algebraic,
        }
    };
}

pub(crate) use registry;

macro_rules! declare {
    ($($(#[$doc:meta])* $variant:ident = $name:literal $(=> $module:ident::$algorithm:ident)?,)*) => {
        zolotarev_core::internal::named! {
            /// A way to solve, or to precondition. Each derives its parameters unless it is given some.
            Method = "method" {
                $($(#[$doc])* $variant = $name,)*
            } unlisted {
                /// In a report: the caller's own algorithm, step or preconditioner.
                Custom = "custom",
            }
        }
    };
}

registry!(declare);

impl Method {
    /// Whether it is a Krylov method, which takes a preconditioner and cannot be one.
    pub const fn is_krylov(self) -> bool {
        matches!(self, Self::Cg | Self::Bicgstab | Self::Fgmres)
    }
}
