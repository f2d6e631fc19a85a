//! Where an evaluation finds its variables.

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::borrow::Borrow;

use super::{Entries, Record, Spelling, View};
use crate::{HostError, Value};

/// A source of variables.
///
/// It is implemented for `Context`, `Record`, `()`, maps, arrays and slices of pairs, structs that
/// derive `Fields`, `serde_json`'s `Value` and `Map`, and references to a scope. A pair of scopes
/// asks the first, then the second. One evaluation reads each variable at most once, and only if a
/// branch that runs needs it.
///
/// A dotted name such as `a.b.c` is asked for whole, then as `a.b` and as `a`, the rest being fields.
///
/// While this trait is imported, `get` on a reference to a map or on an array of pairs can resolve
/// to it. Nothing but calling its methods needs the import: write `impl expr::Scope for …`.
pub trait Scope {
    /// The variable's value. This is asked before the built-in constants, so it can replace them.
    fn get(&self, name: &str) -> Option<Value>;

    /// The value of a name that is neither a variable nor a constant.
    fn fallback(&self, name: &str) -> Option<Value> {
        let _ = name;
        None
    }

    /// The names that [`get`](Self::get) knows, for suggestions and for `ignore_case`.
    fn names(&self) -> Vec<&str> {
        Vec::new()
    }

    /// Calls a function that `late_functions` left for the scope, or gives `None` if there is no
    /// such function.
    fn call(&self, name: &str, arguments: &[Value]) -> Option<Result<Value, HostError>> {
        let _ = (name, arguments);
        None
    }

    /// The names that [`call`](Self::call) knows, for suggestions and for `ignore_case`.
    fn function_names(&self) -> Vec<&str> {
        Vec::new()
    }

    /// What [`get`](Self::get) gives, borrowed where the scope can lend it.
    #[doc(hidden)]
    #[inline]
    fn look_up(&self, name: &str) -> Answer<'_> {
        Answer::Given(self.get(name))
    }

    /// Writes what [`look_up`](Self::look_up) lends, or a number that it gives, to `place`, and
    /// returns any other value. See [`Items::read`](super::Items::read) for why.
    #[doc(hidden)]
    #[inline]
    fn read_variable<'a>(
        &'a self,
        text: &str,
        name: &Spelling,
        place: &mut View<'a>,
    ) -> Option<Value> {
        match self.look_up(name.within(text)) {
            Answer::Lent(None) => {}
            Answer::Lent(Some(view)) => view.copy_to(place),
            Answer::Given(Some(Value::Float(x))) => *place = View::Float(x),
            Answer::Given(Some(Value::Int(n))) => *place = View::Int(n),
            Answer::Given(value) => return value,
        }
        None
    }
}

/// What a scope says of a name.
#[derive(Debug)]
pub enum Answer<'a> {
    /// Asking again is cheap, and nobody can tell.
    Lent(Option<View<'a>>),
    Given(Option<Value>),
}

/// A scope that asks a closure for every name, before the constants: a variable `e` wins over
/// Euler's number. The closure gives `None` for the names that it does not know.
pub fn lookup_fn<V: Into<Value>>(resolve: impl Fn(&str) -> Option<V>) -> impl Scope {
    struct Lookup<F>(F);

    impl<V: Into<Value>, F: Fn(&str) -> Option<V>> Scope for Lookup<F> {
        #[inline]
        fn get(&self, name: &str) -> Option<Value> {
            self.0(name).map(Into::into)
        }
    }

    Lookup(resolve)
}

/// A scope that asks a closure for every name that is not a constant. It suits a closure that
/// answers for any name at all; for one that knows its names, use [`lookup_fn`].
pub fn scope_fn<V: Into<Value>>(resolve: impl Fn(&str) -> Option<V>) -> impl Scope {
    struct Fallback<F>(F);

    impl<V: Into<Value>, F: Fn(&str) -> Option<V>> Scope for Fallback<F> {
        fn get(&self, _: &str) -> Option<Value> {
            None
        }

        fn fallback(&self, name: &str) -> Option<Value> {
            self.0(name).map(Into::into)
        }
    }

    Fallback(resolve)
}

impl Scope for () {
    #[inline]
    fn get(&self, _: &str) -> Option<Value> {
        None
    }
}

impl<A: Scope, B: Scope> Scope for (A, B) {
    fn get(&self, name: &str) -> Option<Value> {
        self.0.get(name).or_else(|| self.1.get(name))
    }

    fn fallback(&self, name: &str) -> Option<Value> {
        self.0.fallback(name).or_else(|| self.1.fallback(name))
    }

    fn names(&self) -> Vec<&str> {
        [self.0.names(), self.1.names()].concat()
    }

    fn call(&self, name: &str, arguments: &[Value]) -> Option<Result<Value, HostError>> {
        self.0.call(name, arguments).or_else(|| self.1.call(name, arguments))
    }

    fn function_names(&self) -> Vec<&str> {
        [self.0.function_names(), self.1.function_names()].concat()
    }

    fn look_up(&self, name: &str) -> Answer<'_> {
        match self.0.look_up(name) {
            Answer::Lent(None) => self.1.look_up(name),
            Answer::Given(None) => match self.1.look_up(name) {
                Answer::Lent(None) => Answer::Given(None),
                second => second,
            },
            first => first,
        }
    }
}

macro_rules! forward {
    ($($pointer:ty),*) => {$(
        impl<S: Scope + ?Sized> Scope for $pointer {
            #[inline]
            fn get(&self, name: &str) -> Option<Value> {
                S::get(self, name)
            }

            fn fallback(&self, name: &str) -> Option<Value> {
                S::fallback(self, name)
            }

            fn names(&self) -> Vec<&str> {
                S::names(self)
            }

            fn call(&self, name: &str, arguments: &[Value]) -> Option<Result<Value, HostError>> {
                S::call(self, name, arguments)
            }

            fn function_names(&self) -> Vec<&str> {
                S::function_names(self)
            }

            #[inline]
            fn look_up(&self, name: &str) -> Answer<'_> {
                S::look_up(self, name)
            }

            #[inline]
            fn read_variable<'a>(&'a self, text: &str, name: &Spelling, place: &mut View<'a>) -> Option<Value> {
                S::read_variable(self, text, name, place)
            }
        }
    )*};
}

forward!(&S, &mut S, Box<S>);

/// A record, whose fields are the variables.
#[derive(Debug)]
pub struct RecordScope<'a>(pub &'a dyn Entries);

macro_rules! records {
    ($($record:ty => |$scope:ident| $entries:expr;)*) => {$(
        impl Scope for $record {
            fn get(&self, name: &str) -> Option<Value> {
                let $scope = self;
                $entries?.entry(name).map(View::to_value)
            }

            fn names(&self) -> Vec<&str> {
                let $scope = self;
                $entries.map(|record| <dyn Entries>::entries(record)).into_iter().flatten().map(|entry| entry.0).collect()
            }

            #[inline]
            fn look_up(&self, name: &str) -> Answer<'_> {
                let $scope = self;
                Answer::Lent($entries.and_then(|record| record.entry(name)))
            }

            #[inline]
            fn read_variable<'a>(&'a self, text: &str, name: &Spelling, place: &mut View<'a>) -> Option<Value> {
                let $scope = self;
                $entries?.read(name.within(text), place);
                None
            }
        }
    )*};
}

records! {
    Record => |record| Some(record);
    RecordScope<'_> => |scope| Some(scope.0);
}

#[cfg(feature = "json")]
records! {
    serde_json::Value => |json| json.as_object();
    serde_json::Map<alloc::string::String, serde_json::Value> => |entries| Some(entries);
}

macro_rules! pairs {
    ($([$($length:tt)*] $pairs:ty),*) => {$(
        impl<K: Borrow<str>, V: Into<Value> + Clone, $($length)*> Scope for $pairs {
            fn get(&self, name: &str) -> Option<Value> {
                self.iter().find(|(key, _)| key.borrow() == name).map(|(_, value)| value.clone().into())
            }

            fn names(&self) -> Vec<&str> {
                self.iter().map(|(key, _)| key.borrow()).collect()
            }
        }
    )*};
}

pairs!([] [(K, V)], [const N: usize] [(K, V); N]);

impl<K: Borrow<str> + Ord, V: Into<Value> + Clone> Scope for BTreeMap<K, V> {
    fn get(&self, name: &str) -> Option<Value> {
        BTreeMap::get(self, name).cloned().map(Into::into)
    }

    fn names(&self) -> Vec<&str> {
        self.keys().map(Borrow::borrow).collect()
    }
}

#[cfg(feature = "std")]
impl<K, V, H> Scope for std::collections::HashMap<K, V, H>
where
    K: Borrow<str> + Eq + core::hash::Hash,
    V: Into<Value> + Clone,
    H: core::hash::BuildHasher,
{
    fn get(&self, name: &str) -> Option<Value> {
        std::collections::HashMap::get(self, name).cloned().map(Into::into)
    }

    fn names(&self) -> Vec<&str> {
        self.keys().map(Borrow::borrow).collect()
    }
}
