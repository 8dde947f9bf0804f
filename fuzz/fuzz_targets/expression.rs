//! Any text is an expression or an error, and a line of values is the values of its points.

#![no_main]

use zolotarev_io::{Expression, Scope};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut scope = Scope::new(3);
    scope.define("pe", 100.0).unwrap();
    match Expression::parse(text, &scope) {
        Err(error) => drop(error.to_string()),
        Ok(expression) => {
            let (x, mut line) = ([-1.5, 0.0, 0.25], [0.0; 3]);
            expression.evaluate_line(&x, 0.5, -2.0, &mut line);
            for (x, found) in x.into_iter().zip(line) {
                let alone = expression.evaluate([x, 0.5, -2.0]);
                assert!(found == alone || found.is_nan() && alone.is_nan());
            }
        }
    }
});
