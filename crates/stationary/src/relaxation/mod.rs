//! Jacobi's iteration, successive over-relaxation and their relatives, by points or by lines.
//!
//! [`Partition`] chooses the diagonal `D` in `A = D - L - U`, and a [`SweepOrder`] decides which couplings
//! are `L`. With the Jacobi matrix `B = I - D⁻¹ A`:
//!
//! | Method | Step |
//! |---|---|
//! | Jacobi, JOR | [`Jor`] |
//! | Gauss-Seidel, SOR, SSOR, MSOR | [`Sor`] |
//! | two-step method on `I - B²` | [`SemiIteration::around`] two Jacobi steps |
//! | the same on the cyclically reduced system | [`CyclicReduction`] |
//!
//! A complex factor for a real system needs a complex copy of the matrix, and
//! [`RealPart`](crate::RealPart).
//!
//! ```
//! use zolotarev_core::{Axis, Pattern, Shape, Stencil, Stopping, Unmonitored};
//! use zolotarev_stationary::Driver;
//! use zolotarev_stationary::relaxation::{Partition, SweepOrder, Sor};
//!
//! let coefficient = |_, offset| if offset == [0; 3] { 4.0 } else { -1.0 };
//! let a = Stencil::from_fn(Shape::new(&[31, 31])?, Pattern::Star, coefficient)?;
//! let mut zebra = Sor::new(Partition::lines(&a, Axis::X)?, SweepOrder::RedBlack, 1.76)?;
//!
//! let (b, mut u) = (vec![1.0; 31 * 31], vec![0.0; 31 * 31]);
//! let stopping = Stopping::default();
//! let outcome = Driver::new().solve(&a, &mut zebra, &b, &mut u, &stopping, &mut Unmonitored)?;
//! assert!(outcome.is_converged() && outcome.iterations < 100);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`SemiIteration::around`]: crate::acceleration::SemiIteration::around

mod colouring;
mod colours;
mod jor;
mod partition;
mod reduced;
mod sor;
#[doc(hidden)]
pub mod theory;

pub use jor::Jor;
pub use partition::Partition;
pub use reduced::CyclicReduction;
pub use sor::{Sor, SweepOrder};

use zolotarev_core::Scalar;

use crate::Error;

fn check_omega<T: Scalar>(omega: T) -> Result<T, Error> {
    Error::check_parameter("relaxation factor", omega, omega != T::ZERO, "finite and not zero")
}
