"""A child process: pickled (problem, question) pairs in, pickled (answer, is final) pairs out."""

import os
import pickle
import sys
import threading
from queue import SimpleQueue

from touaco._milp.highs import Search, least_time
from touaco._milp.model import Answer, LeastTime, Question
from touaco._problem.problem import Problem

_Requests = SimpleQueue[tuple[Problem, Question | LeastTime]]


def _listen(requests: _Requests) -> None:
    """End with the parent, however it ends, and even in the middle of a search."""
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def _serve() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # nothing that HiGHS prints may get among the replies

    def reply(answer: Answer, final: bool = False) -> None:
        replies.write(pickle.dumps((answer, final)))
        replies.flush()

    requests: _Requests = SimpleQueue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    while True:
        problem, question = requests.get()
        if isinstance(question, LeastTime):
            reply(least_time(problem), final=True)
        else:
            reply(Search(problem, question, reply).run(), final=True)


if __name__ == "__main__":
    _serve()
