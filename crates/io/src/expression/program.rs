//! Part of a graph as straight-line code over registers that each hold a batch of points.

use std::cell::RefCell;
use std::ops::Range;

use super::functions::Function;
use super::graph::{Graph, Id, Node};

/// The points in a register: enough to hide the cost of dispatch, few enough for the first cache.
const BATCH: usize = 256;

thread_local! {
    static REGISTERS: RefCell<Vec<Vec<f64>>> = const { RefCell::new(Vec::new()) };
}

#[derive(Debug)]
enum Step {
    Constant(f64),
    Input(usize),
    Apply(Function, [usize; 3]),
}

#[derive(Debug)]
pub(super) struct Program {
    /// Each step with the register that it fills.
    steps: Vec<(Step, usize)>,
    outputs: Vec<usize>,
    registers: usize,
}

impl Program {
    /// The code that computes `outputs` from `inputs`, which ascend and leave out no coordinate.
    pub(super) fn new(graph: &Graph, inputs: &[Id], outputs: &[Id]) -> Self {
        let input = |id| inputs.binary_search(&id).ok();
        let needed = graph.needed(outputs, |id| input(id).is_some());
        let arguments = |id| match graph.node(id) {
            Node::Apply(_, arguments) if input(id).is_none() => arguments.to_vec(),
            _ => Vec::new(),
        };
        let mut uses = vec![0usize; graph.len()];
        let used = needed.iter().flat_map(|&id| arguments(id)).chain(outputs.iter().copied());
        used.for_each(|id| uses[id] += 1);

        let mut register_of = vec![0; graph.len()];
        let (mut steps, mut free, mut registers) = (Vec::new(), Vec::new(), 0);
        for &id in &needed {
            let step = match (input(id), graph.node(id)) {
                (Some(index), _) => Step::Input(index),
                (_, Node::Constant(bits)) => Step::Constant(f64::from_bits(bits)),
                (_, Node::Apply(function, ids)) => {
                    Step::Apply(function, ids.map(|id| register_of[id]))
                }
                (_, Node::Coordinate(_)) => unreachable!("coordinates are inputs"),
            };
            register_of[id] = free.pop().unwrap_or(registers);
            registers = registers.max(register_of[id] + 1);
            steps.push((step, register_of[id]));
            for argument in arguments(id) {
                uses[argument] -= 1;
                free.extend((uses[argument] == 0).then_some(register_of[argument]));
            }
        }
        Self { steps, outputs: outputs.iter().map(|&id| register_of[id]).collect(), registers }
    }

    pub(super) fn outputs(&self) -> usize {
        self.outputs.len()
    }

    /// Runs over `length` points. For each range of them, `load(input, range, values)` supplies
    /// an input and `store(output, range, values)` takes an output.
    pub(super) fn run(
        &self,
        length: usize,
        load: impl Fn(usize, Range<usize>, &mut [f64]),
        mut store: impl FnMut(usize, Range<usize>, &[f64]),
    ) {
        REGISTERS.with_borrow_mut(|registers| {
            registers.resize_with(self.registers.max(registers.len()), || vec![0.0; BATCH]);
            for start in (0..length).step_by(BATCH) {
                let range = start..length.min(start + BATCH);
                for (step, target) in &self.steps {
                    let mut register = std::mem::take(&mut registers[*target]);
                    let values = &mut register[..range.len()];
                    match *step {
                        Step::Constant(value) => values.fill(value),
                        Step::Input(index) => load(index, range.clone(), values),
                        Step::Apply(function, arguments) => {
                            function.apply(arguments.map(|k| &registers[k][..]), values);
                        }
                    }
                    registers[*target] = register;
                }
                for (index, &output) in self.outputs.iter().enumerate() {
                    store(index, range.clone(), &registers[output][..range.len()]);
                }
            }
        });
    }
}
