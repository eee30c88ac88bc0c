"""The commands in the README and the tutorial, as they stand there."""

import re
import socket
import subprocess

from support.servers import BIN, ROOT, clean_environment


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)


def run_in_a_stand_in_checkout(script, folder, **settings):
    (folder / "build").mkdir()
    (folder / "build/bin").symlink_to(BIN)
    (folder / "examples").symlink_to(ROOT / "examples")
    command = ["bash", "-euo", "pipefail", "-c", script]
    environment = clean_environment(**settings)
    return subprocess.check_output(command, cwd=folder, env=environment, text=True, timeout=170)


def free_addresses():
    with socket.create_server(("127.0.0.1", 0)) as a, socket.create_server(("127.0.0.1", 0)) as b:
        grpc, http = (f"127.0.0.1:{s.getsockname()[1]}" for s in (a, b))
    return {"LEASTACTION_LISTEN": grpc, "LEASTACTION_HTTP": http, "LEASTACTION_METRICS": "off"}


def test_the_tutorial_runs_and_shows_what_it_says(tmp_path):
    script = "".join(blocks("docs/tutorial.md", "sh"))
    output = run_in_a_stand_in_checkout(script, tmp_path, **free_addresses())
    assert output.count("LAW FOUND") == 4
    assert "/ sqrt(x^2 + y^2)" in output
    assert "Abs(theta_dot)" in output and "0.021 theta_dot^2" in output
    assert " theta^2" not in output
    assert all((tmp_path / f"pendulum.{ending}").exists() for ending in ("json", "svg", "py"))


def test_the_readme_shows_what_its_command_prints(tmp_path):
    command, shown = blocks("README.md", "console")[0].removeprefix("$ ").split("\n", 1)
    assert command in (ROOT / "scripts/quickstart").read_text()

    def words(text):
        # The last digits may differ between processors.
        return re.findall(r"[A-Za-z_]\w+", text)

    assert words(run_in_a_stand_in_checkout(command, tmp_path)) == words(shown)


def test_links_between_the_pages_lead_somewhere():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    links = [(p, to) for p in pages for to in re.findall(r"\]\(([^):#]+)[#)]", p.read_text())]
    assert len(links) > 20
    assert [(page.name, to) for page, to in links if not (page.parent / to).exists()] == []
