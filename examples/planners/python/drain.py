"""A planner over HTTP, on the standard library alone.

It moves every lightpath off a link before maintenance, all or none:

    python3 examples/planners/python/drain.py LINK_ID
"""

import heapq
import json
import os
import sys
import urllib.error
import urllib.request
from collections.abc import Iterator
from typing import Any, TypedDict

SERVER = os.environ.get("FLEXTWIN_SERVER", "http://127.0.0.1:7420")
BRANCH = os.environ.get("FLEXTWIN_BRANCH", "main")
TOKEN = os.environ.get("FLEXTWIN_TOKEN")
TRIES = 3


# The fields that this planner reads. /openapi.json has them all.
class Link(TypedDict):
    id: str
    a: str
    b: str
    km: float
    slices: int
    up: bool


class Lightpath(TypedDict, total=False):
    id: str
    service: str
    route: list[str]
    link_ids: list[str]
    first_slice: int
    slices: int
    mode: str
    gbps: float


def call(path: str, body: object = None) -> Any:
    request = urllib.request.Request(f"{SERVER}/v1/branches/{BRANCH}/{path}")
    if body is not None:
        request.data = json.dumps(body).encode()
        request.add_header("Content-Type", "application/json")
    if TOKEN:
        request.add_header("Authorization", f"Bearer {TOKEN}")
    with urllib.request.urlopen(request, timeout=60) as response:
        return json.load(response)


def detour(links: list[Link], start: str, end: str) -> tuple[list[str], list[str]]:
    """Returns the nodes and the link ids of the shortest route."""
    queue: list[tuple[float, list[str], list[str]]] = [(0, [start], [])]
    seen = set()
    while queue:
        km, nodes, ids = heapq.heappop(queue)
        if nodes[-1] == end:
            return nodes, ids
        if nodes[-1] not in seen:
            seen.add(nodes[-1])
            for link in links:
                for a, b in (link["a"], link["b"]), (link["b"], link["a"]):
                    if a == nodes[-1]:
                        heapq.heappush(queue, (km + link["km"], nodes + [b], ids + [link["id"]]))
    sys.exit(f"no other route joins {start} and {end}")


def plan(links: list[Link], lightpaths: list[Lightpath], drained: str) -> Iterator[object]:
    """Yields a step for each lightpath on the link. Each keeps its mode; the server checks the reach."""
    if all(link["id"] != drained for link in links):
        sys.exit(f"there is no link {drained!r}; there are: " + ", ".join(link["id"] for link in links))
    usable = [link for link in links if link["up"] and link["id"] != drained]
    # A slice counts as taken if either fibre of its link holds it.
    free = {link["id"]: set(range(link["slices"])) for link in links}

    def take(lp: Lightpath) -> None:
        for link_id in lp["link_ids"]:
            free[link_id] -= set(range(lp["first_slice"], lp["first_slice"] + lp["slices"]))

    for lp in lightpaths:
        take(lp)
    for lp in lightpaths:
        if drained in lp["link_ids"]:
            route, ids = detour(usable, lp["route"][0], lp["route"][-1])
            common = set.intersection(*(free[link_id] for link_id in ids))
            starts = [n for n in common if common.issuperset(range(n, n + lp["slices"]))]
            if not starts:
                sys.exit(f"no room for {lp['id']} on {' - '.join(route)}")
            moved = Lightpath(id=lp["id"], route=route, link_ids=ids, first_slice=min(starts),
                              slices=lp["slices"], mode=lp.get("mode", ""), gbps=lp["gbps"])
            take(moved)
            old = Lightpath(id=lp["id"], route=lp["route"], first_slice=lp["first_slice"], slices=lp["slices"])
            yield {"op": "move", "service": lp["service"], "from": old, "lightpaths": [moved]}


def main(drained: str) -> None:
    # The network may change while we think. Then the plan is rejected whole, and we look again.
    for _ in range(TRIES):
        try:
            state = call("state")
            steps = list(plan(state["links"], state["lightpaths"], drained))
            reply = call("plans", {"planner": "drain", "seq": state["seq"], "steps": steps}) if steps else {}
            if reply.get("proposed"):
                print(f"plan {reply['plan']} waits for approval")
            else:
                print(f"lightpaths moved off {drained}: {len(steps)}")
            return
        except urllib.error.HTTPError as error:
            detail = json.load(error)["detail"]
            if error.code != 409:
                sys.exit(detail)
            print(f"refused: {detail}")
        except urllib.error.URLError as error:
            sys.exit(f"no server answers at {SERVER}: {error.reason}")
    sys.exit(3)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
