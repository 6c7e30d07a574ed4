"""The site's reference page, written from the docstrings of the public names."""

import inspect
import re
from collections.abc import Iterator
from typing import Any

import survgof as sg

SECTIONS = {
    "Censored samples and regression": [
        *("fit", "Fit", "censored_test", "smooth_test", "diagnose", "edf_test"),
        *("compare", "nested_test", "plot_diagnostics"),
        *("Family", "Spline", "arrhenius", "power_rule", "meeker_luvalle"),
    ],
    "Complete samples": ["nrr_test", "pearson_test"],
    "Multi-state histories": [
        *("fit_markov", "markov_test", "MarkovModel", "duplex_model", "standby_model"),
        *("stays_from_long", "simulate_markov"),
    ],
    "Life tables": [
        *("LifeTable", "fit_life_table", "divergence_test"),
        *("divergence_power", "divergence_sample_size", "divergence.logit_polynomial"),
        "divergence.lambda_table",
    ],
    "Two samples": ["cox_power_test", "cox_power_estimate", "cox_power_cdf", "cox_power_critical"],
    "Data": ["read_table", "from_lifelines", "datasets.load", "datasets.catalog"],
    "Results and errors": [
        *("Result", "rejection_rate", "InputError", "FitError", "ApproximationWarning"),
    ],
}


def find(name: str) -> Any:
    """The object that a dotted public name stands for."""
    found = sg
    for part in name.split("."):
        found = getattr(found, part)
    return found


def signature(name: str, function: Any) -> str:
    """The call without annotations, wrapped between arguments."""
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name not in ("self", "cls")]
    lines = [f"{name}("]
    for argument in re.split(r"(?<=,) (?=[\w*]+[=,]|[\w*]+$)", str(inspect.Signature(bare))[1:-1]):
        if len(lines[-1] + argument) > 92:
            lines.append(" " * 4)
        lines[-1] += argument + " "
    return "\n".join(line.rstrip() for line in lines) + ")"


def docstring(item: Any) -> str:
    """A numpydoc docstring as Markdown."""
    opening, *rest = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(item) or "", flags=re.M)
    parts = [opening]
    for title, body in zip(rest[::2], rest[1::2], strict=True):
        parts.append(f"**{title}**")
        if title in ("Examples", "Notes"):
            parts.append(f"```python\n{body.strip()}\n```" if title == "Examples" else body)
            continue
        entries = []
        for head, text in re.findall(r"^(\S.*)\n?((?: +.*\n?)*)", body, flags=re.M):
            name, _, kind = head.partition(" : ")
            kind = f" ({kind.replace('{', '').replace('}', '')})" if kind else ""
            entries.append(f"- `{name}`{kind}: {' '.join(text.split())}")
        parts.append("\n".join(entries))
    # Quoted values become code, so that the renderer leaves their quotation marks straight.
    return re.sub(r'(`+[^`]*`+)|("[^"\n]*")', lambda m: m[1] or f"`{m[2]}`", "\n\n".join(parts))


def members(kind: type) -> Iterator[str]:
    """The public methods and properties that the package gives a class."""
    for name, member in inspect.getmembers(kind):
        function = getattr(member, "fget", None) or getattr(member, "func", member)
        ours = str(getattr(function, "__module__", "")).startswith("survgof")
        if name[0] == "_" or not ours or not inspect.isroutine(function):
            continue
        if "For the library" not in (function.__doc__ or ""):
            call = (
                signature(name, function)
                if inspect.isroutine(member) and function is member
                else name
            )
            yield f"#### `.{' '.join(call.split())}` {{.unlisted}}\n\n{docstring(function)}"


def entry(name: str, shown: set[type]) -> Iterator[str]:
    """A public name, then the class of what it returns if that has no entry of its own."""
    item = find(name)
    yield f"### {name}"
    constructed = inspect.isclass(item) and item.__name__ in ("LifeTable", "MarkovModel")
    if inspect.isfunction(item) or constructed:
        yield f"```python\n{signature(f'sg.{name}', item)}\n```"
    yield docstring(item)
    if inspect.isclass(item):
        yield from members(item)
        return
    returned = item.__annotations__.get("return")
    returned = item.__globals__.get(returned) if isinstance(returned, str) else returned
    if (
        inspect.isclass(returned)
        and returned.__module__.startswith("survgof")
        and returned not in shown
    ):
        shown.add(returned)
        inherited = set(members(sg.Result)) if issubclass(returned, sg.Result) else set()
        yield f"**The `{returned.__name__}` that it returns.** {docstring(returned)}"
        yield from (text for text in members(returned) if text not in inherited)


def reference_page() -> str:
    """The whole page. Fails if a public name has no place on it."""
    listed = [name for names in SECTIONS.values() for name in names]
    if missing := set(sg.__all__) - {name.partition(".")[0] for name in listed}:
        raise SystemExit(f"Add to SECTIONS in scripts/api_reference.py: {sorted(missing)}")
    shown = {item for item in map(find, listed) if inspect.isclass(item)}
    parts = [
        "---\ntitle: Reference\ndescription: Every public name, after `import survgof as sg`\n---",
        "These names are kept from release to release. Anything else may change. "
        "Wherever `data=` is accepted, an array argument may be a column name.",
    ]
    for title, names in SECTIONS.items():
        parts += [f"## {title}", *(text for name in names for text in entry(name, shown))]
    return "\n\n".join(parts) + "\n"
