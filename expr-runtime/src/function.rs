//! Closures as host functions: the signature gives the arity and the types.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;
use core::marker::PhantomData;

use expr_core::host::{Callable, Host, HostFailure, Signature};
use expr_core::math::bool_to_float;
use expr_core::ops::{Word, int_to_word, word_to_int};
use expr_core::value::View;
use expr_core::{Error, ErrorKind, FaultKind, HostError, Record, Type, Value};

/// A closure or function that a formula can call. It must be `Send + Sync + 'static`.
///
/// | | Types |
/// |---|---|
/// | Up to 12 parameters | `f64`, `f32`, any integer type up to 64 bits, `bool`, `&str`, `String`, `Record`, `Value`, `&Value`, and for a list a `Vec` of `f64`, `i64`, `bool`, `String` or `Value` |
/// | Any number of arguments | one parameter, `&[f64]` (which also takes one list) or `&[Value]` |
/// | The result | a number, `bool`, `String`, `&'static str`, `Record`, `Value`, a `Vec` or an `Option` of those, or `()`; or a `Result` of one, with a string or any error type that is `Send + Sync` |
///
/// An integer parameter takes any whole number in its range, and faults on others. A `Formula`
/// calls a function of numbers and bools directly, with no boxing.
///
/// `Signature` is inferred. The trait cannot be implemented outside this crate.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be called from a formula",
    note = "each parameter needs a type: a number, `bool`, `&str`, `Value`, or a `Vec` for a list",
    note = "`&[f64]` and `&[Value]` stand for all the arguments, so they must be the only parameter",
    note = "the result is a number, `bool`, `String`, `Value` or `Vec`, or a `Result` whose error is `Send + Sync`"
)]
pub trait IntoFunction<Signature>: Sealed<Signature> {}

impl<F: Sealed<S>, S> IntoFunction<S> for F {}

pub trait Sealed<S> {
    #[doc(hidden)]
    fn into_parts(self) -> (Signature, Box<dyn Callable>);
}

pub fn binding<S>(name: &str, function: impl IntoFunction<S>, is_pure: bool) -> Arc<Host> {
    let (signature, body) = function.into_parts();
    Arc::new(Host { name: name.into(), signature, is_pure, body })
}

pub fn invalid_name(name: &str) -> Error {
    Error::new(ErrorKind::invalid_name(name))
        .with_hint("a name is a letter or `_`, then letters, digits and `_`, and is not a keyword")
}

type Outcome<T> = Result<T, HostFailure>;

const OUT_OF_RANGE: HostFailure = HostFailure::Fault(FaultKind::OutOfRange);

/// The type of a parameter. `Borrowed` is the same type for any lifetime of the arguments.
pub trait Parameter {
    const TYPE: Type;
    type Borrowed<'a>;

    /// `spare` is room for a value that the parameter borrows.
    fn from_view<'a>(view: &'a View<'_>, spare: &'a mut Value) -> Outcome<Self::Borrowed<'a>>;

    fn from_word<'a>(_: Word) -> Outcome<Self::Borrowed<'a>> {
        unreachable!("only numbers and bools travel as words")
    }
}

/// The type of a result.
pub trait Returned: Sized {
    const TYPE: Type;

    fn into_value(self) -> Outcome<Value>;

    #[inline]
    fn into_word(self) -> Outcome<Word> {
        self.into_value().map(|value| match value {
            Value::Int(n) => int_to_word(n),
            Value::Bool(flag) => bool_to_float(flag),
            _ => value.as_float().unwrap_or(f64::NAN),
        })
    }
}

macro_rules! parameters {
    ($($value_type:ident: $($rust:ty $(as $borrowed:ty)?),* = $conversions:tt)*) => {
        $($(parameters!(@one $value_type, $rust $(, $borrowed)?, $conversions);)*)*
    };
    (@one $value_type:ident, $rust:ty, { $($conversions:tt)* }) => {
        parameters!(@one $value_type, $rust, $rust, { $($conversions)* });
    };
    (@one $value_type:ident, $rust:ty, $borrowed:ty, { |$view:ident, $spare:pat_param| $from_view:expr $(, |$word:ident| $from_word:expr)? }) => {
        impl Parameter for $rust {
            const TYPE: Type = Type::$value_type;
            type Borrowed<'a> = $borrowed;

            #[inline]
            fn from_view<'a>($view: &'a View<'_>, $spare: &'a mut Value) -> Outcome<Self::Borrowed<'a>> {
                $from_view
            }

            $(#[inline] fn from_word<'a>($word: Word) -> Outcome<Self::Borrowed<'a>> { $from_word })?
        }
    };
}

fn to_value(view: &View<'_>) -> Value {
    view.to_shared().unwrap_or_else(|| view.to_value())
}

/// For an argument of the right type, which can fail only by its range or by its items.
fn narrow<T: TryFrom<Value, Error = Error>>(view: &View<'_>) -> Outcome<T> {
    T::try_from(to_value(view)).map_err(|error| match error.kind() {
        ErrorKind::Fault(kind) => HostFailure::Fault(*kind),
        _ => HostFailure::Returned(error.into()),
    })
}

parameters! {
    Float: f64 = { |view, _| Ok(view.to_number()), |word| Ok(word) }
    Float: f32 = { |view, _| narrow(view), |word| Ok(word as f32) }
    Int: i64 = { |view, _| narrow(view), |word| Ok(word_to_int(word)) }
    Int: i8, i16, i32, isize, u8, u16, u32, u64, usize = {
        |view, _| narrow(view), |word| word_to_int(word).try_into().map_err(|_| OUT_OF_RANGE)
    }
    Bool: bool = { |view, _| narrow(view), |word| Ok(word != 0.0) }
    String: String = { |view, _| Ok(view.as_str().unwrap_or_default().into()) }
    String: &str as &'a str = { |view, _| Ok(view.as_str().unwrap_or_default()) }
    List: Vec<f64>, Vec<i64>, Vec<bool>, Vec<String>, Vec<Value> = { |view, _| narrow(view) }
    Any: Value = { |view, _| Ok(to_value(view)) }
    Record: Record = { |view, _| narrow(view) }
    Any: &Value as &'a Value = { |view, spare| {
        *spare = to_value(view);
        Ok(spare)
    } }
}

macro_rules! results {
    ($($value_type:ident: $($rust:ty),* = $conversion:expr;)*) => {$($(
        impl Returned for $rust {
            const TYPE: Type = Type::$value_type;

            #[inline]
            fn into_value(self) -> Outcome<Value> {
                $conversion(self)
            }
        }
    )*)*};
}

#[inline]
#[allow(clippy::unnecessary_wraps, reason = "it stands where other conversions can fail")]
fn widen(result: impl Into<Value>) -> Outcome<Value> {
    Ok(result.into())
}

#[inline]
fn fit(result: impl TryInto<i64>) -> Outcome<Value> {
    result.try_into().map(Value::Int).map_err(|_| HostFailure::Fault(FaultKind::Overflow))
}

results! {
    Empty: () = widen;
    Bool: bool = widen;
    Int: i8, i16, i32, i64, isize, u8, u16, u32, u64, usize = fit;
    Float: f32, f64 = widen;
    String: String, &'static str = widen;
    Record: Record = widen;
    Any: Value = widen;
}

impl<T: Returned> Returned for Vec<T> {
    const TYPE: Type = Type::List;

    fn into_value(self) -> Outcome<Value> {
        self.into_iter().map(T::into_value).collect()
    }
}

/// `None` is null.
impl<T: Returned> Returned for Option<T> {
    const TYPE: Type = Type::Any;

    fn into_value(self) -> Outcome<Value> {
        self.map_or(Ok(Value::Empty), T::into_value)
    }
}

impl<T: Returned, E: Into<HostError>> Returned for Result<T, E> {
    const TYPE: Type = T::TYPE;

    #[inline]
    fn into_value(self) -> Outcome<Value> {
        self.map_err(|error| HostFailure::Returned(error.into()))?.into_value()
    }
}

/// A closure, with the signature that it was taken under.
#[derive(Debug)]
pub struct Closure<F, S>(F, PhantomData<S>);

macro_rules! fixed_arities {
    ($(($($parameter:ident $index:tt)*))*) => {$(
        // The first bound on `F` lets the parameters be inferred, and the second lends them.
        impl<F, R, $($parameter),*> Sealed<fn($($parameter),*) -> R> for F
        where
            F: Fn($($parameter),*) -> R + for<'a> Fn($($parameter::Borrowed<'a>),*) -> R + Send + Sync + 'static,
            R: Returned + 'static,
            $($parameter: Parameter + 'static,)*
        {
            fn into_parts(self) -> (Signature, Box<dyn Callable>) {
                let signature = Signature { parameters: vec![$($parameter::TYPE),*], is_variadic: false, result: R::TYPE };
                (signature, Box::new(Closure::<F, fn($($parameter),*) -> R>(self, PhantomData)))
            }
        }

        #[allow(unused_variables, reason = "a function of no arguments reads none")]
        impl<F, R: Returned, $($parameter: Parameter),*> Callable for Closure<F, fn($($parameter),*) -> R>
        where
            F: for<'a> Fn($($parameter::Borrowed<'a>),*) -> R + Send + Sync,
        {
            fn call(&self, arguments: &[View<'_>]) -> Outcome<Value> {
                $(
                    #[allow(non_snake_case, reason = "each is named after its type")]
                    let mut $parameter = Value::Empty;
                )*
                self.0($($parameter::from_view(&arguments[$index], &mut $parameter)?),*).into_value()
            }

            fn call_words(&self, arguments: &[Word]) -> Outcome<Word> {
                self.0($($parameter::from_word(arguments[$index])?),*).into_word()
            }
        }
    )*};
}

fixed_arities! {
    ()
    (A 0)
    (A 0 B 1)
    (A 0 B 1 C 2)
    (A 0 B 1 C 2 D 3)
    (A 0 B 1 C 2 D 3 E 4)
    (A 0 B 1 C 2 D 3 E 4 G 5)
    (A 0 B 1 C 2 D 3 E 4 G 5 H 6)
    (A 0 B 1 C 2 D 3 E 4 G 5 H 6 I 7)
    (A 0 B 1 C 2 D 3 E 4 G 5 H 6 I 7 J 8)
    (A 0 B 1 C 2 D 3 E 4 G 5 H 6 I 7 J 8 K 9)
    (A 0 B 1 C 2 D 3 E 4 G 5 H 6 I 7 J 8 K 9 L 10)
    (A 0 B 1 C 2 D 3 E 4 G 5 H 6 I 7 J 8 K 9 L 10 M 11)
}

/// The signature of a function of any number of `T`.
#[derive(Debug)]
pub struct Variadic<T, R>(PhantomData<fn(T) -> R>);

impl<F, T, R> Sealed<Variadic<T, R>> for F
where
    F: Fn(&[T]) -> R,
    T: Parameter,
    R: Returned,
    Closure<F, Variadic<T, R>>: Callable + 'static,
{
    fn into_parts(self) -> (Signature, Box<dyn Callable>) {
        let signature = Signature { parameters: vec![T::TYPE], is_variadic: true, result: R::TYPE };
        (signature, Box::new(Closure::<F, Variadic<T, R>>(self, PhantomData)))
    }
}

impl<F: Fn(&[f64]) -> R + Send + Sync, R: Returned> Callable for Closure<F, Variadic<f64, R>> {
    fn call(&self, arguments: &[View<'_>]) -> Outcome<Value> {
        let (mut few, mut many) = ([0.0; 16], Vec::new());
        let numbers = few.get_mut(..arguments.len()).unwrap_or_else(|| {
            many.resize(arguments.len(), 0.0);
            &mut many
        });
        numbers.iter_mut().zip(arguments).for_each(|(number, view)| *number = view.to_number());
        self.0(numbers).into_value()
    }

    fn call_words(&self, arguments: &[Word]) -> Outcome<Word> {
        self.0(arguments).into_word()
    }
}

impl<F: Fn(&[Value]) -> R + Send + Sync, R: Returned> Callable for Closure<F, Variadic<Value, R>> {
    fn call(&self, arguments: &[View<'_>]) -> Outcome<Value> {
        self.0(&arguments.iter().map(to_value).collect::<Vec<_>>()).into_value()
    }

    fn call_words(&self, _: &[Word]) -> Outcome<Word> {
        unreachable!("values do not travel as words")
    }
}
