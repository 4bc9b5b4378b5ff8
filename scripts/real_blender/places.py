"""Where things are in Blender 4.3's default layout, at the size of `window.py`."""

MATERIAL_TAB = (1338, 783)
PRESET_BALL = (1404, 590)
BRASS = (1396, 138)
SLOT_THUMBNAIL = (1383, 420)
# In the Material tab of a toon material with flat shading.
DIFFUSE_DOT = (1581, 764)
SOFTNESS = (1520, 856)
CUBE_TOP = (668, 420)
EMPTY_SPACE = (400, 750)
CLASSIC_TAB = (1309, 252)
FOG = (1067, 418)
LOOK_HEADER = (1150, 502)
# With the Look panel closed.
COMPARE = (1170, 661)
CANCEL_COMPARE = (1272, 661)
BRASS_ASSET = (1380, 540)
RIG_ASSET = (1380, 905)
FOURTH_BALL = (925, 420)
