"""A pytest plugin that writes which calls reached the back end, and which it declined."""

import json
import os
from collections import Counter
from pathlib import Path

from _mrbc_networkx import get_info
from mrbc import _networkx as backend

answered = Counter()
declined = []


def counted(function):
    def call(*args, **kwargs):
        result = function(*args, **kwargs)
        answered[function.__name__] += 1
        return result

    return call


def pytest_configure():
    can_run = backend.can_run

    def noted(name, args, kwargs):
        verdict = can_run(name, args, kwargs)
        if verdict is not True:
            declined.append(verdict)
        return verdict

    backend.can_run = noted
    for name in get_info()["functions"]:
        setattr(backend, name, counted(getattr(backend, name)))


def pytest_unconfigure():
    Path(os.environ["CALLS_FILE"]).write_text(json.dumps([answered, declined]))
