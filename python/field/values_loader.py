"""Runs a values.py on behalf of `brainsimulation field`, and answers its requests until standard input ends.

src/models/field/values/python-process.ts describes the messages.
"""
from __future__ import annotations

import json
import os
import signal
import sys
import threading
import time
from typing import Any, BinaryIO, Callable

GREETING = b"values loader 1\n"


class Channel:
    """Takes over standard input and output, so that what the user's code reads or prints cannot disturb them."""

    def __init__(self, scratch: str) -> None:
        self.scratch = open(scratch, "r+b", buffering=0)
        self.requests: BinaryIO = os.fdopen(os.dup(0), "rb")
        self.replies: BinaryIO = os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self.replies.write(GREETING)

    def receive(self) -> tuple[dict[str, Any], bytearray] | None:
        line = self.requests.readline()
        if not line:
            return None
        request = json.loads(line)
        payload = bytearray(request.pop("size"))
        self.transfer(self.scratch.readinto, memoryview(payload))
        return request, payload

    def send(self, body: dict[str, Any], payload: bytes | memoryview = b"") -> None:
        self.transfer(self.scratch.write, memoryview(payload))
        self.replies.write(json.dumps({**body, "size": len(payload)}).encode() + b"\n")
        self.replies.flush()

    def transfer(self, move: Callable[[memoryview], int | None], rest: memoryview) -> None:
        """One system call may move only some of the bytes."""
        self.scratch.seek(0)
        while rest:
            rest = rest[move(rest) or len(rest):]


def end_with_parent(parent: int) -> None:
    """A hook that never returns would not notice that its input has ended."""
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


def main() -> None:
    # Terminals and schedulers signal the whole group, but the simulator still needs this process for its checkpoint.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, args=(os.getppid(),), daemon=True).start()
    channel = Channel(sys.argv[1])
    try:
        from values_session import Session
    except ImportError as error:
        reason = str(error).strip().splitlines()[-1]
        channel.send({"executable": sys.executable, "withoutNumpy": reason})
        return
    channel.send({"executable": sys.executable})

    session = Session()
    while message := channel.receive():
        channel.send(*session.answer(*message))


if __name__ == "__main__":
    main()
