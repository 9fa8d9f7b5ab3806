title: Pricing flexibility of shiftable demand
author: the flexlib developers, after the paper by Werner, Wierman and Low
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", ".*/**", _build, "**.ipynb_checkpoints"]

# `make book` runs the chapters under papermill first; Sphinx only renders.
execute:
  execute_notebooks: "off"

bibtex_bibfiles: [book/references.bib]

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx-mathjax-offline
    - tools.myst
    - tools.site
  recursive_update: true
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none
    bibtex_reference_style: author_year
    # Copy takes an example's code, without its prompts and its output.
    copybutton_prompt_text: '>>> |\.\.\. '
    copybutton_prompt_is_regexp: true
    html_context: {default_mode: auto}
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [[book.js, {defer: defer}], [marking.js, {defer: defer}]]
    html_theme_options:
      # Without this the theme doubles the search box and the menu button does nothing.
      navbar_persistent: []
      use_fullscreen_button: false
    myst_heading_anchors: 3
    myst_heading_slug_func: tools.myst.heading_anchor
    nb_merge_streams: true
    nb_output_stderr: error
    nb_render_markdown_format: myst
    # The paper has its own Figures 1 to 3, so the book's figures go by another word.
    numfig_format: {figure: "Plot %s"}
