name: Bug report
description: A picture is wrong, a file will not open, or something does not work.
labels: [bug]
body:
  - type: textarea
    id: what-happened
    attributes:
      label: What happened, and what did you expect?
      description: Include any error message or notice, word for word, and a picture if you have one.
    validations:
      required: true
  - type: textarea
    id: steps
    attributes:
      label: How can we make it happen?
      description: >-
        List what you pressed or typed, and say which render engine you used. If you may share the
        file, attach it as a zip.
    validations:
      required: true
  - type: textarea
    id: self-test
    attributes:
      label: The self-test's text
      description: >-
        In Blender, open Edit > Preferences > Add-ons > Classic Shading, press Run Self-Test, and
        then press Copy for a Bug Report. Or run `classic-shading selftest --out selftest`. The text
        names your Blender, graphics card and driver, and holds no path or user's name. If the
        self-test will not run, give your system and the versions of Blender and the add-on.
      render: text
    validations:
      required: true
  - type: dropdown
    id: installed-from
    attributes:
      label: How did you install Classic Shading?
      options:
        - From the ordinary zip
        - From Blender's extensions platform, or the store's zip
        - With pip, or from a checkout
