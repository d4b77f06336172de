-- Stands in for axllib's include file where Aldor is not installed. What uses the library is then unchecked.
macro {
    rep value == (value@%) pretend Rep;
    per representation == (representation@Rep) pretend %;
}

#library AxlLib "axllib"
import from AxlLib;
inline from AxlLib;
import from Boolean, FormattedOutput;
import { print: %; error: % } from TextWriter;
Printing ==> with { <<: (TextWriter, %) -> TextWriter; <<: % -> TextWriter -> TextWriter };
import { string: Literal -> %; Printing } from String;
import { newline: %; Printing } from Character;
