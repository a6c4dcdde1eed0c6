"""A strategy in Python. It moves its markup a step each day, and turns back when that lowers its profit."""

import json
import sys

settings = {"step": 0.1}
memory = {"markup": 0.0, "direction": 1, "profit": None}


def answer(question):
    if question["type"] == "start":
        settings.update(question["settings"])
        return {"protocol": 1, "memory": memory}

    if question["type"] == "plan":
        # Take the memory that is sent: after a resume or a fork, this is a new process.
        memory.update(question["memory"])

    if question["type"] == "order":
        curve = question["view"]["truthful"]  # [price, power, price, power, ...]
        points = zip(curve[0::2], curve[1::2])
        return {"order": [[price * (1 + memory["markup"]), power] for price, power in points]}

    if question["type"] == "learn":
        profit = question["review"]["profit"]
        if memory["profit"] is not None and profit < memory["profit"]:
            memory["direction"] *= -1
        memory["markup"] = max(0.0, memory["markup"] + memory["direction"] * settings["step"])
        memory["profit"] = profit
        return {"memory": memory}

    return {}


for line in sys.stdin:
    question = json.loads(line)
    print(json.dumps({"id": question["id"], **answer(question)}), flush=True)
