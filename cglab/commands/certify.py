"""`cglab certify`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from cglab import options, terminal

_CONDITIONS = "none, exact, wolfe, strong-wolfe, generalized-wolfe or approximate-wolfe."


def _text(value: Any) -> str:
    return f"({', '.join(map(_text, value))})" if isinstance(value, list) else str(value)


def certify(
    beta: options.Beta = None,
    method: options.Method = None,
    settings: options.Set = None,
    line_search: Annotated[str, typer.Option(help=_CONDITIONS)] = "none",
    sigma: Annotated[str | None, typer.Option("--sigma", "--sigma1", help="σ, or σ₁ of generalized Wolfe.")] = None,
    sigma2: Annotated[str | None, typer.Option(help="σ₂ of generalized Wolfe.")] = None,
    delta: Annotated[str | None, typer.Option(help="δ of the decrease condition.")] = None,
    time_limit: Annotated[float, typer.Option(help="Seconds, after which the answer is undecided.")] = 30,
    smtlib: Annotated[Path | None, typer.Option(help="Write the proof's obligations here, for another solver.")] = None,
    seed: options.Seed = 0,
    as_json: options.Json = False,
) -> None:
    """Prove or refute descent for a formula, in every dimension."""
    from cgcore.errors import InputError
    from theory_checks.certifier import decision

    with terminal.quiet_stdout():
        rule = options.chosen_rule(method, beta, settings)
        if rule is None:
            raise InputError("give the formula with --beta TEXT, or a method with --method NAME")
        certificate = decision.certify(
            rule, line_search, sigma=sigma, sigma2=sigma2, delta=delta, time_limit=time_limit, seed=seed
        )
    record = certificate.to_json()
    if smtlib and certificate.obligations:
        smtlib.write_text(certificate.smtlib(), encoding="utf-8")
    elif smtlib:
        typer.echo(f"cglab: there is no proof, so {smtlib} was not written", err=True)

    if as_json:
        terminal.print_json(record)
    else:
        print(f"{certificate.verdict}: {certificate.method}, under {certificate.condition}\n{certificate.summary}")
        run = record["run"] and {
            **record["run"]["function"],
            "x0": record["run"]["x0"],
            "steps": record["run"]["steps"],
        }
        sections = {"The failing step": record["witness"], "The run": run, "Also": dict(certificate.traits.rows())}
        for title, entries in sections.items():
            if entries:
                width = max(map(len, entries))
                print(
                    f"\n{title}", *(f"  {name:<{width}}  {_text(value)}" for name, value in entries.items()), sep="\n"
                )
    raise typer.Exit(0 if certificate.verdict == "proved" else 1)
