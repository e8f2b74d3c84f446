from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from .connection import Connection

QUERY = """query($project: String!, $id: ID!, $limit: Int) {
  lineage(project: $project, id: $id, limit: $limit) { nodes { id kind label } edges { source target input } isCut }
}"""


@dataclass(frozen=True)
class LineageNode:
    id: str
    kind: Literal["DATASET_VERSION", "CODE", "JOB", "STEP", "EXPERIMENT_RUN", "MODEL_VERSION", "DEPLOYMENT_REVISION"]
    label: str


@dataclass(frozen=True)
class LineageEdge:
    source: LineageNode
    target: LineageNode
    input: str | None
    """The name under which the target had the source, if it is a job or a step."""


@dataclass(frozen=True)
class Lineage:
    nodes: list[LineageNode]
    edges: list[LineageEdge]
    is_cut: bool
    """Whether there is more than the limit let in."""


def find_lineage(connection: Connection, of: str, limit: int | None) -> Lineage:
    found = connection.request(QUERY, project=connection.project, id=of, limit=limit)["lineage"]
    nodes = {node["id"]: LineageNode(**node) for node in found["nodes"]}
    edges = [LineageEdge(nodes[edge["source"]], nodes[edge["target"]], edge["input"]) for edge in found["edges"]]
    return Lineage([*nodes.values()], edges, found["isCut"])
