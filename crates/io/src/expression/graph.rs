//! An expression as a graph, with constants folded and equal subexpressions shared.

use std::collections::HashMap;

use zolotarev_core::Axis;

use super::functions::Function;

/// The position of a node. Arguments come before the nodes that use them.
pub(super) type Id = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// The bits of an `f64`.
    Constant(u64),
    Coordinate(Axis),
    /// A function of fewer than three arguments repeats its last.
    Apply(Function, [Id; 3]),
}

#[derive(Default)]
pub(super) struct Graph {
    nodes: Vec<(Node, [bool; 3])>,
    ids: HashMap<Node, Id>,
}

impl Graph {
    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn node(&self, id: Id) -> Node {
        self.nodes[id].0
    }

    /// Whether the node depends on x, on y and on z.
    pub(super) fn dependence(&self, id: Id) -> [bool; 3] {
        self.nodes[id].1
    }

    pub(super) fn value(&self, id: Id) -> Option<f64> {
        match self.node(id) {
            Node::Constant(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub(super) fn constant(&mut self, value: f64) -> Id {
        self.insert(Node::Constant(value.to_bits()), [false; 3])
    }

    pub(super) fn coordinate(&mut self, axis: Axis) -> Id {
        self.insert(Node::Coordinate(axis), Axis::ALL.map(|other| other == axis))
    }

    /// The node for the operator or function `name`, which must exist, of `arguments`.
    pub(super) fn apply(&mut self, name: &str, arguments: &[Id]) -> Id {
        let function = Function::named(name).expect("the parser checks names");
        let mut ids = [0, 1, 2].map(|k| arguments[k.min(arguments.len() - 1)]);
        match (name, ids.map(|id| self.value(id))) {
            (_, [Some(a), Some(b), Some(c)]) => {
                let mut result = [0.0];
                function.apply([&[a], &[b], &[c]], &mut result);
                return self.constant(result[0]);
            }
            ("if", [Some(condition), ..]) if !condition.is_nan() => {
                return ids[if condition != 0.0 { 1 } else { 2 }];
            }
            ("pow", [_, Some(0.5), _]) => return self.apply("sqrt", &ids[..1]),
            ("pow", [_, Some(n), _]) if n.fract() == 0.0 && (1.0..=8.0).contains(&n) => {
                return self.whole_power(ids[0], n as u32);
            }
            ("+" | "*", _) if ids[0] > ids[1] => ids = [ids[1], ids[0], ids[0]],
            _ => {}
        }
        let dependence = [0, 1, 2].map(|axis| ids.iter().any(|&id| self.dependence(id)[axis]));
        self.insert(Node::Apply(function, ids), dependence)
    }

    /// A small power by squaring, which is many times faster than `powf`.
    fn whole_power(&mut self, base: Id, exponent: u32) -> Id {
        if exponent == 1 {
            return base;
        }
        let half = self.whole_power(base, exponent / 2);
        let square = self.apply("*", &[half, half]);
        if exponent % 2 == 1 { self.apply("*", &[square, base]) } else { square }
    }

    fn insert(&mut self, node: Node, dependence: [bool; 3]) -> Id {
        *self.ids.entry(node).or_insert_with(|| {
            self.nodes.push((node, dependence));
            self.nodes.len() - 1
        })
    }

    /// The nodes that `outputs` need, in order, looking no further than those that are `given`.
    pub(super) fn needed(&self, outputs: &[Id], given: impl Fn(Id) -> bool) -> Vec<Id> {
        let mut needed = vec![false; self.len()];
        outputs.iter().for_each(|&id| needed[id] = true);
        for id in (0..self.len()).rev() {
            if let (true, Node::Apply(_, arguments)) = (needed[id] && !given(id), self.node(id)) {
                arguments.iter().for_each(|&argument| needed[argument] = true);
            }
        }
        (0..self.len()).filter(|&id| needed[id]).collect()
    }
}
