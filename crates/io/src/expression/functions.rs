//! The operators and functions of expressions, each applied to whole slices.
//!
//! Truth is 1 and falsehood 0. A NaN passes through every operation whose result depends on it,
//! comparisons included, and through none that does not: `if`, `and` and `or` can guard against it.

/// An operator or function, as its position in the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Function(usize);

struct Definition {
    name: &'static str,
    arity: usize,
    apply: fn([&[f64]; 3], &mut [f64]),
}

impl Function {
    pub(super) fn named(name: &str) -> Option<Self> {
        TABLE.iter().position(|definition| definition.name == name).map(Self)
    }

    /// The names that can be called.
    pub(super) fn names() -> impl Iterator<Item = &'static str> {
        TABLE.iter().map(|definition| definition.name).skip_while(|&name| name != "if")
    }

    pub(super) fn arity(self) -> usize {
        TABLE[self.0].arity
    }

    /// Whether continuous arguments can give a result that jumps across a grid line.
    /// A test for equality picks out nodes rather than cells, and does not count.
    pub(super) fn jumps(self) -> bool {
        let name = TABLE[self.0].name;
        matches!(name, "<" | "<=" | ">" | ">=" | "sign" | "floor" | "ceil" | "round" | "mod")
    }

    /// Arguments beyond the arity are ignored, but must be as long as the others.
    pub(super) fn apply(self, arguments: [&[f64]; 3], results: &mut [f64]) {
        (TABLE[self.0].apply)(arguments, results);
    }
}

macro_rules! table {
    ($($name:literal($($argument:ident),+) => $value:expr,)+) => {
        &[$(Definition {
            name: $name,
            arity: [$(stringify!($argument)),+].len(),
            apply: |[a, b, c], results| {
                for (((result, &a), &b), &c) in results.iter_mut().zip(a).zip(b).zip(c) {
                    let [$($argument,)+ ..] = [a, b, c];
                    *result = $value;
                }
            },
        },)+]
    };
}

const TABLE: &[Definition] = table! {
    "+"(a, b) => a + b,
    "-"(a, b) => a - b,
    "*"(a, b) => a * b,
    "/"(a, b) => a / b,
    "unary -"(a) => -a,
    "<"(a, b) => unless_nan(a, b, f64::from(a < b)),
    "<="(a, b) => unless_nan(a, b, f64::from(a <= b)),
    ">"(a, b) => unless_nan(a, b, f64::from(a > b)),
    ">="(a, b) => unless_nan(a, b, f64::from(a >= b)),
    "=="(a, b) => unless_nan(a, b, f64::from(a == b)),
    "!="(a, b) => unless_nan(a, b, f64::from(a != b)),
    "not"(a) => unless_nan(a, a, f64::from(a == 0.0)),
    "and"(a, b) => if a == 0.0 || b == 0.0 { 0.0 } else { unless_nan(a, b, 1.0) },
    "or"(a, b) => if a.abs() > 0.0 || b.abs() > 0.0 { 1.0 } else { unless_nan(a, b, 0.0) },
    "if"(c, a, b) => unless_nan(c, c, if c != 0.0 { a } else { b }),
    "sin"(a) => a.sin(),
    "cos"(a) => a.cos(),
    "tan"(a) => a.tan(),
    "asin"(a) => a.asin(),
    "acos"(a) => a.acos(),
    "atan"(a) => a.atan(),
    "atan2"(y, x) => y.atan2(x),
    "sinh"(a) => a.sinh(),
    "cosh"(a) => a.cosh(),
    "tanh"(a) => a.tanh(),
    "asinh"(a) => libm::asinh(a),
    "acosh"(a) => libm::acosh(a),
    "atanh"(a) => libm::atanh(a),
    "exp"(a) => a.exp(),
    "expm1"(a) => a.exp_m1(),
    "log"(a) => a.ln(),
    "ln"(a) => a.ln(),
    "log1p"(a) => a.ln_1p(),
    "log2"(a) => a.log2(),
    "log10"(a) => a.log10(),
    "sqrt"(a) => a.sqrt(),
    "cbrt"(a) => a.cbrt(),
    "pow"(a, b) => a.powf(b),
    "hypot"(a, b) => a.hypot(b),
    "erf"(a) => libm::erf(a),
    "erfc"(a) => libm::erfc(a),
    "abs"(a) => a.abs(),
    "sign"(a) => if a == 0.0 { 0.0 } else { a.signum() },
    "floor"(a) => a.floor(),
    "ceil"(a) => a.ceil(),
    "round"(a) => a.round(),
    "mod"(a, b) => floored_remainder(a, b),
    "min"(a, b) => unless_nan(a, b, a.min(b)),
    "max"(a, b) => unless_nan(a, b, a.max(b)),
};

#[inline(always)]
fn unless_nan(a: f64, b: f64, value: f64) -> f64 {
    if a.is_nan() | b.is_nan() { f64::NAN } else { value }
}

/// The remainder with the sign of the divisor.
fn floored_remainder(a: f64, b: f64) -> f64 {
    let remainder = a % b;
    if remainder != 0.0 && (remainder < 0.0) != (b < 0.0) { remainder + b } else { remainder }
}
