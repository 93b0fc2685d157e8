//! The arithmetic operators of the scalars that this crate defines.

/// Gives a type one operator and its assigning form, with either operand by value or by reference.
macro_rules! define_operator {
    ([$($generics:tt)*] $number:ty, $operator:ident $method:ident $assigning:ident $assign:ident,
     |$a:ident, $b:ident| $result:expr) => {
        impl<$($generics)*> std::ops::$operator<&$number> for &$number {
            type Output = $number;

            #[inline]
            fn $method(self, other: &$number) -> $number {
                let $a = self;
                let $b = other;
                $result
            }
        }

        impl<$($generics)*> std::ops::$operator<$number> for &$number {
            type Output = $number;

            #[inline]
            fn $method(self, other: $number) -> $number {
                std::ops::$operator::$method(self, &other)
            }
        }

        impl<$($generics)*> std::ops::$operator<&Self> for $number {
            type Output = Self;

            #[inline]
            fn $method(self, other: &Self) -> Self {
                std::ops::$operator::$method(&self, other)
            }
        }

        impl<$($generics)*> std::ops::$operator for $number {
            type Output = Self;

            #[inline]
            fn $method(self, other: Self) -> Self {
                std::ops::$operator::$method(&self, &other)
            }
        }

        impl<$($generics)*> std::ops::$assigning<&Self> for $number {
            #[inline]
            fn $assign(&mut self, other: &Self) {
                *self = std::ops::$operator::$method(&*self, other);
            }
        }

        impl<$($generics)*> std::ops::$assigning for $number {
            #[inline]
            fn $assign(&mut self, other: Self) {
                *self = std::ops::$operator::$method(&*self, &other);
            }
        }
    };
}

pub(super) use define_operator;
