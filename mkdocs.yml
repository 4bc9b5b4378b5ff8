site_name: Classic Shading
site_description: Toon, retro and textbook shading for Blender
# Pages stay side by side, as in docs/, so that an HTML <img> finds its picture in both places.
use_directory_urls: false
strict: true

theme:
  name: mkdocs
  # It would be fetched from another site.
  highlightjs: false
plugins: [search]
hooks: [scripts/manual_site.py]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
not_in_nav: /examples/

nav:
  - Home: index.md
  - Tutorials:
      - getting-started.md
      - toon-character.md
      - retro-scene.md
      - porting.md
      - lessons.md
  - How-to guides:
      - materials.md
      - cel-shading.md
      - mirrors-and-glass.md
      - outlines.md
      - consoles.md
      - lights.md
      - shadows.md
      - ordinary-scenes.md
      - physical.md
      - import-export.md
      - grading.md
      - scripting.md
      - ci.md
      - troubleshooting.md
  - Reference:
      - interface.md
      - glossary.md
      - models.md
      - formats.md
      - scene-file.md
      - command-line.md
      - opengl-programs.md
      - opengl.md
      - engines.md
      - physical-accuracy.md
      - reference.md
      - CHANGELOG.md
  - Developers:
      - development.md
      - internals.md
      - releasing.md
      - benchmark.md
