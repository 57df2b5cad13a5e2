"""What a job on a worker thread sees of its caller."""

import threading

import pytest

from hsictest._language import Language, argument, speaking
from hsictest._running.progress import Progress
from hsictest._running.threads import in_order


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    ("language", "expected"), [(Language.PYTHON, "early_stop=True"), (Language.R, "early_stop = TRUE")]
)
def test_jobs_speak_the_callers_language(language, expected, threads):
    def job():
        return argument("early_stop", True), threading.current_thread()

    with speaking(language):
        results = list(in_order([(1, job)] * 5, threads, Progress(show=False)))
    assert [words for words, _ in results] == [expected] * 5
    for _, thread in results:
        assert (thread is threading.current_thread()) == (threads == 1)
