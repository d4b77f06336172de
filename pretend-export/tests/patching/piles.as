-- A sample of the ways to write Aldor with piles. It is never type-checked.
#include "aldor"
#pile
import from Integer, String
Z ==> Integer

Stack(T: Type): with
    empty: %
    push: (T, %) -> %
      ++ Puts one on top.
    depth: % -> Z
  == add
    Rep == List T  -- The top is first.
    import from Rep

    empty: % == per []
    push(x: T, s: %): % == per cons(x, rep s)

    -- Counts them.
    depth(s: %): Z ==
        n := 0; m := 1
        for x in rep s repeat
            n := n + m
            if n > 100 then
                -- Too many.
                warn "deep"
                return n
            else
                m := 1
        n = 0 => 0
        max(n,
            m + 1)

sign(n: Z): String ==
    if n < 0 then "minus"
    else { note n; "plus" }

stdout << sign 3 << _
  newline
