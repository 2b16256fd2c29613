use super::{Kind, Value};
use std::path::PathBuf;
use std::time::Duration;

/// A Rust type that a parameter can have. `Option<T>` is a `T` or `auto`.
pub trait Field: Sized {
    /// The parameter's type.
    const KIND: Kind;
    /// Whether the parameter also takes `auto`.
    const AUTO: bool = false;
    /// The value, if it is of this type.
    fn from_value(value: &Value) -> Option<Self>;
}

macro_rules! fields {
    ($($type:ty: $kind:expr, $pattern:pat => $value:expr;)*) => {$(
        impl Field for $type {
            const KIND: Kind = $kind;

            fn from_value(value: &Value) -> Option<Self> {
                if let $pattern = value { $value } else { None }
            }
        }
    )*};
}

fields! {
    bool: Kind::Flag, Value::Flag(flag) => Some(*flag);
    u8: Kind::Count(u8::MAX as u64), Value::Count(count) => (*count).try_into().ok();
    u16: Kind::Count(u16::MAX as u64), Value::Count(count) => (*count).try_into().ok();
    u32: Kind::Count(u32::MAX as u64), Value::Count(count) => (*count).try_into().ok();
    f64: Kind::Number, Value::Number(number) => Some(*number);
    Duration: Kind::Time, Value::Time(span) => Some(*span);
    PathBuf: Kind::File, Value::File(path) => Some(path.clone());
}

impl<T: Field> Field for Option<T> {
    const KIND: Kind = T::KIND;
    const AUTO: bool = true;

    fn from_value(value: &Value) -> Option<Self> {
        match value {
            Value::Auto => Some(None),
            _ => T::from_value(value).map(Some),
        }
    }
}
