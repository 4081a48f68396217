title: Steering up through turbulence
author: the gyrolib developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_ext, _static, "**.ipynb_checkpoints"]
bibtex_bibfiles: [references.bib]

execute:
  execute_notebooks: force  # a cache would keep old numbers after the library changes
  timeout: 600
  stderr_output: error

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

# Set the repository's address here, or in GYROLIB_REPOSITORY, and the Binder and Colab buttons appear.
repository:
  url: ""
  branch: main
  path_to_book: book

sphinx:
  local_extensions:
    gyrolib_book: book/_ext
  extra_extensions: [sphinx.ext.autodoc, sphinx.ext.napoleon, sphinx-mathjax-offline]
  config:
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
    default_role: code
    autodoc_member_order: bysource
    autodoc_typehints: none
    bibtex_reference_style: author_year
    html_theme_options:
      navbar_persistent: []
