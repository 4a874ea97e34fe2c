"""A helper process that takes as many megabytes as it is told to, and its parent as a program."""

import time

from solver.runtime.process import Child, OutOfMemory


def serve(connection):
    while True:
        held = b"x" * connection.recv() * 2**20
        time.sleep(600 if len(held) > 2**26 else 0.2)
        connection.send(len(held) // 2**20)


if __name__ == "__main__":
    with Child("tests.support.hungry", {"PYTHONPATH": "."}, most_bytes=100 * 2**20) as child:
        try:
            for megabytes in (20, 120):
                child.send(megabytes)
                print(child.receive(60))
        except OutOfMemory as death:
            print(death)
