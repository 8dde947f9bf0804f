//! Core files, which describe a reactor. Only their form is checked here, not their physics.

use std::path::Path;

use ndarray::ArrayD;
use zolotarev_discretize::Side;

use crate::document::{Document, Item, Mark};
use crate::error::quoted;
use crate::problem::{check_format, constants};
use crate::read::read_text;
use crate::{Error, Fault, Place, Scope};

/// The contents of a core file. `zolotarev::CoreFile` turns one into a core that can be solved.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CoreFile {
    /// The widths of the map's entries along each axis, x first.
    pub widths: Vec<Vec<f64>>,
    /// The largest cell edge.
    pub mesh: f64,
    /// The transverse buckling.
    pub buckling: f64,
    /// The material numbers, indexed `[x]`, `[y, x]` or `[z, y, x]`, with 0 for the outside.
    pub map: ArrayD<u32>,
    /// The sides that have a boundary of their own.
    pub sides: Vec<(Side, CoreBoundary)>,
    /// The boundary on the other sides and the stepped edge. It is given if there are any.
    pub default_boundary: Option<CoreBoundary>,
    /// The materials, in the order of the file.
    pub materials: Vec<CoreMaterial>,
    document: Document,
    /// Where each entry of the map stands, x fastest.
    entry_marks: Vec<Mark>,
}

/// A boundary in a [`CoreFile`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CoreBoundary {
    /// `D dφ/dn = -a φ`. `"reflective"` is 0 and `"vacuum"` is 0.5.
    Robin(f64),
    /// `φ = 0`.
    ZeroFlux,
}

/// A `[materials.N]` table of a [`CoreFile`]. Each list has an entry for each group.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CoreMaterial {
    /// The number that stands for it in the map.
    pub number: u32,
    /// The diffusion coefficients.
    pub diffusion: Vec<f64>,
    /// The absorption cross sections.
    pub absorption: Vec<f64>,
    /// The fission cross sections, times the neutrons per fission.
    pub nu_fission: Option<Vec<f64>>,
    /// The scattering cross sections, indexed `[from][to]`.
    pub scattering: Option<Vec<Vec<f64>>>,
    /// The fission spectrum.
    pub chi: Option<Vec<f64>>,
    /// The fixed source.
    pub source: Option<Vec<f64>>,
}

impl CoreFile {
    /// Reads the file at `path`.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::parse(&read_text(&path)?, path)
    }

    /// Reads `text` as if it were the file at `path`, which errors name.
    pub fn parse(text: &str, path: impl AsRef<Path>) -> Result<Self, Error> {
        let document = Document::new(path.as_ref(), text);
        document.read(|top| Self::from_top(&top, &document))
    }

    /// Where the file gives a `key` such as `materials.1.chi[0]`, or else the nearest table or list
    /// around it.
    pub fn place(&self, key: &str) -> Place {
        let place = self.document.read(|mut item| {
            for step in key.split(['.', '[']) {
                let inner = match step.strip_suffix(']').and_then(|index| index.parse().ok()) {
                    Some(index) => item.as_list().and_then(|list| list.into_iter().nth(index)),
                    None => item.get(step),
                };
                let Some(inner) = inner else { break };
                item = inner;
            }
            Ok(item.place())
        });
        place.unwrap_or_default()
    }

    /// Where the file gives the entry of the map at `index`.
    pub fn place_of_entry(&self, index: &[usize]) -> Place {
        let flat =
            index.iter().zip(self.map.shape()).fold(0, |flat, (at, extent)| flat * extent + at);
        self.entry_marks
            .get(flat)
            .map_or_else(|| self.place("core"), |mark| self.document.place(mark))
    }

    fn from_top(top: &Item<'_>, document: &Document) -> Result<Self, Error> {
        check_format(top)?;
        if let Some(equation) = top.get("equation") {
            let fault = Fault::invalid(
                "this is a problem file, not a core file",
                "give it to `zolotarev solve`",
            );
            return Err(equation.error(fault));
        }
        let [_, constants, core, boundary, materials] =
            top.keys(["format", "constants", "core", "boundary", "materials"])?;
        let core = core.ok_or_else(|| top.lacks("core.x", "[10, 20, 20]"))?;
        let scope = &constants::read(constants)?;
        let [x, y, z, mesh, buckling, map, maps] =
            core.keys(["x", "y", "z", "mesh", "buckling", "map", "maps"])?;
        let axes = [x, y, z];
        let dimensions = axes.iter().rposition(Option::is_some).map_or(1, |last| last + 1);
        let widths = axes.into_iter().zip(["x", "y", "z"]).take(dimensions).map(|(item, name)| {
            numbers(&item.ok_or_else(|| core.lacks(name, "[10, 20, 20]"))?, scope)
        });
        let widths: Vec<_> = widths.collect::<Result<_, _>>()?;

        let (mut entries, mut entry_marks) = (Vec::new(), Vec::new());
        for layer in layers(&core, map, maps, widths.get(2).map(Vec::len))? {
            for (number, mark) in read_layer(&layer, &widths, document)? {
                entries.push(number);
                entry_marks.push(mark);
            }
        }
        let boundary = boundary.ok_or_else(|| top.lacks("boundary.default", "\"vacuum\""))?;
        let [default, own @ ..] =
            boundary.keys(["default", "x_min", "x_max", "y_min", "y_max", "z_min", "z_max"])?;
        if default.is_none()
            && (entries.contains(&0) || own[..2 * dimensions].iter().any(Option::is_none))
        {
            return Err(boundary.lacks("default", "\"vacuum\""));
        }
        let sides = Side::ALL
            .into_iter()
            .zip(own)
            .filter_map(|(side, item)| item.map(|item| Ok((side, read_boundary(&item, scope)?))));
        let materials =
            materials.ok_or_else(|| top.lacks("materials.1.diffusion", "[1.5, 0.4]"))?;
        let materials = materials
            .entries()?
            .into_iter()
            .map(|(name, table)| read_material(name, &table, scope));
        let shape: Vec<usize> = widths.iter().rev().map(Vec::len).collect();
        Ok(Self {
            mesh: mesh.ok_or_else(|| core.lacks("mesh", "1.25"))?.number(scope)?,
            buckling: buckling.map_or(Ok(0.0), |item| item.number(scope))?,
            map: ArrayD::from_shape_vec(shape, entries).expect("every row was counted"),
            sides: sides.collect::<Result<_, Error>>()?,
            default_boundary: default.map(|item| read_boundary(&item, scope)).transpose()?,
            materials: materials.collect::<Result<_, _>>()?,
            document: document.clone(),
            widths,
            entry_marks,
        })
    }
}

fn list<'a>(item: &Item<'a>, expected: &str) -> Result<Vec<Item<'a>>, Error> {
    item.as_list().filter(|list| !list.is_empty()).ok_or_else(|| item.mismatch(expected))
}

fn numbers(item: &Item<'_>, scope: &Scope) -> Result<Vec<f64>, Error> {
    list(item, "a list of numbers in brackets")?.iter().map(|item| item.number(scope)).collect()
}

/// The `map`, or the `maps` if there is a `count` of layers.
fn layers<'a>(
    core: &Item<'a>,
    map: Option<Item<'a>>,
    maps: Option<Item<'a>>,
    count: Option<usize>,
) -> Result<Vec<Item<'a>>, Error> {
    let remedy = "give `map` without `z`, or `maps` with `z`";
    match (count, map, maps) {
        (None, _, Some(maps)) => Err(maps.error(Fault::invalid("the core has no layers", remedy))),
        (Some(_), Some(map), _) => Err(map.error(Fault::invalid("the core has layers", remedy))),
        (None, map, None) => Ok(vec![map.ok_or_else(|| core.lacks("map", "\"1 1 2\""))?]),
        (Some(count), None, maps) => {
            let maps = maps.ok_or_else(|| core.lacks("maps", "[\"1 1 2\", \"2 2 2\"]"))?;
            let expected = format!("a list of {count}: one map for each width in `z`");
            let layers = list(&maps, &expected)?;
            if layers.len() == count { Ok(layers) } else { Err(maps.mismatch(&expected)) }
        }
    }
}

/// The entries of one map, x fastest, each with its place.
fn read_layer(
    item: &Item<'_>,
    widths: &[Vec<f64>],
    document: &Document,
) -> Result<Vec<(u32, Mark)>, Error> {
    let text = item.as_str().ok_or_else(|| item.mismatch("rows of material numbers in quotes"))?;
    let mark_at = item.marks_within(text);
    let mark_of = |part: &str| mark_at(part.as_ptr().addr() - text.as_ptr().addr());
    let (columns, mut rows, mut entries) = (widths[0].len(), 0, Vec::new());
    for line in text.lines() {
        let uncommented = line.split('#').next().unwrap_or_default();
        let words = uncommented.split(|c: char| c.is_whitespace() || c == ',');
        let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
        let Some(first) = words.first() else { continue };
        rows += 1;
        if words.len() != columns {
            let cause = format!(
                "row {rows} of the map has length {}, but `x` has length {columns}",
                words.len()
            );
            let remedy = "give each row an entry for each width, with 0 for the outside";
            return Err(document.error(&mark_of(first), Fault::invalid(cause, remedy)));
        }
        for word in words {
            let fault =
                |_| Fault::unexpected(quoted(word), "a material's number, or 0 for the outside");
            let number =
                word.parse().map_err(|error| document.error(&mark_of(word), fault(error)))?;
            entries.push((number, mark_of(word)));
        }
    }
    let cause = match widths.get(1).map(Vec::len) {
        expected if rows == expected.unwrap_or(1) => return Ok(entries),
        Some(expected) => {
            format!("the number of rows in the map is {rows}, but `y` has length {expected}")
        }
        None => format!("the map has {rows} rows, but there is no `y`"),
    };
    Err(item.error(Fault::invalid(cause, "give `y` one width for each row")))
}

fn read_boundary(item: &Item<'_>, scope: &Scope) -> Result<CoreBoundary, Error> {
    if item.as_str().is_some() {
        return item.choice(&[
            ("reflective", CoreBoundary::Robin(0.0)),
            ("vacuum", CoreBoundary::Robin(0.5)),
            ("zero-flux", CoreBoundary::ZeroFlux),
        ]);
    }
    if !item.is_table() {
        return Err(item.mismatch("\"reflective\", \"vacuum\", \"zero-flux\" or { robin = 0.5 }"));
    }
    let [robin] = item.keys(["robin"])?;
    Ok(CoreBoundary::Robin(robin.ok_or_else(|| item.lacks("robin", "0.5"))?.number(scope)?))
}

fn read_material(name: &str, table: &Item<'_>, scope: &Scope) -> Result<CoreMaterial, Error> {
    // One spelling for each number leaves TOML to refuse a second definition.
    let number = name.parse().ok().filter(|number: &u32| number.to_string() == name);
    let misnamed = || table.error(Fault::unexpected(quoted(name), "a number, as in [materials.1]"));
    let [diffusion, absorption, nu_fission, scattering, chi, source] =
        table.keys(["diffusion", "absorption", "nu_fission", "scattering", "chi", "source"])?;
    let optional = |item: Option<Item<'_>>| item.map(|item| numbers(&item, scope)).transpose();
    let rows = |item: Item<'_>| -> Result<Vec<_>, Error> {
        list(&item, "a list of rows, indexed [from][to]")?
            .iter()
            .map(|row| numbers(row, scope))
            .collect()
    };
    Ok(CoreMaterial {
        number: number.ok_or_else(misnamed)?,
        diffusion: optional(diffusion)?.ok_or_else(|| table.lacks("diffusion", "[1.5, 0.4]"))?,
        absorption: optional(absorption)?
            .ok_or_else(|| table.lacks("absorption", "[0.01, 0.08]"))?,
        nu_fission: optional(nu_fission)?,
        scattering: scattering.map(rows).transpose()?,
        chi: optional(chi)?,
        source: optional(source)?,
    })
}
