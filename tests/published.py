"""The 24 materials of the OpenGL Programming Guide's teapots demo, as Silicon Graphics gave them.

The table has their shininess multiplied by 128, as the demo does.
"""

import csv
from pathlib import Path


def published_materials():
    with Path(__file__).with_name("classic_materials.csv").open(newline="") as file:
        return {row["name"]: _values(row) for row in csv.DictReader(file)}


def _values(row):
    colors = {
        key: [float(row[f"{key}_{channel}"]) for channel in "rgb"]
        for key in ("ambient", "diffuse", "specular")
    }
    return {**colors, "shininess": float(row["shininess"])}
