"""Which tests the usual run leaves to `scripts/test --all`, so that it ends within 15 minutes.

Each entry is the start of a test's id, without "tests/".
"""

# Nothing in these folders depends on Blender's version, so even --all runs them with only one.
ONCE = ("formats/", "reference/", "grading/")

# The usual run has a second Blender, for these alone: what `data/compat.py` tells apart, a picture
# from each engine, and what relies on how Blender evaluates drivers, modifiers and files.
BY_VERSION = (
    "assets/test_exporting.py",
    "assets/test_importing_models.py",
    "blender/test_between_blender_versions.py",
    "blender/test_converting_imports.py",
    "blender/test_migration.py",
    "blender/test_new_materials.py",
    "blender/test_outline_modifiers.py",
    "blender/test_random_edits.py",
    "blender/test_shadow_maps.py",
    "blender/test_stored_groups.py",
    "blender/test_viewport.py",
    "commands/test_commands.py::test_compare_passes_in_every_engine",
    "engines/test_exact_pictures.py::test_the_24_classic_materials",
    "engines/test_exact_pictures.py::test_the_engine_draws_the_references_picture[sha",
    "engines/test_outline_pictures.py",
    "engines/test_passes.py::test_the_picture_is_rebuilt_from_its_passes[cycles]",
    "engines/test_shadow_pictures.py::test_an_outline_casts_no_shadow",
    "engines/test_shadow_pictures.py::test_shadow_visibility_linking",
    "engines/test_shadows_in_sets.py",
    "ui/test_ordinary_scenes.py",
    "ui/test_ui_registration.py",
)

# Slow tests that try, at a limit or in one more engine or with more seeds,
# what a quicker test already covers.
_PICTURE = "engines/test_exact_pictures.py::test_the_engine_draws_the_references_picture"
_SHADOWS = "engines/test_shadow_pictures.py::"
_PLANTED = "reference/test_verdict_planted_at_random.py::"
EXHAUSTIVE = (
    "blender/test_files_last.py::test_gouraud_on_the_teapot_and_on_spot_stands_alone",
    "blender/test_own_nodes.py::test_eevee_renders_the_inputs_that_it_is_judged_by",
    "blender/test_reading_blend_files.py::test_instances_with_mirrored_and_uneven_scale[phong-ee",
    "commands/test_regression_tool.py::test_the_examples_match_what_the_reference_stores",
    "engines/test_exact_pictures.py::test_32_lights[cycles]",
    "engines/test_exact_pictures.py::test_32_lights[eevee]",
    "engines/test_exact_pictures.py::test_a_light_on_the_surface_gives_a_finite_picture[osl]",
    "engines/test_exact_pictures.py::test_real_models[spider-eevee]",
    f"{_PICTURE}[characters-eevee]",
    f"{_PICTURE}[characters-osl]",
    f"{_PICTURE}[models_per_vertex-eevee]",
    f"{_PICTURE}[models_per_vertex-osl]",
    f"{_PICTURE}[shadows-eevee]",
    f"{_PICTURE}[textures-eevee]",
    f"{_SHADOWS}test_eevee_draws_as_many_maps_as_get_no_notice",
    f"{_SHADOWS}test_eevee_follows_motion_under_four_lamps",
    f"{_SHADOWS}test_the_default_bias_suits_a_tiny_model_and_a_huge_one[0.02-eevee]",
    f"{_SHADOWS}test_the_default_bias_suits_a_tiny_model_and_a_huge_one[200",
    f"{_SHADOWS}test_too_many_samplers_or_uniforms_for_eevee_is_a_notice",
    "physical/test_physical_distance.py::test_eevee_draws_bsdfs_and_toon_bands",
    f"{_PLANTED}test_a_thin_shadow_may_not_vanish_beside_a_large_one_or_joined_to_it[1]",
    *(f"{_PLANTED}test_a_wire_may_neither_vanish_nor_appear[{n}]" for n in range(2, 6)),
    "ui/test_ui_characters.py::test_the_knight_posed_toon_and_outlined",
)

# These need programs that `scripts/test` installs only on Linux, so other systems skip them:
# off-screen Mesa, Chromium, and a Blender program with an X server.
LINUX_ONLY = (
    "commands/test_report_in_browser.py",
    "reference/test_mesa_",
    "test_manual.py::test_a_script_for_blender",
    "ui/test_real_window.py",
)
