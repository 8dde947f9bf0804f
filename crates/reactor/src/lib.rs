//! Multigroup neutron diffusion on a map of materials, in one to three dimensions:
//!
//! ```text
//! -div(D_g grad φ_g) + (Σa_g + D_g B² + Σ_h Σs_gh) φ_g - Σ_h Σs_hg φ_h = χ_g Σ_h νΣf_h φ_h / k
//! ```
//!
//! or `L φ = F φ / k` for short. A [`Core`] describes the problem. A [`Reactor`] sets it up once,
//! and finds `k` with its flux, the adjoint flux, or the flux that a fixed source sustains.
//!
//! ```
//! use zolotarev_reactor::zolotarev_core::ndarray::array;
//! use zolotarev_reactor::{Boundary, Core, Material, Method, Reactor, Request};
//!
//! let fuel = Material::new([1.0], [0.02]).with_nu_fission([0.025]);
//! let slab = Core::builder([[100.0]], array![1], 1.0)
//!     .with_material(1, fuel)
//!     .with_default_boundary(Boundary::ZeroFlux)
//!     .build()?;
//! let solution = Reactor::new(&slab, Method::Davidson)?.criticality(Request::default())?;
//! assert!(solution.outcome.is_converged());
//! assert!((solution.k_effective - 1.19122046).abs() < 1e-8);
//! # Ok::<(), zolotarev_reactor::Error>(())
//! ```

mod adi;
mod boxes;
mod coarse;
mod davidson;
mod description;
mod equations;
mod error;
mod inverse;
mod mesh;
mod power;
mod reactor;
mod request;
mod transfer;
mod watch;

pub use description::{Boundary, Core, CoreBuilder, Material, Quantity};
pub use error::Error;
pub use reactor::{Method, Reactor};
pub use request::{Request, Solution};
pub use zolotarev_core;
pub use zolotarev_discretize::Side;
