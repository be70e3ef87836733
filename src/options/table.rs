//! The macros that turn one table into a struct, its defaults, its parser and its help.

/// The values that an option accepts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    /// On or off: `true`, `false`, `1` or `0`.
    Switch,
    /// A whole number in this closed range.
    Range(u64, u64),
    /// One of these words.
    Choice(&'static [&'static str]),
}

/// One row of the options table.
#[derive(Clone, Debug)]
pub struct OptionInfo {
    /// The name on the command line, without the leading dashes.
    pub name: String,
    /// What it accepts.
    pub domain: Domain,
    /// The default, spelled as a user would.
    pub default: String,
    /// One sentence for `--help`.
    pub help: &'static str,
}

/// A type that an option can have.
pub(crate) trait Value: Sized {
    /// What the type accepts unless its row narrows it.
    const DOMAIN: Domain;

    fn parse(text: &str, domain: Domain) -> Option<Self>;
}

impl Value for bool {
    const DOMAIN: Domain = Domain::Switch;

    fn parse(text: &str, _: Domain) -> Option<bool> {
        match text {
            "true" | "1" => Some(true),
            "false" | "0" => Some(false),
            _ => None,
        }
    }
}

impl Value for u64 {
    const DOMAIN: Domain = Domain::Range(0, u64::MAX);

    fn parse(text: &str, domain: Domain) -> Option<u64> {
        let number = whole_number(text)?;
        matches!(domain, Domain::Range(low, high) if (low..=high).contains(&number))
            .then_some(number)
    }
}

/// A number as Kissat and CaDiCaL take it: in digits, as in `1e6`, or as `true` or `false`.
pub fn whole_number(text: &str) -> Option<u64> {
    match (text, text.split_once(['e', 'E'])) {
        ("true", _) => Some(1),
        ("false", _) => Some(0),
        (_, Some((digits, power))) => {
            digits.parse::<u64>().ok()?.checked_mul(10u64.checked_pow(power.parse().ok()?)?)
        }
        (_, None) => text.parse().ok(),
    }
}

impl std::fmt::Display for Domain {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Domain::Switch => write!(f, "true or false"),
            Domain::Range(low, u64::MAX) => write!(f, "a whole number from {low} up"),
            Domain::Range(low, high) => write!(f, "a whole number from {low} to {high}"),
            Domain::Choice(words) => write!(f, "one of {}", words.join(", ")),
        }
    }
}

/// Declares an enum whose variants are the words that an option accepts.
macro_rules! choice {
    ($(#[$meta:meta])* $name:ident { $($(#[$doc:meta])* $variant:ident = $word:literal,)+ }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name { $($(#[$doc])* $variant,)+ }

        impl $crate::options::table::Value for $name {
            const DOMAIN: $crate::options::Domain = $crate::options::Domain::Choice(&[$($word),+]);

            fn parse(text: &str, _: $crate::options::Domain) -> Option<$name> {
                match text {
                    $($word => Some($name::$variant),)+
                    _ => None,
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(match self { $($name::$variant => $word,)+ })
            }
        }
    };
}

/// Declares a group of options. A row is a doc comment, which is also the help text, and
/// `name: type = default`, for numbers followed by `, low..=high`.
macro_rules! option_group {
    (@domain $type:ty) => { <$type as $crate::options::table::Value>::DOMAIN };
    (@domain $type:ty, $low:literal, $high:literal) => { $crate::options::Domain::Range($low, $high) };
    ($(#[$meta:meta])* $group:ident {
        $($(#[doc = $help:literal])+
        $name:ident: $type:ty = $default:expr $(, $low:literal..=$high:literal)?;)+
    }) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub struct $group { $($(#[doc = $help])+ pub $name: $type,)+ }

        impl Default for $group {
            fn default() -> $group {
                $group { $($name: $default,)+ }
            }
        }

        impl $group {
            pub(crate) fn describe(rows: &mut Vec<$crate::options::OptionInfo>) {
                let defaults = $group::default();
                $(rows.push($crate::options::OptionInfo {
                    name: stringify!($name).replace('_', "-"),
                    domain: option_group!(@domain $type $(, $low, $high)?),
                    default: defaults.$name.to_string(),
                    help: concat!($($help),+).trim(),
                });)+
            }

            pub(crate) fn get(&self, field: &str) -> Option<String> {
                match field {
                    $(stringify!($name) => Some(self.$name.to_string()),)+
                    _ => None,
                }
            }

            /// `None` if the group has no such field, else whether `text` was accepted.
            pub(crate) fn set(&mut self, field: &str, text: &str) -> Option<Result<(), $crate::options::Domain>> {
                match field {
                    $(stringify!($name) => {
                        let domain = option_group!(@domain $type $(, $low, $high)?);
                        let value = $crate::options::table::Value::parse(text, domain);
                        Some(value.map(|value| self.$name = value).ok_or(domain))
                    })+
                    _ => None,
                }
            }
        }
    };
}

pub(crate) use {choice, option_group};
