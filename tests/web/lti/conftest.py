"""An LMS to launch from, and sites that know it."""

import warnings
from contextlib import ExitStack, closing
from functools import cache
from importlib.util import find_spec

import pytest

from grader.web.app import TASKS
from grader.web.lti import keys
from grader.web.lti.sending import send_due
from grader.web.lti.tables import SigningKey
from tests.web.conftest import lacking
from tests.web.lti.campus import Campus
from tests.web.lti.lms import Lms

_key = cache(keys._new_key)


@pytest.fixture(scope="session")
def django():
    if not find_spec("lti_consumer"):
        lacking("lti-consumer-xblock is not installed")
    from django import setup
    from django.conf import settings

    settings.configure(PLATFORM_NAME="Test LMS", USE_TZ=True, LOGGING_CONFIG=None)
    setup()
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        import lti_consumer  # noqa: F401


@pytest.fixture
def _reused_keys(monkeypatch):
    """Making RSA keys for every site would take longer than the tests."""

    def copy(number):
        return SigningKey(number=number, private=_key(number).private, public=_key(number).public)

    monkeypatch.setattr(keys, "_new_key", copy)


@pytest.fixture
def open_lms(django, _reused_keys):
    with ExitStack() as stack:
        yield lambda tool_url, **options: stack.enter_context(closing(Lms(tool_url, **options)))


@pytest.fixture
def by_hand(monkeypatch):
    """No background sending, so that a test decides when the outbox is emptied. Ask for it before a site."""
    monkeypatch.delitem(TASKS, send_due)


@pytest.fixture
def open_campus(open_lms):
    def opened(school):
        """The site has no port here, so the LMS reads our key set from a relay on its own."""
        lms = open_lms("http://127.0.0.1")
        lms.relay_keys(lambda: keys.key_set(campus.database))
        campus = Campus(school, lms)
        return campus

    return opened


@pytest.fixture
def campus(by_hand, school, open_campus):
    return open_campus(school)


@pytest.fixture
def any_campus(by_hand, any_school, open_campus):
    return open_campus(any_school)
