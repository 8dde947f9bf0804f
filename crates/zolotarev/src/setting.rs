//! One option, declared once beside the code that reads it.

use std::fmt::{Debug, Display};
use std::panic::RefUnwindSafe;
use std::str::FromStr;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::{Error, Method};

/// An option whose values have the type `V`. From this one constant come its key in serialised
/// [`Options`](crate::Options), its flag on the command line, and the refusal by a method that does
/// not have it.
#[derive(Debug)]
pub struct Setting<V: 'static> {
    name: &'static str,
    noun: &'static str,
    placeholder: &'static str,
    help: &'static str,
    parse: fn(&str) -> Result<V, String>,
    choices: &'static [V],
    /// `None` for the caller's own.
    takers: Option<Takers<V>>,
    rule: (fn(&V) -> bool, &'static str),
}

/// The methods that have a value; none if it belongs to the solve as a whole.
type Takers<V> = fn(&V) -> &'static [Method];

impl<V> RefUnwindSafe for Setting<V> {}

impl<V: FromStr<Err: Display>> Setting<V> {
    /// An option of the caller's own [`Algorithm`](crate::Algorithm). `name` is in snake case, and
    /// `help` is one line.
    pub const fn new(name: &'static str, help: &'static str) -> Self {
        Self::parsed_by(name, help, |text| text.parse().map_err(|error: V::Err| error.to_string()))
    }
}

impl<V> Setting<V> {
    pub(crate) const fn parsed_by(
        name: &'static str,
        help: &'static str,
        parse: fn(&str) -> Result<V, String>,
    ) -> Self {
        Self {
            name,
            noun: name,
            placeholder: "VALUE",
            help,
            parse,
            choices: &[],
            takers: None,
            rule: (|_| true, ""),
        }
    }

    /// Refuses a value that is not `allowed`. `fault` continues "the option …" with the remedy.
    #[must_use]
    pub const fn requiring(self, allowed: fn(&V) -> bool, fault: &'static str) -> Self {
        Self { rule: (allowed, fault), ..self }
    }

    /// Says what a sentence calls it, and what stands for its value in the help.
    pub(crate) const fn called(self, noun: &'static str, placeholder: &'static str) -> Self {
        Self { noun, placeholder, ..self }
    }

    pub(crate) const fn among(self, choices: &'static [V]) -> Self {
        Self { choices, ..self }
    }

    pub(crate) const fn of(self, takers: Takers<V>) -> Self {
        Self { takers: Some(takers), ..self }
    }

    pub(crate) const fn of_any_method(self) -> Self {
        self.of(|_| &[])
    }
}

/// A [`Setting`] of any type, for a front end that lists the options or takes them by name.
pub trait AnySetting: Debug + Sync + RefUnwindSafe + Stored {
    /// The key, in snake case.
    fn name(&self) -> &'static str;

    /// One line on what it does.
    fn help(&self) -> &'static str;

    /// What stands for its value in the help. It is empty for a switch.
    fn placeholder(&self) -> &'static str;

    /// The names that it takes, if it takes one of a few.
    fn choices(&self) -> Vec<String>;

    /// The value that `text` spells, or what is wrong with it.
    fn parse(&self, text: &str) -> Result<Value, String>;
}

/// What [`Options`](crate::Options) needs of a setting. No other crate can name it.
#[allow(unreachable_pub)]
#[doc(hidden)]
pub trait Stored {
    /// The name, with a prefix if it is the caller's own, so that no built-in one can be the same.
    fn key(&self) -> String;

    /// `value` in its usual form, or why it has not the setting's type.
    fn read(&self, value: &Value) -> Result<Value, String>;

    /// Checks that `value` is in range, and that `method` has a use for it.
    fn check(&self, value: &Value, method: Method) -> Result<(), Error>;
}

impl<V: Serialize + DeserializeOwned + Debug + Sync> AnySetting for Setting<V> {
    fn name(&self) -> &'static str {
        self.name
    }

    fn help(&self) -> &'static str {
        self.help
    }

    fn placeholder(&self) -> &'static str {
        self.placeholder
    }

    fn choices(&self) -> Vec<String> {
        self.choices.iter().filter_map(|choice| Some(json(choice).as_str()?.to_owned())).collect()
    }

    fn parse(&self, text: &str) -> Result<Value, String> {
        (self.parse)(text.trim()).map(json)
    }
}

impl<V: Serialize + DeserializeOwned> Stored for Setting<V> {
    fn key(&self) -> String {
        [if self.takers.is_some() { "" } else { "custom." }, self.name].concat()
    }

    fn read(&self, value: &Value) -> Result<Value, String> {
        V::deserialize(value).map(json).map_err(|error| error.to_string())
    }

    fn check(&self, value: &Value, method: Method) -> Result<(), Error> {
        let invalid = |fault| Error::InvalidOption { option: self.noun, fault };
        // A number that is not finite has been stored as `null`.
        let value = V::deserialize(value).map_err(|_| invalid("must be finite"))?;
        let takers = self.takers.map_or(&[Method::Custom][..], |takers| takers(&value));
        if !takers.is_empty() && !takers.contains(&method) {
            let (option, takers) = (self.noun.to_owned(), takers.to_vec());
            return Err(Error::UnusedOption { method, option, takers });
        }
        if (self.rule.0)(&value) { Ok(()) } else { Err(invalid(self.rule.1)) }
    }
}

pub(crate) fn json(value: impl Serialize) -> Value {
    serde_json::to_value(value).unwrap_or_default()
}

/// Parses finite numbers with commas between.
pub(crate) fn numbers<T: FromStr + Into<crate::Complex64> + Copy, const N: usize>(
    text: &str,
    example: &str,
) -> Result<[T; N], String> {
    let number = |word: &str| word.trim().parse().ok().filter(|&x: &T| x.into().is_finite());
    let numbers: Option<Vec<T>> = text.split(',').map(number).collect();
    numbers.and_then(|numbers| numbers.try_into().ok()).ok_or_else(|| match N {
        1 => format!("give a finite number, such as {example}"),
        _ => format!("give {N} numbers with commas between, such as {example}"),
    })
}
