"""The reference pages, held against the product."""

import re

from support.cli import output
from support.servers import ROOT

API = (ROOT / "docs" / "api.md").read_text()
CLIENT = (ROOT / "docs" / "client.md").read_text()


def test_the_api_page_lists_exactly_the_routes(web):
    routes = {
        f"{method.upper()} {path.replace('{id}', 'ID')}"
        for path, methods in web.get("/v1/openapi.json")["paths"].items()
        for method in methods
    }
    assert set(re.findall(r"\| `([A-Z]+ /v1/\S+)` \|", API)) == routes


def test_the_model_file_on_the_api_page_opens(web):
    [text] = [block for block in re.findall(r"```json(.*?)```", API, re.S) if "lagrangian" in block]
    assert "9.81*cos(theta)" in web.post("/v1/export", {"source": {"modelFile": text}})["text"]


def test_the_client_page_has_every_verb_and_flag():
    verbs = re.findall(r"^  ([a-z]+)  ", output("--help"), re.M)
    assert "fit" in verbs and all(f"`{verb}" in CLIENT for verb in verbs)
    flags = {flag for verb in verbs for flag in re.findall(r"--[a-z-]+", output(verb, "--help"))}
    assert flags <= set(re.findall(r"--[a-z-]+", CLIENT))
