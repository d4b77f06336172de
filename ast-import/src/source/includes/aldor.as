-- Stands in for libaldor's include file where Aldor is not installed.
#assert LibraryAldorLib

macro {
    rep value == (value@%) pretend Rep;
    per representation == (representation@Rep) pretend %;
}

#library AldorLib "libaldor.al"
import from AldorLib;
inline from AldorLib;

Integer ==> AldorInteger;

#if DoNotImportBoolean
#else
import from Boolean;
#endif

-- The library's debugging aids do nothing here.
macro { TIMESTART == {}; TIME(label) == {} }
TRACE(label, value) ==> {};
AGAT(channel, value) ==> {};
