//! Applies edits to a syntax tree, and writes trees. Knows what the stock compiler needs; decides nothing about typing.
