"""Bad input raises the fitting exception, and long calls can be watched and stopped."""

import contextlib
import itertools
import os
import random
import signal
import threading

import numpy as np
import pytest

import crossdoc
from crossdoc import Span

INDEX = crossdoc.build({"a": "abracadabra"})


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: INDEX.count("", "a"), ValueError, "the pattern is empty"),
        (lambda: INDEX.count("a", "z"), KeyError, "^no document is named 'z'$"),
        (lambda: INDEX.count("a", 1), IndexError, "number 1"),
        (lambda: INDEX.count(Span("a", 3, 12)), IndexError, "3..12"),
        (lambda: INDEX.count(Span("a", -1, 2)), IndexError, "-1..2"),
        (lambda: INDEX.count(7), TypeError, "not int"),
        (lambda: INDEX.count(np.int64(7)), TypeError, "not int64"),
        (lambda: INDEX.count_many([0], [0], [12], [0]), IndexError, "0..12"),
        (lambda: INDEX.count_many([0], [-1], [2], [0]), IndexError, "negative"),
        (lambda: INDEX.count_many([0], [0], [2**63], [0]), IndexError, "beyond any index"),
        (lambda: INDEX.count("a", "\ud800"), crossdoc.UnknownNameError, "no document"),
        (lambda: INDEX.shared(("a", 0, 1)), TypeError, "Span"),
        (lambda: INDEX.repeats(("a", 0, 1)), TypeError, "Span"),
        (lambda: INDEX.count_many([0], [0.0], [2], [0]), TypeError, "integers"),
        (lambda: INDEX.count_many([0, 0], [0], [2], [0]), ValueError, "one length"),
        (lambda: INDEX.count_patterns("abra"), TypeError, "list of patterns"),
        (lambda: INDEX.shared("a", min_length=0), ValueError, "min_length"),
        (lambda: crossdoc.build([("a", ""), ("a", "")]), ValueError, "already in use"),
        (lambda: crossdoc.build(["ab"]), TypeError, "pair"),
        (lambda: crossdoc.build({"a": None}), TypeError, "the text of 'a'"),
        (lambda: crossdoc.build({"a": "\ud800"}), UnicodeEncodeError, "surrogate"),
        (lambda: crossdoc.build({"a": "E"}, both_strands=True), ValueError, "not nucleotides"),
        (lambda: crossdoc.build({}, profile="huge"), ValueError, "no profile"),
        (lambda: crossdoc.build({}, profil="tiny"), TypeError, "profil"),
        (lambda: crossdoc.build({}, shard_size=5), ValueError, "needs a path"),
        (lambda: crossdoc.build({}, max_memory="lots"), ValueError, "a size"),
        (lambda: crossdoc.build({"a": "b"}, max_memory="1M"), MemoryError, "at least"),
        (lambda: crossdoc.build_files("no/such/file"), FileNotFoundError, "no/such/file"),
        (lambda: crossdoc.open("no/such/file"), FileNotFoundError, "no/such/file"),
        (lambda: crossdoc.add("no-such-file", {}), FileNotFoundError, "no-such-file"),
        (lambda: crossdoc.open(__file__), crossdoc.FormatError, "test_failures.py: not a crossdoc index"),
        (lambda: crossdoc.from_bytes(INDEX.to_bytes()[:-1]), crossdoc.FormatError, "truncated"),
    ],
)
def test_bad_input_names_its_cause(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_no_argument_raises_anything_but_an_ordinary_exception():
    odd = [None, -1, 0, 2**63 - 1, 2**70, 1.5, "", "a", "\ud800", b"\xff", [], [None], np.zeros((2, 2)), ("a", 0)]
    odd += [Span("a", 0, 2**64), Span("a", 0, 4), Span(None), Span(2**64)]
    answered = 0
    for first, second in itertools.product(odd, repeat=2):
        calls = [
            *(getattr(INDEX, name) for name in ("count", "locate", "top_documents", "shared", "shared_from")),
            INDEX.common_prefix,
            lambda a, b: INDEX.count_many(a, 0, b, a),
            lambda a, b: INDEX.repeats(a, min_length=b),
            lambda a, b: INDEX.shared(a, min_length=b),
            lambda a, b: INDEX.shared_from(a, min_length=b),
            lambda a, b: crossdoc.build([(a, "x")], threads=b, sample_rate=b),
        ]
        for call in calls:
            with contextlib.suppress(TypeError, ValueError, LookupError):
                call(first, second)
                answered += 1
    assert answered > 50


def test_unverified_damage_raises_or_answers(texts, tmp_path):
    whole, rng, raised = crossdoc.build(texts, scan_below=0).to_bytes(), random.Random(1), 0
    for number in range(300):
        damaged = bytearray(whole)
        for _ in range(4):
            damaged[rng.randrange(len(whole))] ^= 255
        (tmp_path / str(number)).write_bytes(damaged)
        try:
            index = crossdoc.open(tmp_path / str(number), verify=False)
            list(index), index.locate("A"), index.shared("d5"), index.extract("d7")
        except Exception:
            raised += 1
    assert 0 < raised < 300


def test_no_damaged_name_escapes_as_a_panic(tmp_path):
    whole, raised = crossdoc.build({"a": "abracadabra", "b": "cadabra abra"}).to_bytes(), 0
    for at in range(len(whole)):
        (tmp_path / str(at)).write_bytes(whole[:at] + bytes([whole[at] ^ 255]) + whole[at + 1 :])
        try:
            index = crossdoc.open(tmp_path / str(at), verify=False)
            list(index), "b" in index, index.extract("a")
        except Exception as error:
            raised += isinstance(error, RuntimeError)
    assert raised


def test_endless_documents_are_refused_once_they_outgrow_the_budget():
    taken = itertools.count()
    with pytest.raises(MemoryError, match="so far"):
        crossdoc.build(((str(number), "some text") for number in taken), max_memory="80M")
    assert next(taken) < 1_000_000


def test_a_reporter_that_raises_stops_the_build_and_keeps_the_old_index(tmp_path):
    def refuse(stage, fraction):
        assert stage and 0 <= fraction <= 1
        if fraction == 1:
            raise ZeroDivisionError

    crossdoc.build({"old": ""}, path=tmp_path / "i")
    with pytest.raises(ZeroDivisionError):
        crossdoc.build({"new": "text"}, path=tmp_path / "i", progress=refuse)
    assert list(crossdoc.open(tmp_path / "i")) == ["old"] and os.listdir(tmp_path) == ["i"]


@contextlib.contextmanager
def interrupted():
    """Sends Ctrl-C from a Python thread, which can only run if the call has released the GIL."""
    timer = threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT])
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            yield
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_ctrl_c_stops_calls_that_would_take_minutes(tmp_path):
    import fcntl

    slow = crossdoc.build({"a": bytes(random.Random(1).choices(b"ab", k=20_000))}, profile="tiny", path=tmp_path / "i")
    reports = []
    with interrupted():
        slow.count_many(0, 0, np.ones(10**7, int), 0, progress=lambda *report: reports.append(report))
    assert all(stage == "counting" and fraction < 0.5 for stage, fraction in reports)
    with interrupted():
        slow.locate_many(["a"] * 10**5, limit=100)
    with interrupted():
        slow.shared_from(bytes(random.Random(2).choices(b"ab", k=10**5)) * 100, min_length=5)
    with open(tmp_path / "i") as held, interrupted():
        fcntl.flock(held, fcntl.LOCK_EX)
        crossdoc.add(tmp_path / "i", {"b": ""})
    assert list(crossdoc.open(tmp_path / "i")) == ["a"]
