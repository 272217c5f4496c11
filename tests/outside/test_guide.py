"""The commands of the guide to the plan in force print what it shows."""

import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_guide_shows_what_its_commands_print(service):
    page = (ROOT / "docs" / "plans.md").read_text()
    script, shown = ("".join(re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)) for language in ("sh", "text"))
    script = script.replace("127.0.0.1:8080", f"127.0.0.1:{service.port}")
    environment = {"PATH": "/usr/local/bin:/usr/bin:/bin"}
    ran = subprocess.run(
        ["sh", "-e", "-c", script], cwd=ROOT, env=environment, capture_output=True, text=True, check=False
    )
    assert (ran.stderr, ran.stdout) == ("", shown)
