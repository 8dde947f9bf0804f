//! From a core file to a reactor's core, with every fault traced back to its place in the file.

use std::path::Path;

use zolotarev_io::internal::{self, CoreBoundary, CoreMaterial};
use zolotarev_io::{self as io, Fault, Place};
use zolotarev_reactor::{Boundary, Core, Error, Material};

/// The description of a reactor's core, read from TOML.
///
/// ```
/// use zolotarev::CoreFile;
/// use zolotarev::reactor::{Method, Reactor, Request};
///
/// let text = r#"
///     core = { x = [100], mesh = 5, map = "1" }
///     boundary.default = "zero-flux"
///     materials.1 = { diffusion = [1], absorption = [0.02], nu_fission = [0.025] }
/// "#;
/// let core = CoreFile::parse(text, "slab.toml")?.with_mesh_size(1.0).build()?;
/// let solution = Reactor::new(&core, Method::default())?.criticality(Request::default())?;
/// assert!((solution.k_effective - 1.19122).abs() < 1e-5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct CoreFile(internal::CoreFile);

impl CoreFile {
    /// Reads the file at `path`.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, io::Error> {
        internal::CoreFile::read(path).map(Self)
    }

    /// Reads `text` as if it were the file at `path`, which errors name.
    pub fn parse(text: &str, path: impl AsRef<Path>) -> Result<Self, io::Error> {
        internal::CoreFile::parse(text, path).map(Self)
    }

    /// Replaces the file's largest cell edge.
    #[must_use]
    pub fn with_mesh_size(mut self, mesh_size: f64) -> Self {
        self.0.mesh = mesh_size;
        self
    }

    /// The core, if it is consistent and fits in memory. A fault is located in the file.
    pub fn build(&self) -> Result<Core, io::Error> {
        let file = &self.0;
        let widths = file.widths.iter().map(Vec::as_slice);
        let mut builder =
            Core::builder(widths, file.map.clone(), file.mesh).with_buckling(file.buckling);
        for table in &file.materials {
            builder = builder.with_material(table.number, material(table));
        }
        for &(side, condition) in &file.sides {
            builder = builder.with_boundary(side, boundary(condition));
        }
        if let Some(condition) = file.default_boundary {
            builder = builder.with_default_boundary(boundary(condition));
        }
        let core = builder
            .build()
            .map_err(|error| io::Error::new(place(file, &error), Fault::Rejected(error.into())))?;
        internal::check_memory(&format!("a mesh of {} nodes", core.shape()), core.memory() as f64)
            .map_err(|fault| io::Error::new(file.place("core.mesh"), fault))?;
        Ok(core)
    }
}

fn material(table: &CoreMaterial) -> Material {
    let CoreMaterial { diffusion, absorption, nu_fission, scattering, chi, source, .. } =
        table.clone();
    let material = Material::new(diffusion, absorption);
    let material = nu_fission.into_iter().fold(material, Material::with_nu_fission);
    let material = scattering.into_iter().fold(material, Material::with_scattering);
    let material = chi.into_iter().fold(material, Material::with_chi);
    source.into_iter().fold(material, Material::with_source)
}

fn boundary(condition: CoreBoundary) -> Boundary {
    match condition {
        CoreBoundary::Robin(coefficient) => Boundary::Robin(coefficient),
        CoreBoundary::ZeroFlux => Boundary::ZeroFlux,
    }
}

fn place(file: &internal::CoreFile, error: &Error) -> Place {
    file.place(&match error {
        Error::UndefinedMaterial { entry, .. } => return file.place_of_entry(entry),
        Error::Width { axis, index, .. } => format!("core.{axis}[{index}]"),
        Error::MeshSize(_) => "core.mesh".to_owned(),
        Error::Buckling(_) => "core.buckling".to_owned(),
        Error::MapShape { .. } | Error::EmptyMap => "core.map".to_owned(),
        Error::Robin { side: None, .. } => "boundary.default.robin".to_owned(),
        Error::Robin { side: Some(side), .. } | Error::NoSuchSide { side, .. } => {
            format!("boundary.{side}")
        }
        Error::MaterialZero => "materials.0".to_owned(),
        Error::Groups { material, quantity, .. } => format!("materials.{material}.{quantity}"),
        Error::Constant { material, quantity, group, .. } => {
            format!("materials.{material}.{quantity}[{group}]")
        }
        Error::Spectrum { material, .. } => format!("materials.{material}.chi"),
        _ => "materials".to_owned(),
    })
}
