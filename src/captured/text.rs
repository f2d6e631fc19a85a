//! Strings.

#[cfg(any(feature = "alloc", feature = "std"))]
use alloc::{borrow::Cow, string::String};

#[diagnostic::on_unimplemented(
    message = "this formula reads a `{Self}` as a string",
    label = "a name, field or item here is a `{Self}`",
    note = "a name is a string if it is compared with one or given to a text function",
    note = "turn a number into text with `str(name)`, and give an `Option` a default, as in \
            `name ?? ''`"
)]
pub trait Text {
    fn text(&self) -> &str;
}

macro_rules! strings {
    ($($string:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Text for $string {
            #[inline]
            fn text(&self) -> &str { self }
        }
    )*};
}

strings!(str);
#[cfg(any(feature = "alloc", feature = "std"))]
strings!(String, Cow<'_, str>);

through_pointers!(impl[] Text {
    #[inline]
    fn text(&self) -> &str { T::text(self) }
});
