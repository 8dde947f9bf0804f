//! From a core file to a reactor's core, with every fault traced back to its place in the file.

use std::path::Path;

use crate::io::{self, CoreBoundary, CoreFile, CoreMaterial, Fault, Place};
use crate::reactor::{Boundary, Core, Error, Material};

/// Reads the core file at `path`.
pub fn read_core(path: impl AsRef<Path>) -> Result<Core, io::Error> {
    build_core(&CoreFile::read(path)?)
}

/// The core that `file` describes, if it is consistent and fits in memory.
pub fn build_core(file: &CoreFile) -> Result<Core, io::Error> {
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
    io::check_memory(&format!("a mesh of {} nodes", core.shape()), core.memory())
        .map_err(|fault| io::Error::new(file.place("core.mesh"), fault))?;
    Ok(core)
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

fn place(file: &CoreFile, error: &Error) -> Place {
    file.place(&match error {
        Error::UndefinedMaterial { entry, .. } => return file.place_of_entry(entry),
        Error::Width { axis, index, .. } => format!("core.{axis}[{index}]"),
        Error::MeshSize(_) => "core.mesh".to_owned(),
        Error::Buckling(_) => "core.buckling".to_owned(),
        Error::MapShape { .. } | Error::EmptyMap => "core.map".to_owned(),
        Error::Robin { side: None, .. } => "boundary.default.robin".to_owned(),
        Error::Robin { side: Some(side), .. } | Error::NoSuchSide { side } => {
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
