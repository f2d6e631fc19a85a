//! Where an evaluation finds its variables.

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::borrow::Borrow;

use crate::{HostError, Value};

/// A source of variables.
///
/// It is implemented for `Context`, `()`, maps, arrays and slices of pairs, and
/// references to a scope. A pair of scopes asks the first, then the second. One evaluation reads
/// each variable at most once, and only if a branch that runs needs it.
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
}

/// A scope that asks a closure for every name that is not a constant.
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
        }
    )*};
}

forward!(&S, &mut S, Box<S>);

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
