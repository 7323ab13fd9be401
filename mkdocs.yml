# `make docs` builds this. The site loads nothing from the network.
site_name: jotrd
site_dir: build/site
use_directory_urls: false  # So that the pages also open straight from the disk.
hooks: [docs/site/hooks.py]
exclude_docs: |
  site/hooks.py
  __pycache__/
extra_css: [site/style.css]

nav:
  - Contents: index.md
  - Tutorial: tutorial.md
  - Guides: [own-model.md, non-convex.md, own-solver.md, matlab.md, input.md, studies.md]
  - Reference: [model.md, scenarios.md, solvers.md, verdicts.md, python.md, glossary.md]
  - Methods and results: [methods.md, results.md, performance.md, code-map.md]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs
  highlightjs: false  # It would be loaded from the network.
  navigation_depth: 2

markdown_extensions:
  - toc: { permalink: "#" }
  - pymdownx.highlight: { noclasses: true, pygments_style: default }
  - pymdownx.superfences
  - pymdownx.arithmatex: { generic: true, inline_syntax: [dollar], block_syntax: [] }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [build/links]
          options:
            heading_level: 3
            show_root_heading: true
            show_source: false
            show_bases: false
            show_overloads: false
            inherited_members: true
            members_order: source
            filters: ["!^_"]
            merge_init_into_class: true
            docstring_section_style: list
            # The docstrings give the types in words, where a signature does not show them.
            docstring_options:
              { warn_missing_types: false, warn_unknown_params: false, returns_multiple_items: false, returns_named_value: false }
