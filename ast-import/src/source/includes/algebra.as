-- Stands in for libalgebra's include file where Aldor is not installed. What uses the library is then unchecked.
#assert LibraryAlgebra
#include "aldor"
#library AlgebraLib "libalgebra.al"
import from AlgebraLib;
inline from AlgebraLib;
