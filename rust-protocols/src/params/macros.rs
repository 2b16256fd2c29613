/// Declares a struct of parameters; the [`params`](crate::params) module has an example.
///
/// Each field's doc comment is its help text. The struct gains `PARAMS`, `From<&Settings>` and
/// `Default`.
#[macro_export]
macro_rules! parameters {
    (
        $(#[$meta:meta])*
        $vis:vis struct $name:ident {$(
            $(#[doc = $help:literal])+
            $key:ident: $type:ty = $default:literal
            $(, range = $least:literal ..= $most:literal)?
            $(, unit = $unit:literal)?;
        )*}
    ) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq)]
        $vis struct $name {$(
            $(#[doc = $help])+
            pub $key: $type,
        )*}

        impl $name {
            /// The declarations of the fields.
            pub const PARAMS: &'static [$crate::params::Param] = &[$(
                $crate::params::Param::of::<$type>(stringify!($key), $default)
                    .help(concat!($($help),+))
                    $(.range($least, $most))?
                    $(.unit($unit))?,
            )*];
        }

        impl From<&$crate::params::Settings> for $name {
            fn from(settings: &$crate::params::Settings) -> Self {
                Self {$($key: settings.get(stringify!($key)),)*}
            }
        }

        impl Default for $name {
            fn default() -> Self {
                Self::from(&$crate::params::Settings::new(Self::PARAMS))
            }
        }
    };
}

/// Declares an enum that a parameter can choose from; the [`params`](crate::params) module has an
/// example.
#[macro_export]
macro_rules! choice {
    (
        $(#[$meta:meta])*
        $vis:vis enum $name:ident {$($(#[$variant_meta:meta])* $variant:ident = $word:literal,)+}
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $vis enum $name {$($(#[$variant_meta])* $variant,)+}

        impl $crate::params::Field for $name {
            const KIND: $crate::params::Kind = $crate::params::Kind::Choice(&[$($word),+]);

            fn from_value(value: &$crate::params::Value) -> Option<Self> {
                match value {
                    $($crate::params::Value::Choice($word) => Some(Self::$variant),)+
                    _ => None,
                }
            }
        }

        impl ::std::fmt::Display for $name {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                f.write_str(match self {$(Self::$variant => $word,)+})
            }
        }
    };
}
