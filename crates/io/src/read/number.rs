//! Numbers as programs and people write them.

use zolotarev_core::Complex64;

/// A real number, also with a Fortran exponent (`1.5D+03`, `1.5-300`) or a typeset minus sign.
pub(super) fn real(text: &str) -> Option<f64> {
    if let Ok(value) = fast_float2::parse(text) {
        return Some(value);
    }
    let mut text = text.replace('\u{2212}', "-").replace(['d', 'D', 'q', 'Q'], "e");
    // Fortran drops the letter to make room for a third digit.
    if let [.., b'0'..=b'9', b'+' | b'-', _, _, _] = text.as_bytes()
        && text.contains('.')
    {
        text.insert(text.len() - 4, 'e');
    }
    fast_float2::parse(text).ok()
}

/// A number with an imaginary part, as NumPy or MATLAB writes it: `(1+2j)`, `1-2i` or `2j`.
pub(super) fn complex(text: &str) -> Option<Complex64> {
    let text = text.strip_prefix('(').and_then(|text| text.strip_suffix(')')).unwrap_or(text);
    let text = text.strip_suffix(['i', 'j'])?;
    if let Some(imaginary) = real(text) {
        return Some(Complex64::new(0.0, imaginary));
    }
    let (re, length) = fast_float2::parse_partial(text).ok()?;
    let (sign, im) = text[length..].trim_start().split_at_checked(1)?;
    let im = real(im.trim_start())?;
    matches!(sign, "+" | "-").then(|| Complex64::new(re, if sign == "-" { -im } else { im }))
}
