//! The methods, by name.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Error;

macro_rules! methods {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// A way to solve, or to precondition. Each derives its parameters unless it is given some.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Method {
            $($(#[$doc])* $variant,)*
        }

        impl Method {
            /// Every method.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name on the command line, in problem files and in reports.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

methods! {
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

impl Method {
    /// Whether it is a Krylov method, which takes a preconditioner and cannot be one.
    pub const fn is_krylov(self) -> bool {
        matches!(self, Self::Cg | Self::Bicgstab | Self::Fgmres)
    }

    pub(crate) fn advice(unknown: &str) -> String {
        let names = Self::ALL.iter().map(|method| method.name());
        let distance = |name: &&str| strsim::damerau_levenshtein(&unknown.to_lowercase(), name);
        match names.clone().min_by_key(distance).filter(|name| distance(name) <= 2) {
            Some(name) => format!("did you mean `{name}`?"),
            None => format!("choose one of {}", names.collect::<Vec<_>>().join(", ")),
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL.iter().find(|method| method.name().eq_ignore_ascii_case(name));
        found.copied().ok_or_else(|| Error::UnknownMethod { name: name.to_owned() })
    }
}

impl Serialize for Method {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de> Deserialize<'de> for Method {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
