"""What the docs point at exists: pages and headings, functions and tests, commands and their options, folders."""

import argparse
import re
import shlex
from pathlib import Path
from pkgutil import resolve_name

import pytest
from django.core.management import get_commands, load_command_class

from peaje.cli import OWN_APPS

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
COMMANDS = sorted(name for name, app in get_commands().items() if app in OWN_APPS)


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), flags=re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def code_in(text):
    return re.findall(r"`([^`]+)`", text)


def parser_of(command):
    return load_command_class(get_commands()[command], command).create_parser("peaje", command)


def test_links_lead_to_a_page_and_its_heading():
    broken = []
    for page in PAGES:
        for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
            path, _, anchor = link.partition("#")
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {link}")
    assert broken == []


@pytest.mark.parametrize(
    ("page", "package"), [("regulation.md", "panama"), ("uruguay.md", "uruguay"), ("distribution.md", "distribution")]
)
def test_each_article_names_a_function_and_a_test_that_exist(page, package):
    table = re.search(r"\| Rule \| Function \| Test \|\n.*\n((?:\|.*\n)+)", prose(DOCS / page))[1]
    for row in table.splitlines():
        functions, tests = map(code_in, row.split("|")[-3:-1])
        assert functions and tests, row
        for name in functions:
            if "/" in name:
                assert (ROOT / name).exists(), name
            elif "." in name:
                resolve_name(name if name.startswith("tariffs.") else f"tariffs.{package}.{name}")
        for name in tests:
            assert (ROOT / (name if "/" in name else f"tests/tariffs/{package}/{name}")).is_file(), name


def test_every_command_and_action_is_listed():
    listed = set()
    for usage in code_in(" ".join(re.findall(r"^\| (`.*?) \| .* \| \[", prose(DOCS / "commands.md"), flags=re.M))):
        command, actions = re.match(r"(\w+) ?([a-z\\|-]*)", usage).groups()
        listed |= {(command, action) for action in actions.split(r"\|")}

    existing = set()
    for command in COMMANDS:
        groups = [each for each in parser_of(command)._actions if isinstance(each, argparse._SubParsersAction)]
        existing |= {(command, action) for action in (groups[0].choices if groups else [""])}
    assert listed == existing


def test_the_commands_in_examples_are_well_formed():
    example = re.compile(rf"^ *(?:peaje|\./run) ((?:{'|'.join(COMMANDS)})\b.*)", flags=re.M)
    lines = [line for page in PAGES for line in example.findall(page.read_text(encoding="utf-8"))]
    assert len(lines) > 50
    for line in lines:
        command, *arguments = shlex.split(line.replace("HASH", "0" * 64), comments=True)
        parser_of(command).parse_args(arguments)


def test_the_architecture_maps_every_folder():
    mapped = set(code_in(prose(DOCS / "architecture.md")))
    packages = (each.parent for app in (*OWN_APPS, "tariffs") for each in (ROOT / app).glob("*/__init__.py"))
    folders = {f"{each.relative_to(ROOT)}/" for each in packages if each.name not in ("management", "migrations")}
    assert folders - mapped == set()


def test_every_dotted_name_exists():
    dotted = re.compile(rf"`((?:tariffs|{'|'.join(OWN_APPS)})(?:\.\w+){{2,}})[`(]")
    names = {name for page in PAGES for name in dotted.findall(prose(page))}
    assert "billing.pdf.document.render_document" in names
    for name in names:
        resolve_name(name)
