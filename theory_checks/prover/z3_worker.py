"""The only code that loads Z3. It is run as a script, and answers one question a line, in JSON."""

from __future__ import annotations

import json
import os
import queue
import sys
import threading
from typing import Any

MAX_MEMORY = 2 << 30


def _limit_memory() -> None:
    try:
        import resource

        _, hard = resource.getrlimit(resource.RLIMIT_AS)
        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY if hard < 0 else min(MAX_MEMORY, hard), hard))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    except (ImportError, ValueError, OSError):  # then Z3's own count has to do
        pass


def _minimal_core(question: dict[str, Any]) -> dict[str, Any]:
    """In linear arithmetic: premises that contradict the script, from which the later ones are dropped first."""
    import z3

    context = z3.Context()
    solver = z3.SolverFor("QF_LRA", ctx=context)
    solver.set(timeout=int(question["seconds"] * 1000) + 1)
    guarded = (
        f"(declare-const use{i} Bool) (assert (=> use{i} {text}))" for i, text in enumerate(question["premises"])
    )
    solver.from_string("\n".join([question["script"], *guarded]))
    switches = {place: z3.Bool(f"use{place}", context) for place in range(len(question["premises"]))}
    status = solver.check(*switches.values())
    if status != z3.unsat:
        return {"status": str(status)}
    needed = {str(switch) for switch in solver.unsat_core()}
    for place in reversed(list(switches)):
        switch = switches.pop(place)
        if str(switch) in needed:
            if solver.check(*switches.values()) == z3.unsat:
                needed = {str(each) for each in solver.unsat_core()}
            else:
                switches[place] = switch
    return {"status": "unsat", "core": sorted(switches)}


def _answer(question: dict[str, Any]) -> dict[str, Any]:
    import z3

    context = z3.Context()  # a new one, so that the answer does not depend on earlier questions
    if question["quantified"]:
        solver = z3.Then("simplify", "nlqsat", ctx=context).solver()
    elif question["options"].get("as_written"):  # the unknowns are ordered as they first occur
        expand = z3.With(z3.Tactic("simplify", context), ctx=context, som=True)
        decide = z3.With(z3.Tactic("nlsat", context), ctx=context, reorder=False)
        solver = z3.Then(expand, z3.Tactic("tseitin-cnf-core", context), decide, ctx=context).solver()
    else:
        solver = z3.With(z3.Tactic("qfnra-nlsat", context), ctx=context, **question["options"]).solver()
    solver.set(rlimit=question["effort"], timeout=int(question["seconds"] * 1000) + 1)
    solver.from_string(question["script"])
    status = solver.check()
    if status != z3.sat:
        return {"status": str(status)}
    model = solver.model()
    values = {entry.name(): model[entry] for entry in model.decls() if entry.arity() == 0}
    values = {name: value for name, value in values.items() if z3.is_real(value)}
    rounded = {name: value if z3.is_rational_value(value) else value.approx(40) for name, value in values.items()}
    return {
        "status": "sat",
        "model": {name: value.as_string() for name, value in rounded.items()},
        "exact": all(map(z3.is_rational_value, values.values())),
    }


def main() -> None:
    questions: queue.SimpleQueue[str] = queue.SimpleQueue()

    def listen() -> None:
        for line in sys.stdin:
            questions.put(line)
        os._exit(0)  # the parent has gone, and Z3 may be deep in a question that no one waits for

    threading.Thread(target=listen, daemon=True).start()
    _limit_memory()
    import z3

    z3.set_param("memory_max_size", MAX_MEMORY >> 20)
    print(json.dumps({"status": "ready"}), flush=True)
    while True:
        question = json.loads(questions.get())
        print(json.dumps((_minimal_core if "premises" in question else _answer)(question)), flush=True)


if __name__ == "__main__":
    main()
