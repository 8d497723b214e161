import pytest

from grader.exercises.variant import Student
from grader.lms.identity import Who
from grader.lms.matching import Directory

ROSTER = [
    Student("007", "Student One", {"email": "one@example.edu", "canvas_id": "12", "moodle_participant": "5"}),
    Student("12", "Student Twin"),
    Student("s3", "Student Twin"),
    Student("s/4", "Student Four"),
]


def match(*people):
    return [found.student.id if found.student else found.reason for found in Directory(ROSTER).match(people)]


@pytest.mark.parametrize(
    ("who", "student"),
    [
        (Who("", {"email": "ONE@example.edu"}), "007"),
        (Who("", {"canvas_id": "12"}), "007"),
        (Who("", {"number": "12"}), "12"),
        (Who("One, Student"), "007"),
        (Who(clues=("81-17 - Student One - Sep 15, 2026 205 PM", "answers")), "007"),
        (Who("onestudent", {"moodle_participant": "99"}), "007"),
        (Who("Student Twin", {"username": "S3"}), "s3"),
        (Who("Student One", {"number": "7"}), "007"),
        (Who("", {"email": "s3@example.edu"}), "s3"),
        (Who(clues=("week 12", "hw_12_s3 (1)")), "s3"),
        (Who(clues=("Student Four", "answers")), "s/4"),
    ],
)
def test_any_shared_identifier_or_a_unique_name_is_enough(who, student):
    assert match(who) == [student]


@pytest.mark.parametrize(
    ("who", "reason"),
    [
        (Who("Student Twin"), "Several students have that name: 12, s3"),
        (Who("", {"student": "7"}), "leading zeros"),
        (Who("", {"number": "s3", "email": "one@example.edu"}), "different students: 007, s3"),
        (Who("Student One", {"number": "s3"}), "different students"),
        (Who("Student One", {"email": "other@example.edu"}), '"other@example.edu" is not on the roster'),
        (Who("", {"email": "007@example.edu"}), "No student"),
        (Who("", {"moodle_participant": "12"}), "No student"),
    ],
)
def test_doubt_is_never_settled_by_a_guess(who, reason):
    assert reason in match(who)[0]


def test_a_namesake_who_is_not_on_the_roster_takes_nobodys_place():
    assert "not on the roster" in match(Who("", {"number": "s3"}), Who("Student Four", {"number": "s9"}))[1]
    namesakes = [Who("Student Four", {"moodle_participant": number}) for number in ("8", "9")]
    assert match(*namesakes) == ["Several people in this file have that name."] * 2


def test_a_plain_rosters_ids_are_canvas_ids_only_if_the_names_agree():
    directory = Directory([Student("41", "Student Twin"), Student("42", "Student Twin")])
    twin, other = directory.match(
        [Who("twinstudent", {"canvas_id": "41"}), Who("other", {"canvas_id": "42"})]
    )
    assert (twin.student.id, other.student) == ("41", None)


def test_a_mailbox_counts_only_at_the_class_s_own_domain():
    people = [
        Who("", {"email": address}) for address in ("one@example.edu", "12@example.edu", "s3@example.com")
    ]
    assert [found[:10] for found in match(*people)] == ["007", "12", "No student"]
