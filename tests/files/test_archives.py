import io

import pytest

from grader.errors import InputError
from grader.files import archives
from grader.files.archives import archive_entries, folder_entries, open_archive, zip_bytes


def opened(files):
    return open_archive(io.BytesIO(zip_bytes(files)), "class.zip")


def test_litter_is_left_out():
    names = ["__MACOSX/a/._s1.txt", "a/.DS_Store", "a/Thumbs.db", "a/~$s1.docx", "a\\s1.txt", "../s2.txt"]
    with opened(dict.fromkeys(names, b"x")) as archive:
        assert [entry.name for entry in archive_entries(archive)] == ["../s2.txt", "a/s1.txt"]


@pytest.mark.parametrize(("limit", "cause"), [("MAX_ENTRIES", "2 files"), ("MAX_TOTAL_BYTES", "unpacks")])
def test_an_archive_over_a_limit_is_refused(monkeypatch, limit, cause):
    monkeypatch.setattr(archives, limit, 2)
    with pytest.raises(InputError, match=f"class.zip: .*{cause}"):
        opened({"a": b"1", "b": b"2", "c": b"3"})


def test_a_file_over_the_limit_costs_only_itself(monkeypatch):
    monkeypatch.setattr(archives, "MAX_FILE_BYTES", 10)
    with opened({"large": b"0" * 11, "small": b"1"}) as archive:
        large, small = archive_entries(archive)
        assert small.read() == b"1"
        with pytest.raises(InputError, match="larger than the limit"):
            large.read()


def test_links_are_not_followed(tmp_path):
    (tmp_path / "key.txt").write_text("1: 2")
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "s1.txt").symlink_to(tmp_path / "key.txt")
    [entry] = folder_entries(tmp_path / "in")
    with pytest.raises(InputError, match="link"):
        entry.read()
