"""Sending a job to a worker that was not forked. Built-in derivations go by name, with the forms found so far."""

import io
import pickle
import sys
from typing import Any

import cloudpickle
import sympy as sp

from symfat import store
from symfat.builtin import NAMES
from symfat.catalogue import derivation, is_built_in
from symfat.codegen.stable import KNOWN_FORMS
from symfat.formulas import Formula, formulas_of
from symfat.symbolic import Derivation, Step
from symfat.symbolic.steps import Kernel


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.names: dict[int, tuple[str, str, str]] = {}
        self.papers = [derivation(name) for name in NAMES if f"symfat.derivations.{name}" in sys.modules]
        for paper in self.papers:
            self.names |= {id(step): (paper.name, "step", step.label) for step in paper.steps}
            self.names |= {id(kernel): (paper.name, "request", name) for name, kernel in paper.kernels.items()}
            self.names |= {id(e): (paper.name, "erratum", label) for label, e in paper.errata.items()}
            self.names |= {id(e.printed): (paper.name, "printed", label) for label, e in paper.errata.items()}

    def persistent_id(self, thing: Any) -> tuple[str, str, str] | None:
        if isinstance(thing, Derivation) and is_built_in(thing):
            return thing.name, "", ""
        if isinstance(thing, Formula):
            for paper in (paper for paper in self.papers if thing.name in formulas_of(paper)):
                if formulas_of(paper)[thing.name] is thing:
                    return paper.name, "kernel", thing.name
        if isinstance(thing, Derivation | Formula | Kernel | Step) and id(thing) not in self.names:
            raise pickle.PicklingError("A user's file is run once, and so stays in this process.")
        return self.names.get(id(thing))


class _Unpacker(pickle.Unpickler):
    def persistent_load(self, name: tuple[str, str, str]) -> Any:
        with sp.evaluate(True):
            paper, (kind, label) = derivation(name[0]), name[1:]
            if kind == "kernel":
                return formulas_of(paper)[label]
        if kind == "request":
            return paper.kernels[label]
        if kind in ("erratum", "printed"):
            return paper.errata[label] if kind == "erratum" else paper.errata[label].printed
        return paper.by_label[label] if kind else paper


class ByName:
    def pack(self, job: Any) -> bytes | None:
        try:
            packer = _Packer(file := io.BytesIO())
            packer.dump(store.current())
            packer.clear_memo()
            packer.dump(KNOWN_FORMS)
            packer.clear_memo()
            packer.dump(job)
        except (pickle.PicklingError, TypeError):
            return None
        return file.getvalue()

    def unpack(self, packed: bytes) -> Any:
        file = io.BytesIO(packed)
        store.resume(_Unpacker(file).load())
        # SymPy would simplify each form as it rebuilds it, and so undo some rewrites.
        with sp.evaluate(False):
            KNOWN_FORMS.update(_Unpacker(file).load())
        return _Unpacker(file).load()
