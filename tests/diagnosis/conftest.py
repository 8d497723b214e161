import pytest


@pytest.fixture(autouse=True)
def no_logged_fault(caplog):
    """Diagnosis logs its own faults and goes on, so a test would not otherwise see them."""
    yield
    assert not [record.exc_text or record.message for record in caplog.get_records("call")]
