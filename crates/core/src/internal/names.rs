//! Choices that have names, and suggestions for a name that is misspelt.

/// Declares an enum whose variants print, parse and serialise as the given names. The literal after
/// the enum's own name is what an error calls it. `unlisted` variants are not for a user to choose.
#[doc(hidden)]
#[macro_export]
macro_rules! __named {
    ($(#[$attribute:meta])* $choice:ident = $what:literal {
        $($(#[$variant_attribute:meta])* $variant:ident = $name:literal,)*
    } $(unlisted {
        $($(#[$other_attribute:meta])* $other:ident = $other_name:literal,)*
    })?) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $choice {
            $($(#[$variant_attribute])* $variant,)*
            $($($(#[$other_attribute])* $other,)*)?
        }

        impl $choice {
            /// Every choice. A later release may have more.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name in flags, files and reports.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                    $($(Self::$other => $other_name,)*)?
                }
            }
        }

        impl ::std::fmt::Display for $choice {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl ::std::str::FromStr for $choice {
            type Err = $crate::Error;

            fn from_str(name: &str) -> Result<Self, $crate::Error> {
                let mut choices = Self::ALL.iter()$(.chain(&[$(Self::$other),*]))?;
                let found = choices.find(|choice| choice.name().eq_ignore_ascii_case(name));
                found.copied().ok_or_else(|| $crate::Error::UnknownName {
                    what: $what,
                    name: name.to_owned(),
                    names: &[$($name),*],
                })
            }
        }

        const _: () = {
            use $crate::internal::serde::{Deserialize, Deserializer, Serialize, Serializer, de};

            impl Serialize for $choice {
                fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                    serializer.serialize_str(self.name())
                }
            }

            impl<'de> Deserialize<'de> for $choice {
                fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                    String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
                }
            }
        };
    };
}

/// The one of `known` that `name` is most likely a misspelling or an abbreviation of.
pub fn nearest_name<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    // The distance takes quadratic time, and a name from a file can be of any length.
    let given = name.chars().take(64).collect::<String>().to_lowercase();
    let likeness = |other: &str| {
        let other = other.to_lowercase();
        let edits = strsim::normalized_damerau_levenshtein(&given, &other);
        let abbreviated = given.len().min(other.len()) >= 3
            && (other.starts_with(&given) || given.starts_with(&other));
        if abbreviated { edits.max(0.6) } else { edits }
    };
    let scored = known.iter().rev().map(|&other| (likeness(other), other));
    scored.filter(|pair| pair.0 > 0.5).max_by(|a, b| a.0.total_cmp(&b.0)).map(|pair| pair.1)
}

pub(crate) fn advice_on_name(name: &str, known: &[&str]) -> String {
    match nearest_name(name, known) {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None => format!("choose one of {}", known.join(", ")),
    }
}
