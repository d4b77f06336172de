-- A sample of the ways to write Aldor with braces. It is never type-checked.
#include "aldor"
import from Integer, String;
Z ==> Integer;
macro { square(e) == e * e; TEN == 10 }

+++ Things that count.
Counting: Category == PrimitiveType with {
	step: % -> %;	++ The next one.
	OutputType;
	default {
		-- Two steps.
		skip(x: %): % == step step x;
		stay(x: %): % == x
	}
}

define Counter(limit: Z): Counting == add {
	Rep == Record(count: Z);  -- Boxed.
	import from Rep;

	step(x: %): % == per [rep(x).count + 1];
	(a: %) = (b: %): Boolean == { rep a = rep b and not done? a }
	local done?(x: %): Boolean == {
		n := square(rep(x).count); m := -n;
		n > limit => true;  -- Past it.
		for i in 1..n | odd? i repeat {
			if i = m then return false
			-- Otherwise go on.
			else m := m + half(i)$Z;
		}
		false
	}
	half(n: Z): Z == n quo two where two: Z == 2;
}

evens(n: Z): Generator Z == generate { xfor i in 0..n by 2 repeat yield i }
stdout << "total: "   -- The label.
       << sum [k^2 for k in evens 10]
       << newline
