//! Types that say how far a result can be trusted.

use std::ops::Deref;

use serde::Serialize;

macro_rules! wrapper {
    ($(#[$doc:meta])* $name:ident => $variant:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Serialize)]
        #[serde(transparent)]
        pub struct $name<R>(pub(crate) R);

        impl<R> $name<R> {
            /// The value, without what is known of it.
            pub fn into_inner(self) -> R {
                self.0
            }
        }

        impl<R> Deref for $name<R> {
            type Target = R;

            fn deref(&self) -> &R {
                &self.0
            }
        }

        impl<R: Into<S>, S> From<$name<R>> for Bound<S> {
            fn from(result: $name<R>) -> Self {
                Self::$variant($name(result.0.into()))
            }
        }
    };
}

wrapper! {
    /// A region that provably holds every eigenvalue of the matrix as it is stored.
    ///
    /// The proof covers rounding, but not underflow: entries should exceed about 1e-290.
    Enclosure => Proven
}

wrapper! {
    /// A result that is usually close, but comes with no proof. Eigenvalues may lie outside it.
    Estimate => Estimated
}

/// Either kind of result, where the operator decides which can be had.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(tag = "certainty", content = "region", rename_all = "snake_case")]
pub enum Bound<R> {
    /// A proven enclosure.
    Proven(Enclosure<R>),
    /// An estimate.
    Estimated(Estimate<R>),
}

impl<R> Bound<R> {
    /// Whether it is an enclosure.
    pub fn is_proven(&self) -> bool {
        matches!(self, Self::Proven(_))
    }

    /// The value, without what is known of it.
    pub fn into_inner(self) -> R {
        match self {
            Self::Proven(Enclosure(value)) | Self::Estimated(Estimate(value)) => value,
        }
    }
}

impl<R> Deref for Bound<R> {
    type Target = R;

    fn deref(&self) -> &R {
        match self {
            Self::Proven(Enclosure(value)) | Self::Estimated(Estimate(value)) => value,
        }
    }
}
