"""Sets every numeric key of every model to extreme values: each must give an answer or a refusal that says why.

Usage: extremes.py COMMAND [VALUE]...
"""

import json
import resource
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

VALUES = ["0", "-1", "1e-300", "1e300", "nan", "inf", str(2**63 - 1)]
MOST_BYTES, MOST_SECONDS = 2 << 30, 60
FIXTURES = Path(__file__).parent / "fixtures"


def forms(schema: dict[str, Any]) -> Iterator[dict[str, Any]]:
    yield schema
    for choice in schema.get("anyOf", []):
        yield from forms(choice)


def is_numeric(schema: dict[str, Any]) -> bool:
    return any(
        it.get("type") in ("number", "integer") or is_numeric(it.get("items", {})) if it else False
        for it in forms(schema)
    )


def places(schema: dict[str, Any], value: Any, path: str, key: str) -> Iterator[tuple[str, str, bool]]:
    """Each numeric key; a path to it in this scenario; and whether the scenario has a number there."""
    if is_numeric(schema) and not isinstance(value, dict):
        while isinstance(value, list) and value:
            value, path = value[0], path + "[0]"
        yield key, path, isinstance(value, int | float)
    for form in forms(schema):
        for name, child in form.get("properties", {}).items():
            yield from places(
                child, value.get(name) if isinstance(value, dict) else None, f"{path}.{name}", f"{key}.{name}"
            )
        if "properties" in form.get("items", {}):
            for place, item in enumerate(value if isinstance(value, list) and value else [None]):
                yield from places(form["items"], item, f"{path}[{place}]", key)


def verdict(command: str, scenario: Path, setting: str) -> str:
    with tempfile.TemporaryDirectory() as out:
        arguments = [command, "run", str(scenario), "--set", setting, "--threads", "1", "--out", out]
        try:
            done = subprocess.run(arguments, capture_output=True, text=True, timeout=MOST_SECONDS)
        except subprocess.TimeoutExpired:
            return f"FAULT: {scenario.name} {setting} hangs"
        written = [done.stdout, *(it.read_text() for it in Path(out).glob("report.html"))]
    if done.returncode == 0 and not any("NaN" in text for text in [*written, done.stderr]):
        return "answered"
    if done.returncode in (1, 2) and done.stderr.startswith("error: "):
        return "refused" if done.returncode == 2 else "ended with a reason"
    return f"FAULT: {scenario.name} {setting} ends with {done.returncode}: {done.stderr[:200] or 'NaN'}"


def main() -> None:
    command, values = str(Path(sys.argv[1]).resolve()), sys.argv[2:] or VALUES
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    with tempfile.TemporaryDirectory() as place:
        folder = Path(shutil.copytree(FIXTURES, Path(place, "fixtures")))
        chosen: dict[str, tuple[bool, Path, str]] = {}
        for scenario in [
            *sorted(folder.glob("format-1/*.toml")),
            folder / "everything.toml",
            *sorted(folder.glob("kinds/*.toml")),
        ]:
            document = json.loads(subprocess.check_output([command, "run", scenario, "--json", "--quiet"]))
            schema = json.loads(subprocess.check_output([command, "schema", document["model"]]))
            for key, path, is_used in places(schema, document["provenance"]["scenario"], "", document["model"]):
                if key not in chosen or is_used and not chosen[key][0]:
                    chosen[key] = is_used, scenario, path[1:]
        trials = [(scenario, f"{path}={value}") for _, scenario, path in chosen.values() for value in values]
        with ThreadPoolExecutor(2) as pool:
            verdicts = Counter(pool.map(lambda trial: verdict(command, *trial), trials))
    unused = [key for key, (is_used, _, _) in chosen.items() if not is_used]
    print(f"{len(chosen)} keys, {len(trials)} runs. Added for the trial: {', '.join(unused) or 'none'}")
    for name, count in verdicts.most_common():
        print(count, name)
    sys.exit(any(name.startswith("FAULT") for name in verdicts))


if __name__ == "__main__":
    main()
