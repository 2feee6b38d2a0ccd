"""Reads the page that `report` writes, without a browser."""

import base64
import json
import zlib
from pathlib import Path

import lxml.html


class Page:
    def __init__(self, file="page.html"):
        parser = lxml.html.HTMLParser(huge_tree=True)
        self.tree = lxml.html.fromstring(Path(file).read_bytes(), parser=parser)
        figures = json.loads(self.tree.get_element_by_id("figures").text)
        self.plans, self.opening = figures["plans"], figures["opening"]

    def text(self, name):
        """The words in the element of that id, as a reader without scripts sees them."""
        return " ".join(" ".join(self.tree.get_element_by_id(name).itertext()).split())

    def column(self, key):
        return [plan[key] for plan in self.plans]

    def gantt(self, index):
        return json.loads(zlib.decompress(base64.b64decode(self.plans[index]["packed"])))["gantt"]

    def states(self, index):
        """By name: the lane, the begin and the end of each."""
        layers = (layer for layer in self.gantt(index)["layers"] if "state" in layer)
        return {at["name"]: [[round(box[2]), *box[:2]] for box in at["boxes"]] for at in layers}
