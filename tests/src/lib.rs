//! Runs the Rust snippets of the manual as documentation tests.

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {$(
        #[cfg(doctest)]
        #[doc = include_str!(concat!("../../", $path))]
        mod $name {}
    )*};
}

pages! {
    readme: "README.md",
    coming_from: "docs/coming-from.md",
    criticality: "docs/criticality.md",
    extending: "docs/extending.md",
    spectral: "docs/spectral.md",
}
