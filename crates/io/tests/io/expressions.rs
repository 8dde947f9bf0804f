use std::f64::consts::{E, LN_2, PI};

use zolotarev_core::Axis;
use zolotarev_io::{Expression, Scope};

use crate::assert_refused;

fn parse(text: &str) -> Expression {
    Expression::parse(text, &Scope::new(3)).unwrap()
}

#[test]
fn syntax_and_functions_have_their_usual_meaning() {
    #[rustfmt::skip]
    let cases = [
        ("1/2", 0.5), ("-x^2", -9.0), ("2^x^2", 512.0), ("2**-y**2", 0.0625), ("x-y-1", 0.0),
        ("12/x/y", 2.0), ("2^-1*x", 1.5), ("1 + y*x^5", 487.0), ("--x + +1.e0 - .5E1", -1.0),
        ("(x + 1)^0.5", 2.0), ("1 < x < 2", 0.0), ("1 < y <= 2 < x", 1.0), ("(1 < x) < 2", 1.0),
        ("x == 3 or y == 3 and z != 0", 1.0), ("not x < 1 && !(y > 2)", 1.0), ("x >= 4 || z", 0.0),
        ("min(x, y, 5) + max(x, -1)", 5.0), ("mod(-x, y)", 1.0), ("sign(z) + sign(-x)", -1.0),
        ("atan2(y, -y)", 0.75 * PI), ("log(y) + ln(e)", LN_2 + 1.0), ("cosh(1) + sinh(1)", E),
        ("erf(0.5)", 0.520_499_877_813_046_5), ("floor(-1.5) + ceil(1.2) + abs(-x)", 3.0),
    ];
    for (text, expected) in cases {
        let value = parse(text).evaluate([3.0, 2.0, 0.0]);
        assert!((value - expected).abs() <= 4e-16 * f64::abs(expected), "{text} is {value}");
    }
}

#[test]
fn nan_passes_only_where_it_decides_the_result() {
    let at_minus_one = |text| parse(text).evaluate([-1.0, 0.0, 0.0]);
    assert_eq!(at_minus_one("if(x > 0, log(x), 7)"), 7.0);
    assert_eq!(at_minus_one("if(x < 0, 7, 0/0)"), 7.0);
    assert_eq!(at_minus_one("x > 0 and log(x) < 1"), 0.0);
    assert_eq!(at_minus_one("log(x) < 1 or x < 0"), 1.0);
    for text in ["if(log(x) < 1, 1, 2)", "max(sqrt(x), 0)", "not sqrt(x)", "0*log(x)", "1 and 0/0"]
    {
        assert!(at_minus_one(text).is_nan(), "{text}");
    }
}

#[test]
fn constants_are_folded() {
    let mut scope = Scope::new(2);
    scope.define("pe", 4.0).unwrap();
    let parse = |text| Expression::parse(text, &scope).unwrap();
    assert_eq!(parse("if(pe > 1, sqrt(pe), x)").as_constant(), Some(2.0));
    assert_eq!(Axis::ALL.map(|axis| parse("pe*y").depends_on(axis)), [false, true, false]);
    assert_eq!(parse("x").as_constant(), None);
    assert!(
        ["x", "pi", "and", "a b", "2a", ""].iter().all(|name| scope.define(name, 1.0).is_err())
    );
}

type Formula = Box<dyn Fn([f64; 3]) -> f64>;

fn random_formula(rng: &mut fastrand::Rng, depth: u32) -> (String, Formula) {
    if depth == 0 {
        let k = rng.usize(..4);
        return (["x", "y", "z", "0.3"][k].into(), Box::new(move |p| *p.get(k).unwrap_or(&0.3)));
    }
    let [(a, f), (b, g)] = [depth - 1, rng.u32(..depth)].map(|depth| random_formula(rng, depth));
    match rng.u8(..5) {
        0 => (format!("({a} + {b})"), Box::new(move |p| f(p) + g(p))),
        1 => (format!("({b} - {a})"), Box::new(move |p| g(p) - f(p))),
        2 => (format!("({a} * {b})"), Box::new(move |p| f(p) * g(p))),
        3 => (format!("sin({a})"), Box::new(move |p| f(p).sin())),
        _ => (
            format!("if({a} < {b}, {a}, -{b})"),
            Box::new(move |p| {
                let (a, b) = (f(p), g(p));
                if a < b { a } else { -b }
            }),
        ),
    }
}

#[test]
fn lines_of_random_formulas_match_plain_arithmetic() {
    let mut rng = fastrand::Rng::with_seed(3);
    let lines = [300, 300, 3].map(|length| (0..length).map(|_| rng.f64()).collect::<Vec<_>>());
    for depth in (0..7).cycle().take(140) {
        let (text, formula) = random_formula(&mut rng, depth);
        let expression = parse(&text);
        for x in lines.iter().chain(&lines) {
            let (y, z, mut values) = (rng.f64(), rng.f64(), vec![0.0; x.len()]);
            expression.evaluate_line(x, y, z, &mut values);
            assert!(values.into_iter().eq(x.iter().map(|&x| formula([x, y, z]))), "{text}");
        }
    }
}

#[test]
fn each_fault_has_its_column_and_cause() {
    for (text, parts) in [
        ("1 + sine(x)", ["column 5:", "did you mean `sin`?"]),
        ("2*Pi", ["column 3:", "did you mean `pi`?"]),
        ("x + z", ["column 5:", "2-D has no coordinate z"]),
        ("2x", ["column 2:", "needs `*`"]),
        ("x(1 - x)", ["column 2:", "needs `*`"]),
        ("x = 1", ["column 3:", "`==`"]),
        ("(x + 1", ["column 7:", "`)`"]),
        ("x + ", ["column 5:", "the end"]),
        ("", ["column 1:", "the end"]),
        ("sin x", ["column 1:", "brackets"]),
        ("if(x, 1)", ["column 1:", "expected 3"]),
        ("1e999", ["column 1:", "1.8e308"]),
        ("x²", ["column 1:", "unknown name"]),
    ] {
        assert_refused(Expression::parse(text, &Scope::new(2)), &parts);
    }
}

#[test]
fn nesting_and_length_are_limited_but_long_sums_are_not_nested() {
    for opening in ["(", "-", "sin(", "2^", "not "] {
        assert_refused(Expression::parse(&opening.repeat(20_000), &Scope::new(1)), &["nesting"]);
    }
    assert_refused(Expression::parse(&"1+".repeat(60_000), &Scope::new(1)), &["100000 bytes"]);
    assert_eq!(parse(&["x*y"; 20_000].join("+")).evaluate([1.0, 2.0, 0.0]), 40_000.0);
}
