import codecs

import pytest

from grader.errors import InputError
from grader.files import decode
from grader.files.text import detect

TEXT = "student,name\ns1,Élève 学生\ns2,2·3ⁿ − π\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_unicode_reads_the_same_however_it_was_saved(encoding, line_end):
    assert decode(TEXT.replace("\n", line_end).encode(encoding), "f") == TEXT


@pytest.mark.parametrize(
    ("text", "page"),
    [
        ("s1,Élève Deuxième\ns2,Estudiante Número", "cp1252"),
        ("s1,Schüler Größe", "cp1252"),
        ("1: 2×3^n – 2·2^n\n2: z²/(z-4)\n3: ±2j, 45°", "cp1252"),
        ("s1,Słuchacz Piąty", "cp1250"),
        ("s1,Студент Третий", "cp1251"),
        ("s1,Φοιτητής Ένας", "cp1253"),
        ("1: cos(π*n) + δ[n]", "cp1253"),
        ("s1,Öğrenci Altı Beş", "cp1254"),
        ("s1,学生 四号\ns2,同学 五号", "gbk"),
        ("s1,がくせい 四号", "cp932"),
        ("s1,Élève Deuxième\n1: n≥0", "mac_roman"),
    ],
)
def test_a_code_page_is_read_rightly_or_said_to_be_unsure(text, page):
    read, encoding = detect(text.encode(page), "f")
    assert read == text or page in encoding.rivals
    assert read == text or page not in ("cp1252", "cp1250", "cp1251")


@pytest.mark.parametrize(
    "page", ["cp1252", "cp1250", "cp1253", "cp437", "mac_roman", "gbk", "cp932", "cp949"]
)
def test_a_formula_never_changes_unnoticed(page):
    formulas = [
        "2×3^n",
        "2·3^n",
        "z²/(z-4)",
        "n³",
        "|z|≥2",
        "cos(πn)",
        "δ[n]",
        "√2",
        "±2j",
        "45°",
        "1–z",
        "½^n",
        "6÷2",
        "Ω/2",
        "e^(jω)",
        "|z|<∞",
    ]
    tried = 0
    for formula in formulas:
        data = f"1: {formula}\n".encode(page, "replace")
        if data.decode(page) == f"1: {formula}\n":
            tried += 1
            text, encoding = detect(data, "f")
            assert text[3:].strip() == formula or encoding.may_have_changed(text[3:].strip()), formula
    assert tried > 4


def test_a_guess_is_reported_with_its_line(caplog):
    decode("student,name\ns1,Student Čtyři\n".encode("cp1250"), "roster.csv")
    assert "roster.csv:2" in caplog.text
    assert "Čtyři" in caplog.text


def test_one_stray_byte_does_not_spoil_the_rest_of_utf8():
    text, encoding = detect(TEXT.encode() + b"s3,2\xd73\n", "f")
    assert text.startswith(TEXT)
    assert encoding.may_have_changed(text.splitlines()[-1])


@pytest.mark.parametrize(
    ("data", "cause"),
    [(b"%PDF-1.7 ...", "a PDF"), (b"\x89PNG\r\n", "a picture"), (bytes(range(256)) * 4, "not a text file")],
)
def test_what_is_not_text_is_named(data, cause):
    with pytest.raises(InputError, match=f"scan: .*{cause}"):
        decode(data, "scan")


def test_a_doubled_mark_is_dropped():
    assert decode(codecs.BOM_UTF8 * 2 + b"a", "f") == "a"
