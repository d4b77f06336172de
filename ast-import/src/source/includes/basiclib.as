-- The usual opening of an Aldor-- program: the base library, text output and the common literals.
#include "aldor"
#include "aldorio"
import from Boolean, Integer, String;
