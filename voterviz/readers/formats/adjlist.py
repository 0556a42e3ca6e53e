"""Adjacency lists: a node a row, followed by its neighbours."""

from voterviz.compute.work import Work
from voterviz.errors import InputError
from voterviz.readers.draft import Draft
from voterviz.readers.tables.cells import node_id
from voterviz.readers.tables.table import Table


def read_adjlist(table: Table, draft: Draft) -> Work[None]:
    draft.format = "an adjacency list"
    for batch in table.batches(table.sample[0][0] + (draft.options.header == "yes")):
        for line, (node, *neighbours) in batch:
            if not node:
                raise InputError(f"{table.place(line)} does not begin with a node. Fill it in.")
            node = node_id(node.removesuffix(":"))
            draft.add_node(node)
            for neighbour in filter(None, neighbours):
                draft.add_link(node, node_id(neighbour))
        yield
