//! Rectilinear grids for ParaView and VisIt, in VTK's legacy and XML formats, both binary.

use std::io::{self, Write};

use zolotarev_core::Scalar;
use zolotarev_kernels::internal::{collected, copied};

use crate::Fault;

/// The coordinates of the nodes along x, y and z.
pub(super) struct Grid([Vec<f64>; 3]);

impl Grid {
    /// The grid of an array of `shape`, whose indices stand in for missing coordinates.
    pub(super) fn new(shape: &[usize], nodes: Option<&[&[f64]]>) -> Result<Self, Fault> {
        if shape.len() > 3 || shape.contains(&0) {
            let expected = "a grid of up to three axes, for VTK".to_owned();
            return Err(Fault::Shape { found: shape.to_vec(), expected });
        }
        Ok(Self(std::array::from_fn(|axis| {
            let extent = shape.iter().rev().nth(axis).copied().unwrap_or(1);
            let given = nodes.and_then(|nodes| nodes.get(axis));
            given.map_or_else(|| collected((0..extent).map(|i| i as f64)), |nodes| copied(nodes))
        })))
    }

    fn size(&self) -> usize {
        self.0.iter().map(Vec::len).product()
    }

    /// Writes the fields that lie one after another in `values`.
    pub(super) fn legacy<T: Scalar>(
        &self,
        out: &mut dyn Write,
        names: &[&str],
        values: &[T],
    ) -> io::Result<()> {
        let [nx, ny, nz] = self.0.each_ref().map(Vec::len);
        writeln!(out, "# vtk DataFile Version 3.0\nZolotarev\nBINARY\nDATASET RECTILINEAR_GRID")?;
        writeln!(out, "DIMENSIONS {nx} {ny} {nz}")?;
        for (axis, nodes) in ["X", "Y", "Z"].iter().zip(&self.0) {
            writeln!(out, "{axis}_COORDINATES {} double", nodes.len())?;
            big_endian(out, nodes)?;
            writeln!(out)?;
        }
        // A name is one word of at most 255 bytes, with other bytes written as in a URL.
        let escape = |byte: u8| match byte {
            b'!'..=b'~' if !b"%\"".contains(&byte) => char::from(byte).to_string(),
            _ => format!("%{byte:02X}"),
        };
        writeln!(out, "POINT_DATA {}", self.size())?;
        for (index, (name, values)) in
            names.iter().zip(values.chunks_exact(self.size())).enumerate()
        {
            let fitting = name.char_indices().take_while(|(start, _)| *start < 80);
            let name: String = fitting.map(|(_, c)| c).collect();
            let name: String = non_empty(&name).bytes().map(escape).collect();
            // Unless it is told otherwise, a reader skips all `SCALARS` but the first.
            if index == 1 {
                writeln!(out, "FIELD others {}", names.len() - 1)?;
            }
            match index {
                0 => writeln!(
                    out,
                    "SCALARS {name} double {}\nLOOKUP_TABLE default",
                    components::<T>()
                )?,
                _ => writeln!(out, "{name} {} {} double", components::<T>(), self.size())?,
            }
            big_endian(out, bytemuck::cast_slice(values))?;
            writeln!(out)?;
        }
        Ok(())
    }

    pub(super) fn xml<T: Scalar>(
        &self,
        out: &mut dyn Write,
        names: &[&str],
        values: &[T],
    ) -> io::Result<()> {
        let escape = |c: char| match c {
            '<' | '>' | '&' | '"' | '\'' => format!("&#{};", u32::from(c)),
            _ if c.is_control() => " ".to_owned(),
            _ => c.to_string(),
        };
        let names: Vec<String> =
            names.iter().map(|name| non_empty(name).chars().map(escape).collect()).collect();
        let extent = self.0.each_ref().map(|nodes| format!("0 {}", nodes.len() - 1)).join(" ");
        let fields = values.chunks_exact(self.size()).map(bytemuck::cast_slice);
        let arrays: Vec<&[f64]> = fields.chain(self.0.iter().map(Vec::as_slice)).collect();
        let tag = |index: usize, name: &str, components: usize| {
            let offset: usize = arrays[..index].iter().map(|array| 8 + size_of_val(*array)).sum();
            format!(
                "<DataArray type=\"Float64\" Name=\"{name}\" NumberOfComponents=\"{components}\" \
                 format=\"appended\" offset=\"{offset}\"/>"
            )
        };
        let fields: String =
            (0..).zip(&names).map(|(k, name)| tag(k, name, components::<T>())).collect();
        let [x, y, z] = [0, 1, 2].map(|axis| tag(names.len() + axis, ["x", "y", "z"][axis], 1));
        let first = names.first().map_or("", String::as_str);
        write!(
            out,
            r#"<?xml version="1.0"?>
<VTKFile type="RectilinearGrid" version="1.0" byte_order="BigEndian" header_type="UInt64">
<RectilinearGrid WholeExtent="{extent}"><Piece Extent="{extent}">
<PointData Scalars="{first}">{fields}</PointData>
<Coordinates>{x}{y}{z}</Coordinates>
</Piece></RectilinearGrid>
<AppendedData encoding="raw">_"#
        )?;
        for array in arrays {
            out.write_all(&(size_of_val(array) as u64).to_be_bytes())?;
            big_endian(out, array)?;
        }
        writeln!(out, "\n</AppendedData>\n</VTKFile>")
    }
}

/// A complex field has its real and imaginary parts as two components.
fn components<T: Scalar>() -> usize {
    size_of::<T>() / size_of::<f64>()
}

fn non_empty(name: &str) -> &str {
    if name.is_empty() { "u" } else { name }
}

fn big_endian(out: &mut dyn Write, values: &[f64]) -> io::Result<()> {
    values.chunks(8192).try_for_each(|chunk| {
        let bytes: Vec<_> = chunk.iter().map(|value| value.to_be_bytes()).collect();
        out.write_all(bytes.as_flattened())
    })
}
