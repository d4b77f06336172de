"""The benchmark's programs. Each is written once, over a description of how a language spells things.

A workload takes a language, a size, and whether the program is to be well typed. The ill-typed twin has its
one error at the very end, so that a checker must do all the work first.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

Parameters = Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Language:
    file: str
    heading: str
    sort: str
    number: str
    fibonacci: str
    # Coq hands this form of proof to its virtual machine.
    by_machine: bool = False

    @property
    def is_aldor(self) -> bool:
        return self.file.endswith(".as")

    @property
    def is_coq(self) -> bool:
        return self.file.endswith(".v")

    def call(self, function: str, *arguments: str) -> str:
        return (
            f"{function}({', '.join(arguments)})" if self.is_aldor else f"({function} {' '.join(arguments)})"
        )

    def binders(self, parameters: Parameters) -> str:
        typed = [f"{name} : {type_}" for name, type_ in parameters]
        return f"({', '.join(typed)})" if self.is_aldor else " ".join(f"({one})" for one in typed)

    def arrow(self, *types: str) -> str:
        return f"(({', '.join(types[:-1])}) -> {types[-1]})" if self.is_aldor else f"({' -> '.join(types)})"

    def for_all(self, parameters: Parameters, result: str) -> str:
        binders = self.binders(parameters)
        return f"(forall {binders}, {result})" if self.is_coq else f"({binders} -> {result})"

    def function(self, parameters: Parameters, result: str, body: str) -> str:
        binders = self.binders(parameters)
        if self.is_aldor:
            return f"({binders}: {result} +-> {body})"
        return f"(fun {binders} => {body})" if self.is_coq else f"(\\ {binders} -> {body})"

    def axiom(self, name: str, type_: str) -> str:
        if self.is_aldor:
            return f"{name}: {type_};\n"
        return f"Axiom {name} : {type_}.\n" if self.is_coq else f"postulate {name} : {type_}\n"

    def define(self, name: str, parameters: Parameters, result: str, body: str) -> str:
        binders = self.binders(parameters) if parameters else ""
        if self.is_aldor:
            return f"{name}{binders}: {result} == {body};\n"
        if self.is_coq:
            return f"Definition {name} {binders} : {result} := {body}.\n"
        type_ = self.for_all(parameters, result) if parameters else result
        return f"{name} : {type_}\n{' '.join([name, *(own for own, _ in parameters)])} = {body}\n"

    def claim(self, type_: str, left: str, right: str, witness: str) -> str:
        """That two values are equal, in that whatever holds of one holds of the other."""
        subject: Parameters = [("K", self.sort), ("u", "K")]
        property_: Parameters = [("Q", self.arrow("K", self.sort)), ("q", self.call("Q", "u"))]
        text = self.define(
            "Alike", [*subject, ("w", "K")], self.sort, self.for_all(property_, self.call("Q", "w"))
        )
        itself = self.function(property_, self.call("Q", "u"), "q")
        text += self.define("alike", subject, self.call("Alike", "K", "u", "u"), itself)
        goal, proof = self.call("Alike", type_, left, right), self.call("alike", type_, witness)
        return text + self.define("goal", [], goal, f"({proof} <: {goal})" if self.by_machine else proof)


COQ_FIBONACCI = """Fixpoint rabbits (k : nat) : N :=
  match k with 0 => 0%N | S j => match j with 0 => 1%N | S i => N.add (rabbits j) (rabbits i) end end.
"""
LANGUAGES = {
    "Aldor": Language(
        "bench.as",
        '#include "aldor"\nimport from Integer, String;\n',
        "Type",
        "Integer",
        "rabbits(k: Integer): Integer == if k <= 1 then k else rabbits(k - 1) + rabbits(k - 2);\n",
    ),
    "Coq": Language("Bench.v", "Require Import BinNat.\n", "Type", "N", COQ_FIBONACCI),
    "Coq VM": Language("Bench.v", "Require Import BinNat.\n", "Type", "N", COQ_FIBONACCI, by_machine=True),
    "Agda": Language(
        "Bench.agda",
        "{-# OPTIONS --type-in-type #-}\nmodule Bench where\nopen import Agda.Builtin.Nat\n",
        "Set",
        "Nat",
        "rabbits : Nat -> Nat\nrabbits 0 = 0\nrabbits 1 = 1\n"
        "rabbits (suc (suc i)) = rabbits (suc i) + rabbits i\n",
    ),
}


def defs(language: Language, size: int, true: bool) -> str:
    """Ordinary polymorphic functions, each calling two earlier ones."""
    call = language.call
    parameters = [("T", language.sort), ("op", language.arrow("T", "T", "T")), ("x", "T"), ("y", "T")]
    text = language.define("step0", parameters, "T", call("op", "x", "y"))
    for index in range(1, size):
        near = call(f"step{index - 1}", "T", "op", "y", "x")
        last = call("op", "x", "y") if true or index < size - 1 else "op"
        body = call("op", near, call(f"step{index // 2}", "T", "op", "x", last))
        text += language.define(f"step{index}", parameters, "T", body)
    return text


def proof(language: Language, size: int, true: bool) -> str:
    """A chain of equations, each proved from the one before by two axioms."""
    call, for_all = language.call, language.for_all
    one, three = [("x", "G")], [("x", "G"), ("y", "G"), ("z", "G")]
    text = language.axiom("G", language.sort) + language.axiom("o", "G")
    text += language.axiom("dot", for_all(three[:2], "G")) + language.axiom(
        "Is", for_all(three[:2], language.sort)
    )
    text += language.axiom("neutral", for_all(one, call("Is", "x", call("dot", "x", "o"))))
    premises = [("h", call("Is", "x", "y")), ("k", call("Is", "y", "z"))]
    text += language.axiom("chain", for_all(three + premises, call("Is", "x", "z")))
    text += language.define("g0", [], "G", call("dot", "o", "o"))
    text += language.define("h0", [], call("Is", "o", "g0"), call("neutral", "o"))
    for index in range(1, size):
        earlier, value = f"g{index - 1}", f"g{index}"
        step = call("neutral", earlier if true or index < size - 1 else "o")
        text += language.define(value, [], "G", call("dot", earlier, "o"))
        evidence = call("chain", "o", earlier, value, f"h{index - 1}", step)
        text += language.define(f"h{index}", [], call("Is", "o", value), evidence)
    return text


def numerals(language: Language, size: int, true: bool) -> str:
    """Two Church numerals of ten to the power `size`, multiplied out in opposite orders."""
    call, function = language.call, language.function
    fold = [("R", language.sort), ("up", language.arrow("R", "R")), ("base", "R")]
    text = language.define("Count", [], language.sort, language.for_all(fold, "R"))
    for number in (2, 5):
        body = "base"
        for _ in range(number):
            body = call("up", body)
        text += language.define(f"n{number}", [], "Count", function(fold, "R", body))
    each = function([("r", "R")], "R", call("k", "R", "up", "r"))
    pair = [("j", "Count"), ("k", "Count")]
    text += language.define("product", pair, "Count", function(fold, "R", call("j", "R", each, "base")))
    text += language.define("left1", [], "Count", call("product", "n2", "n5"))
    text += language.define("right1", [], "Count", call("product", "n5", "n2"))
    for power in range(2, size + 1):
        text += language.define(f"left{power}", [], "Count", call("product", "left1", f"left{power - 1}"))
        text += language.define(f"right{power}", [], "Count", call("product", f"right{power - 1}", "right1"))
    one_more = function(fold, "R", call(f"right{size}", "R", "up", call("up", "base")))
    return text + language.claim("Count", f"left{size}", f"right{size}" if true else one_more, f"left{size}")


def tree(language: Language, size: int, true: bool) -> str:
    """The conjunction of the leaves of a full Church tree of depth `size`."""
    call, function = language.call, language.function
    choice = [("R", language.sort), ("yea", "R"), ("nay", "R")]
    fold = [("R", language.sort), ("join", language.arrow("R", "R", "R")), ("tip", "R")]
    text = language.define("Vote", [], language.sort, language.for_all(choice, "R"))
    text += "".join(
        language.define(f"all{own}", [], "Vote", function(choice, "R", own)) for own in ("yea", "nay")
    )
    agreed = function(choice, "R", call("j", "R", call("k", "R", "yea", "nay"), "nay"))
    text += language.define("agree", [("j", "Vote"), ("k", "Vote")], "Vote", agreed)
    text += language.define("Bush", [], language.sort, language.for_all(fold, "R"))
    text += language.define("bush0", [], "Bush", function(fold, "R", "tip"))
    joined = function(fold, "R", call("join", call("j", "R", "join", "tip"), call("k", "R", "join", "tip")))
    text += language.define("fork", [("j", "Bush"), ("k", "Bush")], "Bush", joined)
    for depth in range(1, size + 1):
        text += language.define(
            f"bush{depth}", [], "Bush", call("fork", f"bush{depth - 1}", f"bush{depth - 1}")
        )
    outcome = "allyea" if true else "allnay"
    return text + language.claim("Vote", call(f"bush{size}", "Vote", "agree", "allyea"), outcome, outcome)


def fib(language: Language, size: int, true: bool) -> str:
    """A Fibonacci number, computed naively inside a type."""
    current, following = 0, 1
    for _ in range(size):
        current, following = following, current + following
    value = f"{current if true else current + 1}{'%N' if language.is_coq else ''}"
    return language.fibonacci + language.claim(
        language.number, language.call("rabbits", str(size)), value, value
    )


def overload(language: Language, size: int, true: bool) -> str:
    """Nested calls in which every name has two meanings. Only Aldor has them."""
    text = language.define("v", [], "Integer", "1") + language.define("v", [], "String", '"v"')
    for given, result in (("Integer", "String"), ("String", "Integer")):
        text += language.define("turn", [("x", given), ("y", given)], result, "v")
    return text + language.define(
        "goal", [], "Integer" if true else "Boolean", "turn(v, " * size + "v" + ")" * size
    )


WORKLOADS: dict[str, Callable[[Language, int, bool], str]] = {
    workload.__name__: workload for workload in (defs, proof, numerals, tree, fib, overload)
}
