from benchmarks.diagnosis.__main__ import measure
from grader.exercises import bank


def test_planted_mistakes_are_named_across_the_bank():
    results = measure(1, "test", list(bank.template_ids())[::5])
    assert len(results.planted) > 50
    assert sum(trial.named == trial.planted for trial in results.planted) > 0.9 * len(results.planted)
    assert sum(trial.has_cause for trial in results.unrelated) < 0.03 * len(results.unrelated)
