"""The commands in the README, the tutorial and the recipes, as they stand there."""

import re
import socket
import subprocess

import pytest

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


def steps(page):
    """Each command with the output that the page shows, which is None for a block of `sh`."""
    text = (ROOT / page).read_text()
    for language, block in re.findall(r"^```(sh|console)\n(.*?)^```", text, re.M | re.S):
        if language == "sh":
            yield block, None
        else:
            yield from re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M)


def transcript(page, folder):
    """Runs the page's steps in one shell, and adds to each what it printed."""
    commands, shown = zip(*steps(page), strict=True)
    script = "PATH=$PWD/build/bin:$PATH\n" + "\nprintf '\\f'\n".join(commands)
    printed = run_in_a_stand_in_checkout(script, folder, **free_addresses())
    return zip(commands, shown, printed.split("\f"), strict=True)


NUMBER = r"(?<![\w.])-?\d+(?:\.\d+)?(?:e[-+]\d+)?"


def assert_shows(shown, printed):
    """The same words and nearly the same numbers, but for error bars and the lines under a `…`."""
    shown, printed = (
        re.sub(rf"± {NUMBER}|{NUMBER}(?= standard)", "±", " ".join(text.split()))
        for text in (shown, printed)
    )
    pattern = f"({NUMBER})".join(map(re.escape, re.split(NUMBER, shown)))
    match = re.fullmatch(re.sub(r"(\\ )?…", ".*?", pattern), printed)
    assert match, f"shown:   {shown}\nprinted: {printed}"
    numbers = [float(number) for number in re.findall(NUMBER, shown)]
    assert [float(number) for number in match.groups()] == pytest.approx(numbers, 0.01, 0.002)


@pytest.mark.parametrize("page", ["docs/tutorial.md", "docs/recipes.md"])
def test_a_page_shows_what_its_commands_print_and_draw(page, tmp_path):
    for _, shown, printed in transcript(page, tmp_path):
        if shown is not None:
            assert_shows(shown, printed)

    def labels(plot):
        return re.findall(r">([^<]*[a-z][^<]*)</text>", plot.read_text())

    plots = re.findall(r"\(images/(\w+\.svg)\)", (ROOT / page).read_text())
    assert sorted(plots) == sorted(plot.name for plot in tmp_path.glob("*.svg"))
    for name in plots:
        assert labels(tmp_path / name) == labels(ROOT / "docs/images" / name)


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
