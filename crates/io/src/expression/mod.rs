//! Formulas in x, y and z, compiled for evaluation along the x-lines of a grid.
//!
//! The graph of an expression is cut in three. What does not depend on x is computed once per
//! line, what depends on x alone once per set of x values, and only the rest at every point. So
//! `sin(pi*x)*sin(pi*y)` costs one multiplication a point.

mod functions;
mod graph;
mod parser;
mod program;

use std::collections::BTreeMap;
use std::f64::consts::{E, PI};
use std::sync::{Arc, PoisonError, RwLock};

use zolotarev_core::Axis;
use zolotarev_kernels::internal::copied;
use zolotarev_kernels::zeros;

use self::graph::{Graph, Id, Node};
pub(crate) use self::parser::{Located, names};
use self::program::Program;
use crate::error::quoted;
use crate::{Error, Fault};

/// The coordinates and constants that an [`Expression`] may use.
#[derive(Clone, Debug, PartialEq)]
pub struct Scope {
    dimensions: usize,
    constants: BTreeMap<String, f64>,
}

impl Scope {
    /// The first `dimensions` of x, y and z, and the constants `pi` and `e`.
    pub fn new(dimensions: usize) -> Self {
        Self { dimensions, constants: [("pi".to_owned(), PI), ("e".to_owned(), E)].into() }
    }

    pub(crate) fn with_dimensions(self, dimensions: usize) -> Self {
        Self { dimensions, ..self }
    }

    /// Adds or replaces a constant. Its name is a word other than `x`, `y`, `z` and `pi`.
    pub fn define(&mut self, name: &str, value: f64) -> Result<(), Fault> {
        if matches!(name, "x" | "y" | "z" | "pi") || names(name).next() != Some(name) {
            return Err(Fault::invalid(
                format!("{} cannot name a constant", quoted(name)),
                "use letters, digits and `_`, starting with a letter, and none of x, y, z, pi, \
                 and, or, not",
            ));
        }
        self.constants.insert(name.to_owned(), value);
        Ok(())
    }
}

/// A compiled formula, such as `if(x < 0.5, 1, exp(-y^2))`.
///
/// It knows `+ - * /`, `^` or `**`, comparisons, `and`, `or`, `not`, `if(c, a, b)` and the usual
/// functions. All numbers are real, `-x^2` is `-(x^2)`, and powers associate to the right.
#[derive(Debug)]
pub struct Expression {
    dependence: [bool; 3],
    /// Whether it uses a function that jumps.
    pub(crate) jumps: bool,
    per_line: Program,
    per_x: Program,
    per_point: Program,
    /// Where each input of `per_point` comes from.
    inputs: Vec<Input>,
    /// The latest sets of x values. A discretisation alternates between a few: nodes, faces, ...
    tables: RwLock<Vec<Arc<Table>>>,
}

#[derive(Clone, Copy, Debug)]
enum Input {
    PerLine(usize),
    PerX(usize),
}

/// The outputs of `per_x`, one after another, for one set of x values.
#[derive(Debug)]
struct Table {
    x: Vec<f64>,
    outputs: Vec<f64>,
}

impl Expression {
    /// Compiles `text`. The place of an error is its column.
    pub fn parse(text: &str, scope: &Scope) -> Result<Self, Error> {
        Self::compile(text, scope).map_err(|(offset, fault)| {
            Error::from(fault).at_column(text[..offset].chars().count() + 1)
        })
    }

    pub(crate) fn compile(text: &str, scope: &Scope) -> Result<Self, Located> {
        let mut graph = Graph::default();
        let [x, y, z] = Axis::ALL.map(|axis| graph.coordinate(axis));
        let root = parser::parse(text, scope, &mut graph)?;
        let is_hoisted = |id| is_hoisted(&graph, id);
        let mut hoisted = graph.needed(&[root], is_hoisted);
        hoisted.retain(|&id| is_hoisted(id));
        let (mut per_x, mut per_line, mut inputs) = (Vec::new(), Vec::new(), Vec::new());
        for &id in &hoisted {
            if graph.dependence(id)[0] {
                inputs.push(Input::PerX(per_x.len()));
                per_x.push(id);
            } else {
                inputs.push(Input::PerLine(per_line.len()));
                per_line.push(id);
            }
        }
        Ok(Self {
            dependence: graph.dependence(root),
            jumps: graph
                .needed(&[root], |_| false)
                .into_iter()
                .any(|id| matches!(graph.node(id), Node::Apply(function, _) if function.jumps())),
            per_line: Program::new(&graph, &[y, z], &per_line),
            per_x: Program::new(&graph, &[x], &per_x),
            per_point: Program::new(&graph, &hoisted, &[root]),
            inputs,
            tables: RwLock::default(),
        })
    }

    /// Whether the value can change along `axis`.
    pub fn depends_on(&self, axis: Axis) -> bool {
        self.dependence[axis.index()]
    }

    /// The value, if it is the same everywhere.
    pub fn as_constant(&self) -> Option<f64> {
        (self.dependence == [false; 3]).then(|| self.evaluate([0.0; 3]))
    }

    /// The value at one point `[x, y, z]`.
    pub fn evaluate(&self, [x, y, z]: [f64; 3]) -> f64 {
        let mut value = [0.0];
        self.evaluate_line(&[x], y, z, &mut value);
        value[0]
    }

    /// The `values` at the points `(x[i], y, z)`. They may be infinite or NaN.
    ///
    /// # Panics
    /// If `x` and `values` differ in length.
    pub fn evaluate_line(&self, x: &[f64], y: f64, z: f64, values: &mut [f64]) {
        const LARGEST_TABLE: usize = 1 << 18;
        assert_eq!(x.len(), values.len(), "there is one value for each x");
        let mut uniform = vec![0.0; self.per_line.outputs()];
        self.per_line.run(1, |k, _, input| input[0] = [y, z][k], |k, _, out| uniform[k] = out[0]);
        let piece = (LARGEST_TABLE / self.per_x.outputs().max(1)).max(1);
        for (x, values) in x.chunks(piece).zip(values.chunks_mut(piece)) {
            let table = self.table(x);
            self.per_point.run(
                x.len(),
                |k, range, input| match self.inputs[k] {
                    Input::PerLine(k) => input.fill(uniform[k]),
                    Input::PerX(k) => input.copy_from_slice(&table.outputs[k * x.len()..][range]),
                },
                |_, range, output| values[range].copy_from_slice(output),
            );
        }
    }

    fn table(&self, x: &[f64]) -> Arc<Table> {
        const KEPT: usize = 8;
        // Points on a boundary come one at a time, and must not displace the lines.
        let worth_keeping = x.len() >= 8;
        let bits = bytemuck::cast_slice::<f64, u8>;
        if worth_keeping {
            let tables = self.tables.read().unwrap_or_else(PoisonError::into_inner);
            if let Some(table) = tables.iter().find(|table| bits(&table.x) == bits(x)) {
                return Arc::clone(table);
            }
        }
        let mut outputs = zeros(self.per_x.outputs() * x.len());
        self.per_x.run(
            x.len(),
            |_, range, input| input.copy_from_slice(&x[range]),
            |k, range, output| outputs[k * x.len()..][range].copy_from_slice(output),
        );
        let table = Arc::new(Table { x: copied(x), outputs });
        if worth_keeping {
            let mut tables = self.tables.write().unwrap_or_else(PoisonError::into_inner);
            tables.truncate(KEPT - 1);
            tables.insert(0, Arc::clone(&table));
        }
        table
    }
}

/// Whether a node can be computed outside the loop over all points.
fn is_hoisted(graph: &Graph, id: Id) -> bool {
    let [x, y, z] = graph.dependence(id);
    !(x && (y || z))
}
