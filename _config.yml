title: Prices as Resistances
author: The adlib authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "**/.*", _build, adlib, benchmarks, coursework, data, tests]

repository:
  # The one setting for the book's address, as https://github.com/OWNER/NAME. Left empty, it is
  # taken from GitHub Actions or from a GitHub remote. With none, the buttons are left out.
  url: ""
  branch: main

execute:
  execute_notebooks: cache  # _ext/book_execution.py fills it, on all cores
  timeout: 600
  stderr_output: error

bibtex_bibfiles: [chapters/references.bib]

parse:
  myst_enable_extensions: [colon_fence, dollarmath, substitution, deflist]

html:
  baseurl: ""  # the site's address, if it is not the one that GitHub Pages gives the repository
  extra_footer: Text under CC BY 4.0, code under the MIT License. The data keeps its own terms.

latex:
  latex_engine: xelatex
  latex_documents:
    targetname: prices-as-resistances.tex

sphinx:
  recursive_update: true
  local_extensions:
    book_build: _ext
    book_address: _ext
    book_citations: _ext
    book_execution: _ext
    book_matter: _ext
    book_notebooks: _ext
    book_pdf: _ext
    book_workbench: _ext
    book_wheel: _ext
  extra_extensions:
    - sphinx_proof
    - sphinx_exercise
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx-mathjax-offline
  config:
    html_theme_options:
      navbar_persistent: []  # or there are two search boxes, and the phone menu is dead
    nb_ipywidgets_js: {}  # the explorers need no widget manager from a CDN
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    myst_heading_anchors: 3
    bibtex_default_style: plain
    bibtex_reference_style: round_brackets
    bibtex_cite_id: "{key}"
    prf_realtyp_to_countertyp: {proposition: theorem, lemma: theorem, corollary: theorem, definition: theorem, algorithm: theorem}
    latex_domain_indices: false
    latex_elements: {extraclassoptions: openany}
    latex_additional_files: [_ext/bbm.sty]
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_param: false
    napoleon_use_rtype: false
    napoleon_custom_sections: [[Attributes, params_style], [Raises, params_style]]
