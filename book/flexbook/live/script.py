"""JavaScript modules as one plain script, since a browser loads no module from ``file://``."""

import re
from collections import Counter
from pathlib import Path

HERE = Path(__file__).resolve().parent
IMPORT = re.compile(r'^import \{[^}]*\} from "(.+)";\n', re.M)
EXPORT = re.compile(r"^export ", re.M)
DECLARED = re.compile(r"^(?:const|function|class) (\w+)", re.M)


def joined(*entries: str) -> str:
    """These modules and all that they import, each once and after its imports, in one scope."""
    texts: dict[Path, str] = {}

    def add(path: Path) -> None:
        if path not in texts:
            text = path.read_text("utf-8")
            for imported in IMPORT.findall(text):
                add((path.parent / imported).resolve())
            texts[path] = EXPORT.sub("", IMPORT.sub("", text))

    for entry in entries:
        add(HERE / entry)
    script = "\n".join(texts.values())
    if twice := [name for name, count in Counter(DECLARED.findall(script)).items() if count > 1]:
        raise ValueError(f"two modules declare {', '.join(twice)}")
    return script
