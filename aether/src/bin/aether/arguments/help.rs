//! The text that ends the help of each command.

pub const EXAMPLES: &str = "\
Examples:
  aether check prog.as                  Type-check a program
  aether run prog.as                    Check it, then interpret it
  aether eval prog.as 'Vector(2 + 1)'   Evaluate an expression in its scope
  aether audit prog.as                  Say which of its pretends are needless, safe or unproved
  aether compile -Fx -laldor prog.as    Check it, then build it with the stock compiler
  aether fix prog.as                    Check it, then edit it so that the stock compiler accepts it
  aether export prog.as -o out.as       Check it, then rewrite it for the stock compiler
  aldor -Ginterp out.as                 Compile and run the export

Exit status:
  0  accepted
  1  the program has errors, or hit an evaluation limit
  2  bad usage, or a file that cannot be read or written";

pub const CHECK_EXAMPLES: &str = "\
Examples:
  aether check vectors.as logic.ap
  aether check --strict --message-format=json proof.as
  aether check --from as - < proof.as";

pub const AUDIT_EXAMPLES: &str = "\
Classes:
  needless  the value has the target type as written
  proved    the types agree after evaluation, or have one ultimate representation
  unproved  anything else, and every pretend in a unit that could not be checked

The pretends of the macros rep and per are left out.

Examples:
  aether audit prog.as
  aether audit -I include -D Debug src/*.as
  aether audit --strict --message-format=json prog.ap

Exit status:
  0  the audit ran, even if the program has type errors
  1  some pretend is unproved, and --strict was given
  2  bad usage, or a file that cannot be read or parsed";

pub const EXPORT_EXAMPLES: &str = "\
Examples:
  aether export prog.as -o out.as --list-edits
  aether export prog.as -o - --to hs";

pub const FIX_EXAMPLES: &str = "\
Comments, layout, macros and directives stay as they are. A file with errors is left alone.

Examples:
  aether fix --diff prog.as
  aether fix -I include src/*.as
  aether fix --diff src/*.as | git apply";

pub const RUN_EXAMPLES: &str = "\
Examples:
  aether run prog.as
  aether run --checked --strict prog.as
  aether run --message-format=json prog.as 2> messages.json";

pub const EVAL_EXAMPLES: &str = "\
Examples:
  aether eval prog.as 'size(3) + 1'
  aether eval prog.as 'Vector(2 + 1)'";

pub const CONVERT_EXAMPLES: &str = "\
Examples:
  aether convert prog.ap -o prog.hs
  aether convert --no-positions prog.hs -o - --to ap";

pub const SHOW_EXAMPLES: &str = "\
Examples:
  aether show types prog.as
  aether show edits prog.as
  aether show axioms proof.as commutes";

pub const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  aether completions bash > ~/.local/share/bash-completion/completions/aether
  aether completions fish > ~/.config/fish/completions/aether.fish";

pub const MANUAL_EXAMPLES: &str = "\
Examples:
  aether manual | man -l -
  aether manual > ~/.local/share/man/man1/aether.1";

pub const COMPILE_HELP: &str = "\
Every option with one hyphen is the Aldor compiler's: see `aether compile -Hall`. -Fhs[=FILE] adds a Haskell dump.

Examples:
  aether compile -Ginterp prog.as
  aether compile --strict --dep-file=prog.d -Q2 -Fao -Fo prog.as
  aether compile -Fx -laldor prog.as util.o

Environment:
  AETHER_ALDOR  the compiler to run [default: aldor on PATH, else the installation's]

The exit status is the compiler's, or 1 if aether rejects a file, or 2 if it cannot run the compiler.";
