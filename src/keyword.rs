//! Enums that flags and scene files spell as words.

/// Declares enums with `ALL`, `name`, `Display` and `FromStr` from one list of words.
macro_rules! keywords {
    ($($(#[$meta:meta])* $name:ident {
        $($(#[$variant_meta:meta])* $variant:ident = $word:literal,)+
    })+) => {$(
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_meta])* $variant,)+
        }

        impl $name {
            /// Every value.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            #[allow(dead_code, reason = "only the types that are keys need it")]
            pub(crate) const WORDS: &[&str] = &[$($word),+];

            /// The word for this value in flags and scene files.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)+
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                out.pad(self.name())
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::error::Error;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                let found = Self::ALL.iter().find(|value| value.name().eq_ignore_ascii_case(text));
                found.copied().ok_or_else(|| {
                    let words = [$($word),+].join(", ");
                    Self::Err::request(format!("\"{text}\" is not one of {words}"))
                })
            }
        }
    )+};
}

pub(crate) use keywords;
