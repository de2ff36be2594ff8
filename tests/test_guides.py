"""The guides, run exactly as they are printed. A block that starts with `# NAME.EXT` is that file."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest

GUIDES = {
    "comparing": "A tree with",
    "designing": "Regression of objective",
    "tuning": "[algorithms.settings]",
    "plugins": "Objective -260.000",
    "problems/jrp": "4168.375",
    "problems/elsp": "Objective 32.",
}


@pytest.mark.parametrize("guide", GUIDES)
def test_the_guide_runs_as_printed(guide, root, cli, write):
    shutil.copytree(root / "problems", "problems")
    printed = ""
    for kind, block in re.findall(r"```(\w+)\n(.*?)```", (root / f"docs/{guide}.md").read_text("utf-8"), re.S):
        if name := re.match(r"# (\w+\.\w+)\n", block):
            write(name[1], block)
            continue
        commands = [["python", "-c", block]] if kind == "python" else map(shlex.split, block.splitlines())
        for program, *arguments in commands:
            if program == "workbench":
                status, out, err = cli(*arguments)
            else:
                done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=False)
                status, out, err = done.returncode, done.stdout, done.stderr
            assert status == 0, out + err
            printed += out
    assert GUIDES[guide] in printed


def test_links_lead_somewhere(root):
    for page in [root / "README.md", *root.glob("docs/**/*.md"), *root.glob("reports/**/*.md")]:
        for target in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page}: {target}"
