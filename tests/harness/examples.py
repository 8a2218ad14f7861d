"""Runs the marked code blocks of a Markdown page, in order, in the current folder.

`<!-- test -->` on the line before a block runs it. Each sh block has a shell of its own that stops
at the first failure, and python blocks share their names. `<!-- test: save NAME -->` writes the
block to a file.
"""

import re
import subprocess
import sys
from pathlib import Path

MARK = re.compile(r"^<!-- test\b", re.MULTILINE)
EXAMPLE = re.compile(
    r"^<!-- test(?:: save (?P<file>\S+))? -->\n+```(?P<language>\w*)\n(?P<code>.*?)^```$",
    re.MULTILINE | re.DOTALL,
)


def examples_in(page):
    text = page.read_text()
    examples = list(EXAMPLE.finditer(text))
    assert len(examples) == len(MARK.findall(text)), f"{page} has a mark without a code block"
    return examples


def run(page):
    names = {"__name__": "__main__"}
    for example in examples_in(page):
        line = example.string.count("\n", 0, example.start("code"))
        print(f"{page.name}:{line}", file=sys.stderr, flush=True)
        if example["file"]:
            Path(example["file"]).write_text(example["code"])
        elif example["language"] == "python":
            exec(compile("\n" * line + example["code"], page, "exec"), names)
        else:
            assert example["language"] == "sh", "only sh and python blocks can be run"
            subprocess.run(["bash", "-euo", "pipefail", "-c", example["code"]], check=True)


if __name__ == "__main__":
    run(Path(sys.argv[1]))
