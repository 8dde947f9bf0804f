//! Types that say how far a result can be trusted.

use std::ops::Deref;

use serde::Serialize;

macro_rules! wrapper {
    ($(#[$doc:meta])* $name:ident) => {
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
    };
}

wrapper! {
    /// A region that provably holds every eigenvalue of the matrix as it is stored.
    ///
    /// The proof covers rounding, but not underflow: entries should exceed about 1e-290.
    Enclosure
}

wrapper! {
    /// A result that is usually close, but comes with no proof. Eigenvalues may lie outside it.
    Estimate
}
