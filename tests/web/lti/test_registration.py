"""Registering an LMS by page and by command, and our keys."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import asdict

import pytest
from click.testing import CliRunner

from grader.cli.main import main
from grader.web.database import Database, sqlite_url
from grader.web.lti import keys
from grader.web.lti.platforms import origin_of
from tests.web.lti.campus import TEACHER, Visitor
from tests.web.lti.lms import Click
from tests.web.school import Person, contents, text_of


def lti(*arguments):
    return CliRunner().invoke(main, ["lti", *map(str, arguments)])


def form_of(lms, **changes):
    return asdict(lms.registration()) | {"deployments": "1", "addresses": ""} | changes


@pytest.mark.parametrize(
    ("address", "origin"),
    [
        ("https://LMS.invalid:443/a/b?c", "https://lms.invalid"),
        ("https://lms.invalid:8443", "https://lms.invalid:8443"),
        ("https://münchen.invalid", "https://xn--mnchen-3ya.invalid"),
        ("http://127.0.0.1:8080/x", "http://127.0.0.1:8080"),
        ("http://[::1]:8080", "http://[::1]:8080"),
        ("http://lms.invalid", None),
        ("https://lms.invalid@other.invalid", None),
        ("https://lms.invalid\\.other.invalid", None),
        ("https://lms.invalid;sandbox", None),
        ("https://*.invalid", None),
        ("https://lms.invalid:99999", None),
        ("https://xn--.invalid\n", None),
        ("lms.invalid", None),
        ("", None),
    ],
)
def test_which_text_is_an_origin(address, origin):
    assert origin_of(address) == origin


def test_the_page_says_what_to_enter_and_takes_what_comes_back(campus, open_lms):
    owner, lms = (
        Person(campus.school, campus.school.owner),
        open_lms("http://127.0.0.1", client_id="client-2"),
    )
    assert 'href="/lti"' in owner.get("/").text
    assert all(f"/lti/{path}</code>" in owner.get("/lti").text for path in ("login", "launch", "jwks"))
    faults = [
        ({"token_url": "token"}, 'The token URL "token" must be an https:// address'),
        ({"keys_url": ""}, "Give the key set URL"),
        ({"deployments": " , "}, "Give the deployment id"),
        ({"addresses": "*"}, 'The address "*"'),
        ({"name": "LMS of client-1"}, "Choose another name"),
        ({"issuer": campus.lms.issuer, "client_id": "client-1"}, "has that issuer and client id already"),
    ]
    for changes, cause in faults:
        page = owner.post("/lti/platforms", **form_of(lms, **changes))
        assert (page.status_code, cause in text_of(page), f"{lms.url}/auth" in page.text) == (400, True, True)
    assert "is registered" in owner.post("/lti/platforms", **form_of(lms, deployments="7")).text
    assert "deployment '1' is not registered" in text_of(campus.visit(lms=lms, **TEACHER).page)
    assert 'value="7"' in owner.get("/lti/platforms/2").text
    owner.post("/lti/platforms/2", active="yes", **form_of(lms, deployments="7, 1"))
    assert "Choose the homework" in campus.visit(lms=lms, **TEACHER).page.text


def test_a_platform_that_is_off_is_shut_out_and_loses_nothing(campus):
    student, owner = campus.set_homework().student(), Person(campus.school, campus.school.owner)
    campus.override(student, 2)
    midway = Visitor(campus)
    form = midway.log_in(Click(item=campus.item))
    owner.post("/lti/platforms/1", **form_of(campus.lms))
    assert midway.launch(form).status_code == 403
    assert midway.get(campus.lms.login_url(Click()), follow_redirects=False).status_code == 403
    assert student.get(student.page.url.path).status_code == 401
    campus.send()
    assert campus.lms.posted == [] and "has switched LMS of client-1 off" in owner.get(campus.outbox).text
    owner.post("/lti/platforms/1", active="yes", **form_of(campus.lms))
    campus.send()
    assert (campus.lms.score(), campus.student().member.id) == (2, student.member.id)


def test_setup_prints_the_public_addresses():
    assert "https://127.0.0.1/lti/jwks" in lti("setup", "--url", "https://127.0.0.1/").output
    canvas = json.loads(lti("setup", "--url", "https://127.0.0.1", "--canvas").output)
    assert canvas["oidc_initiation_url"] == "https://127.0.0.1/lti/login"
    assert "--url" in lti("setup").output


def test_the_command_registers_and_changes_a_platform_of_a_running_site(campus, open_lms):
    lms, site = open_lms("http://127.0.0.1", client_id="client-2"), ("--data", campus.school.data)
    assert (
        "needs --client-id, --deployment, --auth-url" in lti("register", "Two", "--issuer", "x", *site).output
    )
    urls = [text for name in ("auth", "token", "keys") for text in (f"--{name}-url", f"{lms.url}/{name}")]
    lti("register", "Two", "--issuer", lms.issuer, "--client-id", "client-2", "--deployment", 7, *urls, *site)
    assert campus.visit(lms=lms, **TEACHER).page.status_code == 403
    assert "7, 1" in lti("register", "Two", "--deployment", 7, "--deployment", 1, *site).output
    assert campus.visit(lms=lms, **TEACHER).page.status_code == 200
    lti("register", "Two", "--off", *site)
    assert {"LMS of client-1", "Two (switched off)"} <= set(lti("list", *site).output.splitlines())


def test_rotation_keeps_the_last_key_published_unless_told_to_discard_it(school):
    def published():
        found = Person(school).get("/lti/jwks").json()["keys"]
        assert all(key.keys() == {"kty", "n", "e", "kid", "alg", "use"} for key in found)
        return [key["kid"] for key in found]

    first = published()
    assert first[1] in lti("rotate", "--data", school.data).output
    second = published()
    lti("rotate", "--data", school.data)
    third = published()
    assert (second[:2], third[:2], len(third)) == (first, second[1:], 3)
    assert lti("rotate", "--discard", "--data", school.data).output.split()[-1] == f"{published()[0]}."
    assert not set(published()) & set(third)


def test_workers_that_start_together_agree_on_the_keys(any_school):
    with ThreadPoolExecutor(3) as threads:
        sets = list(threads.map(keys.key_set, [any_school.site.database] * 3))
    assert sets == [keys.key_set(any_school.site.database)] * 3


def test_a_backup_holds_the_registration_the_keys_and_the_outbox(campus, tmp_path):
    campus.override(campus.set_homework().student(), 2)
    # In a process of its own, where nothing else has made the LTI tables known.
    command = [sys.executable, "-m", "grader", "site", "backup"]
    subprocess.run(
        [*command, tmp_path / "backup.db", "--data", campus.school.data], check=True, capture_output=True
    )
    with closing(Database(sqlite_url(tmp_path / "backup.db"))) as backup:
        kept, held = contents(backup), contents(campus.database)
    assert all(kept[table] == held[table] != [] for table in ("lti_platforms", "lti_keys", "lti_deliveries"))
