//! Options that come by name: as text, in a serialised record, or from a problem file.

use std::collections::BTreeMap;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer};
use serde_json::Value;
use zolotarev_core::Stopping;
use zolotarev_io::{self as io, Fault, SolverSettings};

use crate::options::{DEFAULTS, MAX_ITERATIONS, METHOD, PRECONDITIONER, TOLERANCE};
use crate::{AnySetting, Error, Method, Options, methods};

impl Options {
    /// Every built-in option.
    pub fn settings() -> impl Iterator<Item = &'static dyn AnySetting> {
        methods::settings().iter().copied()
    }

    /// Gives the option `name` the value that `text` spells, as on the command line.
    ///
    /// ```
    /// use zolotarev::{Method, Options};
    ///
    /// let options = Options::default().with_text("method", "ilut")?.with_text("fill", "20")?;
    /// assert_eq!(options, Options::default().with_method(Method::Ilut).with_fill(20));
    /// # Ok::<(), zolotarev::Error>(())
    /// ```
    pub fn with_text(mut self, name: &str, text: &str) -> Result<Self, Error> {
        let setting = named(name).ok_or_else(|| zolotarev_core::Error::UnknownName {
            what: "option",
            name: name.to_owned(),
            names: methods::setting_names(),
        })?;
        let fault =
            |fault| Error::OptionText { name: setting.name(), text: text.to_owned(), fault };
        self.insert(setting, setting.parse(text).map_err(fault)?);
        Ok(self)
    }

    /// Takes from the `[solver]` table of a problem file whatever was not given here, and can go with
    /// what was.
    pub fn over(mut self, table: &SolverSettings) -> Result<Self, Error> {
        let method_in = |setting: &Option<io::Setting<String>>| {
            let Some(io::Setting { value, place, .. }) = setting else { return Ok(None) };
            let found = value.parse::<Method>().map(Some);
            found.map_err(|error| io::Error::new(place.clone(), Fault::Rejected(error.into())))
        };
        let takes_preconditioner = |method: Method| method == Method::Auto || method.is_krylov();
        let method = method_in(&table.method)?
            .filter(|&method| !self.has(&PRECONDITIONER) || takes_preconditioner(method));
        let preconditioner =
            method_in(&table.preconditioner)?.filter(|_| takes_preconditioner(self.method()));
        let values: [(&'static dyn AnySetting, Option<Value>); 4] = [
            (&METHOD, method.map(|method| method.name().into())),
            (&PRECONDITIONER, preconditioner.map(|method| method.name().into())),
            (&TOLERANCE, table.tolerance.as_ref().map(|setting| setting.value.into())),
            (&MAX_ITERATIONS, table.max_iterations.as_ref().map(|setting| setting.value.into())),
        ];
        for (setting, value) in values {
            if let Some(value) = value.filter(|_| !self.has(setting)) {
                self.insert(setting, value);
            }
        }
        Ok(self)
    }
}

fn named(name: &str) -> Option<&'static dyn AnySetting> {
    Options::settings().find(|setting| setting.name() == name)
}

impl<'de> Deserialize<'de> for Options {
    fn deserialize<__D>(deserializer: __D) -> Result<Self, __D::Error>
    where
        __D: Deserializer<'de>,
    {
        let mut record = BTreeMap::<String, Value>::deserialize(deserializer)?;
        let listed = record.remove(DEFAULTS).map(Vec::<String>::deserialize);
        let listed = listed.transpose().map_err(__D::Error::custom)?.unwrap_or_default();
        for (name, default) in Self::defaults() {
            // A value that has been edited since is given after all.
            if listed.iter().any(|other| other == name) && record.get(name) == Some(&default) {
                record.remove(name);
            }
        }
        let mut options = Self::default();
        for (name, value) in record {
            let unknown = || __D::Error::unknown_field(&name, methods::setting_names());
            let setting = named(&name).ok_or_else(unknown)?;
            if !value.is_null() {
                let fault = |fault| __D::Error::custom(format!("{name}: {fault}"));
                options.insert(setting, setting.read(&value).map_err(fault)?);
            }
        }
        options.get(&TOLERANCE).map(Stopping::new).transpose().map_err(__D::Error::custom)?;
        Ok(options)
    }
}
